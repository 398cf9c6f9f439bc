import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { needsBackend, SETUPS } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';

/** Expression text, beside the same thing as a JavaScript function. */
type Formula = [text: string, value: (a: number, b: number) => number];

const UNARY = [
  'exp',
  'log',
  'sqrt',
  'abs',
  'floor',
  'sin',
  'cos',
  'tan',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asin',
  'acos',
  'log10',
  'ceil',
  'sign',
];
const FUNCTIONS: Formula[] = [
  ...UNARY.map((name): Formula => [`${name}(a)`, (a) => Math[name](a)]),
  ['a^b', (a, b) => a ** b],
  ['pow(2, a)', (a) => 2 ** a],
  ['a**3', (a) => a ** 3],
  ['a^-2', (a) => a ** -2],
  ['a^1.5', (a) => a ** 1.5],
  ['a^0.3', (a) => a ** 0.3],
  ['-a^2', (a) => -(a ** 2)],
  ['min(a, b, 1)', (a, b) => Math.min(a, b, 1)],
  ['max(sqrt(a), b)', (a, b) => Math.max(Math.sqrt(a), b)],
  ['max(b, sqrt(a))', (a, b) => Math.max(Math.sqrt(a), b)],
  ['mod(a, 4)', (a) => a - 4 * Math.floor(a / 4)],
  ['(a < b) + 2*(a <= b) + 4*(a == b) + 8*(a != b) + 16*(a >= b)', (a, b) => (a < b ? 11 : a === b ? 22 : 24)],
  ['if(a > 0 and not b > 0 or a < -5, a, b)', (a, b) => ((a > 0 && b <= 0) || a < -5 ? a : b)],
  ['if(a > 0, log(a), 7)', (a) => (a > 0 ? Math.log(a) : 7)],
];
const A = [0, 1e-9, 1e-4, 0.03, 0.4, 0.42, 0.99, 1, 1.01, 1.5, 2, 2.42, 3, 7.7, 19.5, 21, 80]
  .flatMap((a) => [a, -a])
  .map(Math.fround);
const B = [-3, -0.5, 0, 1, 2, 2.5];

const squash = (x: number) => x / (1 + x * x);
const { formula } = fc.letrec<{ formula: Formula }>((tie) => {
  const one = (text: (x: string) => string, value: (x: number) => number) =>
    tie('formula').map(([x, f]): Formula => [text(`(${x})`), (a, b) => value(f(a, b))]);
  const two = (text: (x: string, y: string) => string, value: (x: number, y: number) => number) =>
    fc
      .tuple(tie('formula'), tie('formula'))
      .map(([[x, f], [y, g]]): Formula => [text(`(${x})`, `(${y})`), (a, b) => value(f(a, b), g(a, b))]);
  const leaves: Formula[] = [
    ['a', (a) => a],
    ['b', (_, b) => b],
    ['a*b', (a, b) => a * b],
    ['a - b', (a, b) => a - b],
    ...[0, 1, -1, 0.5, 2.25].map((value): Formula => [`${value}`, () => value]),
  ];
  return {
    // Every piece is continuous and well conditioned, so that a mismatch is a fault and not rounding.
    formula: fc.oneof(
      { maxDepth: 4, depthSize: 'xlarge' },
      fc.constantFrom(...leaves),
      {
        weight: 3,
        arbitrary: two(
          (x, y) => `${x} + ${y}`,
          (x, y) => x + y,
        ),
      },
      {
        weight: 3,
        arbitrary: two(
          (x, y) => `${x} - ${y}`,
          (x, y) => x - y,
        ),
      },
      {
        weight: 3,
        arbitrary: two(
          (x, y) => `${x}*${y}`,
          (x, y) => x * y,
        ),
      },
      two(
        (x, y) => `${x}/(2 + ${y}^2) - ${y}/(2 + ${y}^2)`,
        (x, y) => (x - y) / (2 + y * y),
      ),
      two(
        (x, y) => `0.5*(${x} - ${y}) - 2*${y}`,
        (x, y) => 0.5 * x - 2.5 * y,
      ),
      two((x, y) => `min(${x}, ${y})`, Math.min),
      two((x, y) => `if(${x} < ${y}, ${y}, ${x})`, Math.max),
      two(
        (x, y) => `(1 + ${x}^2)^(${y}/(1 + ${y}^2))`,
        (x, y) => (1 + x * x) ** squash(y),
      ),
      one(
        (x) => `-${x}`,
        (x) => -x,
      ),
      one(
        (x) => `exp(-abs${x})`,
        (x) => Math.exp(-Math.abs(x)),
      ),
      one(
        (x) => `log(1 + ${x}^2)`,
        (x) => Math.log(1 + x * x),
      ),
      ...['sin', 'cos', 'atan', 'tanh'].map((name) => one((x) => `${name}${x}`, Math[name])),
    ),
  };
});
const isMiddling = ([text]: Formula) => text.length > 30 && text.length < 160;
const randomFormulas = (seed: number) => fc.sample(formula.filter(isMiddling), { seed, numRuns: 8 });

