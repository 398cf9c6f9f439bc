import { InputError, type Place } from '../../errors.ts';
import { withPlainSigns } from '../../expression/plain-signs.ts';
import { quote } from '../../expression/tokenize.ts';
import { grouped, MAX_ENTRIES, MAX_FILE_BYTES } from '../../limits.ts';

export interface Line {
  text: string;
  place: Place;
  /** Whether it is one of the lines that an array such as `x[1..9]` stands for. */
  inArray?: boolean;
}

export type Warn = (message: string, place: Place) => void;

const RANGE = /\[\s*(\d+)\s*\.\.\s*(\d+)\s*\]/;

/** The statements of an .ode file up to `done`: continued lines joined, comments dropped and arrays written out. */
export function readLines(text: string, file: string, warn: Warn): Line[] {
  const written: Line[] = [];
  let size = 0;
  const writeOut = (lines: Line[], [, from, to]: string[]): void => {
    for (let j = Number(from); j <= Number(to) && lines.length > 0; j++) {
      for (const line of lines) {
        written.push({ text: atIndex(line, j), place: line.place, inArray: true });
        size += line.text.length;
        if (written.length > MAX_ENTRIES || size > MAX_FILE_BYTES) {
          throw new InputError(`the arrays are too long; the limit is ${grouped(MAX_ENTRIES)} lines.`, line.place);
        }
      }
    }
  };
  let block: { range: string[]; lines: Line[]; place: Place } | undefined;
  for (const line of statements(text, file, warn)) {
    const range = RANGE.exec(line.text);
    if (line.text.startsWith('%')) {
      if (block) writeOut(block.lines, block.range);
      block = range ? { range, lines: [], place: line.place } : undefined;
    } else if (block) block.lines.push(line);
    else if (range) writeOut([{ ...line, text: line.text.replace(RANGE, '[j]') }], range);
    else written.push({ ...line, text: line.text.replace(/\[(\d+)\]/g, '$1') });
  }
  if (block) throw new InputError('this block is never closed by a line with "%".', block.place);
  return written;
}

function statements(text: string, file: string, warn: Warn): Line[] {
  const raw = text.split('\n').map((line) => line.trim());
  const lines: Line[] = [];
  for (let at = 0; at < raw.length; at++) {
    const place = { file, line: at + 1 };
    const parts = [raw[at]];
    while (raw[at].endsWith('\\') && at + 1 < raw.length) parts.push(raw[++at]);
    const joined = parts.map((part) => part.replace(/\\$/, '')).join(' ');
    if (/^#include\s/i.test(joined)) throw new InputError('#include is not supported. Paste the file in.', place);
    if (joined.startsWith('#') && joined.includes('\\') && /^[^#"]/.test(raw[at + 1] ?? '')) {
      warn('XPPAUT skips the line after a comment with a "\\" in it. Here that line is read.', place);
    }
    // In int{...}, "#" is a convolution.
    const statement = (/\bint\s*[[{]/i.test(joined) && joined[0] !== '#' ? joined : joined.split('#')[0]).trim();
    if (/^(d|do|don|done)$|^done\s+[^=\s]/i.test(statement)) break;
    if (statement === '' || /^("|''|```)/.test(statement)) continue;
    lines.push({ text: withPlainSigns(statement, place).replace(/[’′]/g, "'"), place });
  }
  return lines;
}

function atIndex({ text, place }: Line, j: number): string {
  return text.replace(/(?<!int)\[([^[\]]*)\]/gi, (whole, inside: string) => {
    const [, fixed, operator, operand] = /^(?:(\d+)|j(?:([-+*])(\d+))?)$/i.exec(inside.replace(/\s/g, '')) ?? [''];
    if (fixed) return fixed;
    if (operator) return String(operator === '*' ? j * Number(operand) : j + Number(operator + operand));
    if (inside.trim().toLowerCase() === 'j') return String(j);
    throw new InputError(`an index must be like [j], [j+1], [j-1] or [j*2], not ${quote(whole)}.`, place);
  });
}
