import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLError } from 'yaml';
import { findDecimalComma } from '../../document/decimal-commas.ts';
import { type Tree, toPlain } from '../../document/tree.ts';
import { InputError, type Place } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { grouped, MAX_ALIASES, MAX_TREE_DEPTH, MAX_VALUES } from '../../limits.ts';
import { repairYaml, unhide } from './repair-yaml.ts';

/** Reads YAML or JSON. Every scalar stays text, so that names such as `null`, `no` and `E1` are only names. */
export function readYaml(text: string, file: string): Tree {
  const tabbed = /^ *\t[ \t]*[^\s#]/m.exec(text);
  if (isJson(text)) return parse(text, file, true);
  if (!tabbed) return parse(repairYaml(text, file), file, false);

  // A tab is as wide as its author's editor made it, so the meaning is plain if all widths that make sense agree.
  const faults: InputError[] = [];
  const readings = [2, 4, 8, 3, 1].flatMap((width) => {
    try {
      const tree = parse(repairYaml(withoutTabs(text, width), file), file, false);
      const meaning = JSON.stringify(toPlain(tree));
      // A wrong width leaves a key with nothing under it.
      return [{ tree, meaning: meaning.replace(/(\s|\\n)+/g, ' '), blanks: meaning.split(':""').length }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
      return [];
    }
  });
  if (readings.length === 0) throw faults.find(({ reason }) => !reason.includes('indent')) ?? faults[0];
  const [best, ...others] = readings.sort((a, b) => a.blanks - b.blanks);
  if (others.every(({ meaning, blanks }) => blanks > best.blanks || meaning === best.meaning)) return best.tree;
  const line = text.slice(0, tabbed.index).split('\n').length;
  throw new InputError('the meaning depends on how wide a tab is. Indent with spaces only.', { file, line });
}

function withoutTabs(text: string, width: number): string {
  return text.replace(/^[ \t]+/gm, (indent) =>
    ' '.repeat([...indent].reduce((column, sign) => column + (sign === ' ' ? 1 : width - (column % width)), 0)),
  );
}

function isJson(text: string): boolean {
  try {
    return /^\s*\{/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

function parse(source: string, file: string, isStrict: boolean): Tree {
  const lineCounter = new LineCounter();
  const document = parseDocument(source, { lineCounter, schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  const placeAt = (offset = 0): Place => ({ file, line: lineCounter.linePos(offset).line });
  const [error] = document.errors;
  if (error) throw new InputError(describeFault(error), placeAt(error.pos[0]));
  const anchors = new Map<string, { tree: Tree; size: number }>();
  let [aliases, values] = [0, 0];

  function convert(node: unknown, place: Place, depth: number, section: string): Tree {
    if (depth > MAX_TREE_DEPTH) throw new InputError(`nested more than ${MAX_TREE_DEPTH} levels deep.`, place);
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      if (!target) throw new InputError(`a value cannot start with "*", as in ${quote(`*${node.source}`)}.`, place);
      if (++aliases > MAX_ALIASES) throw new InputError(`more than ${grouped(MAX_ALIASES)} YAML aliases.`, place);
      values += target.size;
      if (values > MAX_VALUES) throw new InputError(`YAML aliases make over ${grouped(MAX_VALUES)} values.`, place);
      return { ...target.tree, place };
    }
    const { anchor, tag } = (node ?? {}) as Node;
    // YAML would drop the "!x" of "!x and y" as a tag.
    if (tag?.startsWith('!')) throw new InputError('a value cannot start with "!". Write "not".', place);
    const before = values++;
    const tree = convertContent(node, place, depth, section);
    if (anchor) anchors.set(anchor, { tree, size: values - before });
    return tree;
  }

  function convertContent(node: unknown, place: Place, depth: number, section: string): Tree {
    if (!isSeq(node) && !isMap(node)) {
      const text = isScalar(node) ? unhide(String(node.value ?? '')) : '';
      values += text.length >> 6;
      return { kind: 'text', text, place };
    }
    const comma = !isStrict && section !== 'dimensions' && findDecimalComma(node, source, section === 'sweep');
    if (comma) throw new InputError(comma.reason, placeAt(comma.offset));
    if (isSeq(node)) {
      const items = node.items.map((item) => convert(item, placeAt((item as Node).range?.[0]), depth + 1, section));
      return { kind: 'list', items, place };
    }
    const entries = new Map<string, Tree>();
    const inherited: [string, Tree][] = [];
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw new InputError('a key must be a plain name.', place);
      const [name, keyPlace] = [unhide(String(key.value ?? '')), placeAt(key.range?.[0])];
      const earlier = entries.get(name);
      if (earlier) throw new InputError(`"${name}" is repeated; it is first on line ${earlier.place.line}.`, keyPlace);
      const tree = convert(value, keyPlace, depth + 1, depth === 0 ? name : section);
      if (name === '<<' && tree.kind === 'map') for (const entry of tree.entries) inherited.push(entry);
      else entries.set(name, tree);
    }
    return { kind: 'map', entries: inherited.length > 0 ? new Map([...inherited, ...entries]) : entries, place };
  }

  return convert(document.contents, placeAt(), 0, '');
}

function describeFault({ code, message }: YAMLError): string {
  switch (code) {
    case 'RESOURCE_EXHAUSTION':
      return `nested more than ${MAX_TREE_DEPTH} levels deep.`;
    case 'MULTIPLE_DOCS':
      return 'a sweep file holds one YAML document. Remove this "---" or "..." line.';
    case 'BLOCK_AS_IMPLICIT_KEY':
    case 'MULTILINE_IMPLICIT_KEY':
    case 'BAD_INDENT':
      return 'this is not valid YAML. Near here, give each "name: value" a line, and indent a section\'s lines equally.';
    default:
      return `this is not valid YAML: ${unhide(message).slice(0, 160).replace(/\s+/g, ' ')}.`;
  }
}
