import type { Expr } from '../../../kernels/expression/graph.ts';
import { fold } from '../../../kernels/expression/traverse.ts';

export interface FormatOptions {
  /** Significant digits of each number. By default every digit is kept. */
  digits?: number;
  /** Parts to show by name, such as a model's definitions. */
  names?: ReadonlyMap<Expr, string>;
  /** Writes `x > 4` and `t > day`, which the graph holds as `4 < x` and `day < t`. */
  isSubjectFirst?: boolean;
}

/** How tightly a piece of text holds together, as in the parser. */
export const LEVEL = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, signed: 7, power: 8, atom: 9 };

/** Text, and how tightly its outermost operator binds. */
export interface Piece {
  text: string;
  level: number;
}

export const INFIX = new Map<Expr['op'], [symbol: string, level: number]>([
  ['or', [' or ', LEVEL.or]],
  ['and', [' and ', LEVEL.and]],
  ['lt', [' < ', LEVEL.comparison]],
  ['le', [' <= ', LEVEL.comparison]],
  ['eq', [' == ', LEVEL.comparison]],
  ['ne', [' != ', LEVEL.comparison]],
  ['add', [' + ', LEVEL.sum]],
  ['sub', [' - ', LEVEL.sum]],
  ['mul', ['*', LEVEL.product]],
  ['div', ['/', LEVEL.product]],
]);

/** Text that a sweep file could hold, with only the brackets that keep the order of its arithmetic. */
export function formatExpression(expr: Expr, { digits, names, isSubjectFirst }: FormatOptions = {}): string {
  return fold<Piece>([expr], (node, args) => {
    if (node.op === 'constant') return numberPiece(node.value, digits);
    if (node.op === 'variable') return { text: node.name, level: LEVEL.atom };
    const name = names?.get(node);
    const isMirrored =
      isSubjectFirst &&
      (node.op === 'lt' || node.op === 'le') &&
      (node.args[0].op === 'constant' || node.args[1].name === 't');
    if (isMirrored)
      return { text: `${args[1].text} ${node.op === 'lt' ? '>' : '>='} ${args[0].text}`, level: LEVEL.comparison };
    return name === undefined ? operationPiece(node, args) : { text: name, level: LEVEL.atom };
  })[0].text;
}

export const within = ({ text, level }: Piece, least: number): string => (level >= least ? text : `(${text})`);

function numberPiece(value: number, digits?: number): Piece {
  if (!Number.isFinite(value))
    return { text: Number.isNaN(value) ? 'log(-1)' : `${Math.sign(value)}e999`, level: LEVEL.signed };
  const text = String(digits ? Number(value.toPrecision(digits)) : value);
  return { text, level: value < 0 ? LEVEL.signed : LEVEL.atom };
}

function operationPiece(node: Expr, args: Piece[]): Piece {
  const [a, b] = args;
  const infix = INFIX.get(node.op);
  if (infix) {
    const [symbol, level] = infix;
    const right = within(b, level + 1);
    // Adding a negative is exactly subtracting, and reads better.
    if (level === LEVEL.sum && right.startsWith('-')) {
      return { text: `${within(a, level)} ${node.op === 'add' ? '-' : '+'} ${right.slice(1)}`, level };
    }
    return { text: `${within(a, level)}${symbol}${right}`, level };
  }
  switch (node.op) {
    case 'truth':
      return { text: node.value ? '0 < 1' : '1 < 0', level: LEVEL.comparison };
    case 'not':
      return { text: `not ${within(a, LEVEL.not)}`, level: LEVEL.not };
    case 'neg':
      if (a.level < LEVEL.product || a.text.startsWith('-')) return { text: `-(${a.text})`, level: LEVEL.signed };
      return { text: `-${a.text}`, level: Math.min(a.level, LEVEL.signed) };
    case 'pow':
      return { text: `${within(a, LEVEL.atom)}^${within(b, LEVEL.signed)}`, level: LEVEL.power };
    case 'element':
      return { text: `table[${a.text}]`, level: LEVEL.atom };
    case 'opaque':
      return a;
    default: {
      const list = args.map((arg) => arg.text).join(', ');
      return { text: `${node.op === 'select' ? 'if' : node.op}(${list})`, level: LEVEL.atom };
    }
  }
}