describe.for(SETUPS)('$backend $precision', (setup) => {
  beforeEach((context) => needsBackend(context, setup.backend));
  const isDouble = setup.precision === 'f64';
  const named = (formulas: Formula[], prefix: string) =>
    Object.fromEntries(formulas.map(([text], i) => [`${prefix}${i}`, text]));

  test('every function, to nearly the last digit, and null where it is undefined', async () => {
    const { table } = await run(
      { parameters: { a: 0, b: 0 }, sweep: { a: A, b: B }, measures: named(FUNCTIONS, 'f') },
      setup,
    );
    for (const row of table) {
      for (const [i, [text, value]] of FUNCTIONS.entries()) {
        const [expected, label] = [value(row.a, row.b), `${text} at ${row.a}, ${row.b}:`];
        if (!Number.isFinite(expected)) expect(row[`f${i}`], label).toBeNull();
        else expectClose(row[`f${i}`], expected, isDouble ? 1e-14 : 1e-5, 0, label);
      }
    }
  });

  test('functions at the ends of the range', async () => {
    const sizes = isDouble ? [1e-300, 1e-20, 700, 1e6, 1e300] : [2 ** -120, 2 ** -40, 85, 1000, 2 ** 120];
    const measures = {
      log: 'log(a)',
      up: 'exp(a)',
      down: 'exp(-a)',
      atan: 'atan(a)',
      tanh: 'tanh(a)',
      sin: 'sin(min(a, 1e6))',
    };
    const { table } = await run({ parameters: { a: 0 }, sweep: { a: sizes }, measures }, setup);
    const relative = isDouble ? 1e-14 : 1e-5;
    for (const { a, log, up, down, atan, tanh, sin } of table) {
      expectClose(log, Math.log(a), relative);
      expectClose(down, Math.exp(-a), relative);
      expectClose(atan, Math.atan(a), relative);
      expectClose(tanh, Math.tanh(a), relative);
      if (a <= sizes[3]) expectClose(sin, Math.sin(a), relative);
      if (a <= sizes[2]) expectClose(up, Math.exp(a), relative);
      else expect(up).toBeNull();
    }
  });

  test.for([1, 2, 3, 4])('random expressions from seed %d, as measures and as rates', async (seed) => {
    const formulas = randomFormulas(seed);
    // `a` is a state that stands still and `b` a parameter, so the rates go through the collecting of terms.
    const values = [-1.25, -0.5, 0, 0.375, 1.5];
    const document = {
      parameters: { b: 0 },
      states: { a: 0, ...Object.fromEntries(formulas.map((_, i) => [`x${i}`, 0])) },
      equations: { a: 0, ...named(formulas, 'x') },
      time: { end: 1, step: 1 },
      sweep: { a: values, b: values },
      measures: named(
        formulas.map(([text, value]) => [`final(${text})`, value]),
        'm',
      ),
    };
    const { table } = await run(document, setup);
    expect(table.numRows).toBe(25);
    const allowed = isDouble ? 1e-12 : 1e-4;
    for (const row of table) {
      for (const [i, [text, value]] of formulas.entries()) {
        for (const column of [`x${i}`, `m${i}`]) expectClose(row[column], value(row.a, row.b), allowed, allowed, text);
      }
    }
  });
});
