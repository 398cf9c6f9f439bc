import { InputError } from '../../errors.ts';
import { MAX_TREE_DEPTH } from '../../limits.ts';

// A formula is often not quite YAML. Signs that YAML would take for its own are hidden from it as noncharacters, which
// Unicode sets aside for such use, and are put back in each scalar afterwards. No line is added or lost.
const HIDDEN = ',[]-:';
const hide = (sign: string): string => String.fromCharCode(0xfdd0 + HIDDEN.indexOf(sign));
export const unhide = (text: string): string =>
  text.replace(/[\ufdd0-\ufdd4]/g, (mark) => HIDDEN[mark.charCodeAt(0) - 0xfdd0]);

/** A name, perhaps with subscripts, a prime or `/dt`. */
const KEY = String.raw`[\p{L}_∂](?:[\p{L}\p{M}\p{N}_'’′´/()]|\[[^[\]\n]{0,200}\]){0,200}`;
const LOOSE_KEY = new RegExp(String.raw`(${KEY})[ \t]{0,80}(?::(?![\s,\]}]|$)|：|=(?!=))`, 'uy');
const ENTRY = /^((?:"[^"]*"|'[^']*'|[^\s"'{[#](?:[^:#]|:(?![ \t]|$)){0,1000})[ ]{0,80}:(?:[ \t]+|$))/;
const CURLY = /“([^“”"\\\n]*)”|‘([^‘’"\\\n]*)’/y;
const PROSE = /^(name|description|source):/;

/** Text as people type and paste it, made into the YAML that they meant. */
export function repairYaml(text: string, file: string): string {
  const lines = text
    .replace(/[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g, ' ')
    .replace(/[\u200b\u200e\u200f\u2060]/g, '')
    .replace(/^(```|~~~)\w* *$/gm, '')
    .split('\n');
  // Lines indented past this column go on with a value that has begun.
  let valueColumn = Infinity;
  let holdsLabels = false;
  for (let at = 0; at < lines.length; at++) {
    const indent = lines[at].search(/\S/);
    if (indent < 0 || indent > valueColumn || lines[at][indent] === '#') continue;
    const lead = (/^\s*(?:-[ \t]+){0,40}/.exec(lines[at]) as RegExpExecArray)[0];
    const written = lines[at].slice(lead.length);
    if (lead === '') holdsLabels = /^(cases|dimensions)\b/.test(written);
    // In a list of labels, "R0=2" is a label.
    const body = straighten(holdsLabels && lead.includes('-') ? written : spaceKey(written));
    const key = ENTRY.exec(body)?.[1] ?? '';
    const anchor = /^&\S+\s*/.exec(body.slice(key.length))?.[0] ?? '';
    const [head, value] = [lead + key + anchor, body.slice(key.length + anchor.length)];
    const isBare = value === '' || value.startsWith('#') || /^---\s*$/.test(value);
    valueColumn = isBare ? Infinity : key ? lead.length : indent - (lead.length > indent ? 0 : 1);
    const isProse = indent === 0 && PROSE.test(body);
    const flow = /^[{[]/.test(value) ? repairFlow(value, lines, at, file) : undefined;
    if (flow && (value[0] === '{' || flow.isWhole)) {
      for (const [offset, line] of flow.lines.entries()) lines[at + offset] = offset === 0 ? head + line : line;
      at += flow.lines.length - 1;
      valueColumn = Infinity;
    } else lines[at] = head + (key ? repairValue(value, isProse) : value);
  }
  return lines.join('\n');
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** `beta:0.5` and `beta = 0.5` become `beta: 0.5`. */
function spaceKey(body: string): string {
  const loose = matchAt(LOOSE_KEY, body, 0);
  return loose ? `${loose[1]}: ${body.slice(loose[0].length)}` : body;
}

/** Curly quotes around a whole key or value become straight ones. */
function straighten(text: string): string {
  const curly = matchAt(CURLY, text, 0);
  const rest = curly && text.slice(curly[0].length);
  return curly && /^(\s*$|\s+#|:)/.test(rest as string) ? `"${curly[1] ?? curly[2]}"${rest}` : text;
}

function repairValue(written: string, isProse: boolean): string {
  const value = straighten(written);
  if (/^["'|>]/.test(value)) return value;
  const plain = value.replace(/^(\[|-(?=[ \t]))/, hide);
  return isProse ? plain.replace(/:(?=[ \t]|$)/g, hide) : plain;
}

/** Just past the `mark` that closes a quoted scalar, or -1 if the scalar goes on in the next line. */
function endOfQuoted(line: string, from: number, mark: string): number {
  for (let at = from; at < line.length; at++) {
    const isEscape = mark === '"' ? line[at] === '\\' : line.startsWith("''", at);
    if (isEscape) at++;
    else if (line[at] === mark) return at + 1;
  }
  return -1;
}

/**
 * Repairs the `{...}` or `[...]` that opens `first`, reading on in `lines` until it closes. It is whole unless more
 * follows it, as in `[a + b]*c`.
 */
function repairFlow(
  first: string,
  lines: string[],
  start: number,
  file: string,
): { lines: string[]; isWhole: boolean } {
  const repaired: string[] = [];
  const open: string[] = [];
  /** Brackets opened inside the present scalar. */
  let inner = 0;
  let quoteMark = '';
  let state: 'key' | 'value' | 'scalar' = 'value';
  for (let row = start; row < lines.length; row++) {
    const line = row === start ? first : lines[row];
    let out = '';
    for (let at = 0; at < line.length; at++) {
      const sign = line[at];
      if (quoteMark || (state !== 'scalar' && (sign === '"' || sign === "'"))) {
        const end = endOfQuoted(line, quoteMark ? at : at + 1, quoteMark || sign);
        quoteMark = end < 0 ? quoteMark || sign : '';
        out += line.slice(at, end < 0 ? undefined : end);
        at = end < 0 ? line.length : end - 1;
        state = 'value';
        continue;
      }
      if (sign === '#' && (at === 0 || /\s/.test(line[at - 1]))) {
        out += line.slice(at);
        break;
      }
      if (state !== 'scalar') {
        const curly = matchAt(CURLY, line, at);
        const loose = state === 'key' ? matchAt(LOOSE_KEY, line, at) : null;
        const token = curly ?? loose ?? matchAt(/&[^\s,[\]{}]+/y, line, at);
        if (token) {
          out += curly ? `"${curly[1] ?? curly[2]}"` : loose ? `${loose[1]}: ` : token[0];
          at += token[0].length - 1;
          state = 'value';
          continue;
        }
      }
      const isColon = sign === ':' && (state !== 'scalar' || /^[\s,[\]{}]?$/.test(line[at + 1] ?? ''));
      if (isColon || sign === '{' || sign === '}' || (sign === ']' && inner === 0)) inner = 0;
      let isHidden = false;
      if (isColon) state = 'value';
      else if (sign === '(' || (sign === '[' && state === 'scalar')) {
        [isHidden, state] = [sign === '[', 'scalar'];
        inner++;
      } else if (inner > 0 && ')],'.includes(sign)) {
        isHidden = sign !== ')';
        if (sign !== ',') inner--;
      } else if (sign === '{' || sign === '[' || sign === ',') {
        if (sign !== ',') open.push(sign);
        if (open.length > MAX_TREE_DEPTH) {
          throw new InputError(`nested more than ${MAX_TREE_DEPTH} levels deep.`, { file, line: row + 1 });
        }
        state = open.at(-1) === '{' ? 'key' : 'value';
      } else if (sign === '}' || sign === ']') {
        open.pop();
        const rest = open.length === 0 ? line.slice(at + 1) : undefined;
        if (rest !== undefined) return { lines: [...repaired, out + sign + rest], isWhole: /^\s*(#|$)/.test(rest) };
      } else if (/\S/.test(sign)) {
        isHidden = sign === '-' && state !== 'scalar' && line[at + 1] === ' ';
        state = 'scalar';
      }
      out += isHidden ? hide(sign) : sign;
    }
    repaired.push(out);
  }
  const reason = `a "${first[0]}" is never closed${first.includes('(') ? ', or a "(" inside it' : ''}.`;
  throw new InputError(reason, { file, line: start + 1 });
}
