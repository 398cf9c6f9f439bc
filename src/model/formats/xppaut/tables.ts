import {
  add,
  constant,
  div,
  type Expr,
  le,
  max,
  min,
  mul,
  select,
  sub,
  TIME,
  variable,
} from '../../../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { InputDocument } from '../../document/sweep-document.ts';
import { InputError, type Place } from '../../errors.ts';
import { formatExpression } from '../../expression/format.ts';
import { quote } from '../../expression/tokenize.ts';
import { grouped, MAX_ENTRIES } from '../../limits.ts';
import { type Declaration, NUMBER } from './declarations.ts';
import type { Meaning } from './meaning.ts';
import type { Translate } from './translate.ts';

/** The text of the file that a line names, and its path. */
export type OpenFile = (name: string, place: Place) => [text: string, path: string];

/** Values at evenly spaced points from `low` to `high`. */
export interface Points {
  low: number;
  high: number;
  values: Expr[];
  isStep: boolean;
}

export function readPoints(table: Declaration, translate: Translate, meaning: Meaning, open: OpenFile): Points {
  const { name, value, place } = table;
  const fail = (reason: string, at = place): never => {
    throw new InputError(`the table "${name}" ${reason}`, at);
  };
  const shapeOf = (words: string[], at: Place): number[] => {
    const [count, low, high] = [0, 1, 2].map((k) => (NUMBER.test(words[k]) ? Number(words[k]) : Number.NaN));
    if (Number.isInteger(count) && count >= 2 && count <= MAX_ENTRIES && low < high) return [count, low, high];
    return fail(`must start with its number of points (2 to ${grouped(MAX_ENTRIES)}), a low end and a high end.`, at);
  };
  if (value.startsWith('@')) fail('has two arguments, and an input has only time.');
  if (value.startsWith('%')) {
    const words = value.slice(1).trim().split(/\s+/);
    const [count, low, high] = shapeOf(words, place);
    const formula = meaning.expand(translate({ ...table, value: words.slice(3).join(' ') }), place);
    const other = [...variablesOf([formula])].find((used) => used !== 't' && !meaning.isParameter(used));
    if (other) fail(`may use only t and parameters, not "${other}".`);
    const valueAt = (k: number): Expr =>
      substitute([formula], new Map([['t', low + k * ((high - low) / (count - 1))]]))[0];
    return { low, high, values: Array.from({ length: count }, (_, k) => valueAt(k)), isStep: false };
  }
  const [text, file] = open(value.replaceAll('"', ''), place);
  // XPPAUT takes the first number of each line.
  const words = text
    .trimEnd()
    .split('\n')
    .map((line) => line.trim().split(/\s/)[0]);
  if (words[0].startsWith('s')) fail('is a cubic spline, and an input is linear or a step.', { file, line: 1 });
  const [count, low, high] = shapeOf(words.with(0, words[0].replace(/^i/, '')), { file, line: 1 });
  if (words.length < count + 3) fail(`needs ${count} values, one to a line, and has ${words.length - 3}.`, { file });
  const values = words
    .slice(3, count + 3)
    .map((word, k) =>
      NUMBER.test(word)
        ? constant(Number(word))
        : fail(`needs a number here, not ${quote(word)}.`, { file, line: k + 4 }),
    );
  return { low, high, values, isStep: words[0].startsWith('i') };
}

/** A table at `argument` as the input `name`, and the formula that stands for the call. */
export function tableAsInput(
  { low, high, values, isStep }: Points,
  argument: string,
  name: string,
  place: Place,
  meaning: Meaning,
): { input: InputDocument; formula: string } {
  const line = meaning.asLineInTime(argument, place);
  if (!line || (isStep && line.sign < 0)) {
    const rule = `a table becomes an input, so it takes t or a ${isStep ? 'rising ' : ''}linear function of t`;
    throw new InputError(`${rule}, but "${name}" is given ${quote(argument)}.`, place);
  }
  const last = values.length - 1;
  const spacing = (high - low) / last;
  const times = values.map((_, k) => div(sub(low + k * spacing, line.offset), line.slope));
  const listed = (list: Expr[]): string[] =>
    (line.sign > 0 ? list : list.toReversed()).map((item) => formatExpression(item));
  // An input holds its end values, where XPPAUT carries on the first and the last slope.
  const x = add(mul(line.slope, TIME), line.offset);
  const slopeAfter = (k: number): Expr => div(sub(values[k + 1], values[k]), spacing);
  const below = isStep ? select(le(x, low - spacing), sub(x, low), 0) : min(sub(x, low), 0);
  const beyond = add(mul(slopeAfter(0), below), mul(slopeAfter(last - 1), max(sub(x, high), 0)));
  return {
    input: { times: listed(times), values: listed(values), ...(isStep && { between: 'step' }) },
    formula: formatExpression(add(variable(name), beyond)),
  };
}
