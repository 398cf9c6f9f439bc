const truth = (holds: boolean): number => (holds ? 1 : 0);

/** What each operation of the expression graph means. Conditions are 1 or 0. */
export const OPERATIONS = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  neg: (a: number): number => -a,
  pow: Math.pow,
  min: (a: number, b: number): number => Math.min(a, b),
  max: (a: number, b: number): number => Math.max(a, b),
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  exp: Math.exp,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  lt: (a: number, b: number): number => truth(a < b),
  le: (a: number, b: number): number => truth(a <= b),
  eq: (a: number, b: number): number => truth(a === b),
  ne: (a: number, b: number): number => truth(a !== b),
  and: (a: number, b: number): number => truth(a !== 0 && b !== 0),
  or: (a: number, b: number): number => truth(a !== 0 || b !== 0),
  not: (a: number): number => truth(a === 0),
  select: (condition: number, a: number, b: number): number => (condition !== 0 ? a : b),
  // The rest appear only in kernels. The first three are bit tricks from which exp and log are built.
  twoToThe: (whole: number): number => 2 ** whole,
  exponent: (positive: number): number => binaryExponent(positive),
  mantissa: (positive: number): number => positive / 2 ** binaryExponent(positive),
  /** The value itself, hidden from a compiler that would reorder the arithmetic around it. */
  opaque: (a: number): number => a,
} as const;

export type Operation = keyof typeof OPERATIONS;

export const CONDITIONS: ReadonlySet<string> = new Set(['truth', 'lt', 'le', 'eq', 'ne', 'and', 'or', 'not']);

export function operate(op: Operation, values: readonly number[]): number {
  return (OPERATIONS[op] as (...values: number[]) => number)(...values);
}

function binaryExponent(positive: number): number {
  const guess = Math.floor(Math.log2(positive));
  return 2 ** guess > positive ? guess - 1 : guess;
}

export const entryAt = (table: readonly number[], index: number): number =>
  table[index > 0 ? Math.min(index, table.length - 1) : 0];
