import fc from 'fast-check';
import { expect, test } from 'vitest';
import { derivative, jacobian } from '../../../kernels/expression/derivative.ts';
import { constant, variable } from '../../../kernels/expression/graph.ts';
import { evaluate, substitute } from '../../../kernels/expression/traverse.ts';
import { FUNCTIONS } from '../../../src/model/expression/functions.ts';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import { expectClose } from '../../support/close.ts';
import { load, ratesOf } from '../support.ts';

const scope = { lookUp: (name) => (/^[xy]$/.test(name) ? variable(name) : undefined), names: () => ['x', 'y'] };
const read = (text) => readExpression(text, scope, { file: 'test' });
const at = (expr, x = 0, y = 0) => evaluate([expr], new Map(Object.entries({ x, y })))[0];

test.for([
  ['1 + 2*3', 7],
  ['8 - 3 - 2', 3],
  ['8/4/2', 1],
  ['8/4*2', 4],
  ['-x^2', -9],
  ['(-x)^2', 9],
  ['2^x^2', 512],
  ['2**x**2', 512],
  ['2^-1*4', 2],
  ['2*-x', -6],
  ['- -x', 3],
  ['x²*2', 18],
  ['1.5e1 + .5 + 1. + 1E-1*10', 17.5],
  ['1/(70·365)', 1 / 25550],
  ['1 + 1 < x', 1],
  ['(x <= 3) + (x >= 4) + (x == 3) + (x != 3)', 2],
  ['1 or 0 and 0', 1],
  ['not 0 and 0', 0],
  ['not x > 4', 1],
  ['2*(x > 0)', 2],
  ['cos(pi) + cos(π)', -2],
] as const)('%s', ([text, value]) => {
  expect(at(read(text), 3)).toBe(value);
});

const KNOWN = [
  ['exp(x)', 1, Math.E],
  ['log(x)', Math.E ** 2, 2],
  ['ln(x)', Math.E, 1],
  ['log10(x)', 1000, 3],
  ['sqrt(x)', 2.25, 1.5],
  ['abs(x)', -2, 2],
  ['floor(x)', -1.5, -2],
  ['ceil(x)', -1.5, -1],
  ['sign(x)', -7, -1],
  ['sin(x)', Math.PI / 6, 0.5],
  ['cos(x)', Math.PI / 3, 0.5],
  ['tan(x)', Math.PI / 4, 1],
  ['asin(x)', 0.5, Math.PI / 6],
  ['asin(x)', -1, -Math.PI / 2],
  ['acos(x)', -0.5, (2 * Math.PI) / 3],
  ['acos(x)', -1, Math.PI],
  ['atan(x)', 1, Math.PI / 4],
  ['atan2(x, -1)', 1, (3 * Math.PI) / 4],
  ['atan2(x, -1)', -1, (-3 * Math.PI) / 4],
  ['atan2(x, 0)', 2, Math.PI / 2],
  ['atan2(0, x)', 0, 0],
  ['sinh(x)', Math.LN2, 0.75],
  ['cosh(x)', Math.LN2, 1.25],
  ['tanh(x)', Math.LN2, 0.6],
  ['pow(x, 3)', -2, -8],
  ['factorial(x)', 5, 120],
  ['min(3,x,2)', 1, 1],
  ['max(3, x, 2)', 4, 4],
  ['mod(x, 3)', -1, 2],
  ['if(x, 1, 2)', 0, 2],
] as const;

test.for(KNOWN)('%s at %d, evaluated and folded', ([text, x, value]) => {
  expectClose(at(read(text), x), value, 1e-15);
  expectClose(substitute([read(text)], new Map([['x', x]]))[0].value, value, 1e-15);
});

test('every function has a known value above', () => {
  expect(new Set(KNOWN.map(([text]) => text.split('(')[0]))).toEqual(new Set(FUNCTIONS.keys()));
});

test('constants and identities fold, and nothing is reordered', () => {
  expect(read('2*3 + 1')).toBe(constant(7));
  for (const text of ['x + 0', '1*x/1', 'x^1', 'if(2 > 1, x, y)', 'x + 0*log(y)']) expect(read(text)).toBe(read('x'));
  expect(read('x*y + 1')).toBe(read('(x * y)+1'));
  expect(at(read('x + 1e16 - 1e16'), 1)).toBe(0);
});

test('any name works', async () => {
  const names = 'β lambda E e in and if max sum null no pi R₀ constructor __proto__ 感染'.split(' ');
  const parameters = names.map((name, i) => `  ${name}: ${2 ** i}`).join('\n');
  const study = await load(`parameters:\n${parameters}\nstates: {x: 0}\nequations: {x: ${names.join(' + ')}}`);
  expect(ratesOf(study).x).toBe(2 ** names.length - 1);
});

// Each form keeps its argument inside the function's domain and of moderate size.
const FORMS = [
  ...['A + B', 'A - B', 'A*B', '-A', 'A/(2 + B^2)', '(1 + A^2)^sin(B)', 'A^3', 'exp(sin(A))', 'log(1 + A^2)'],
  ...['log10(2 + sin(A))', 'sqrt(1 + A^2)', 'cos(A)', 'tan(sin(A))', 'atan(A)', 'sinh(sin(A))', 'cosh(sin(A))'],
  ...['tanh(A)', 'asin(sin(A)/2)', 'acos(sin(A)/2)', 'atan2(A, 2 + sin(B))', 'abs(A)', 'min(A, B)', 'max(A, B)'],
  ...['if(A > 0.3, A, B)', 'mod(A, 1.7)'],
];
const formula = (depth) =>
  depth === 0
    ? fc.constantFrom('x', 'y', 'x', '0.7')
    : fc
        .tuple(fc.constantFrom(...FORMS), formula(depth - 1), formula(depth - 1))
        .map(([form, a, b]) => form.replace(/[AB]/g, (slot) => `(${slot === 'A' ? a : b})`));

test('exact derivatives agree with finite differences', () => {
  const point = fc.integer({ min: -150, max: 150 }).map((n) => n / 100 + 0.00317);
  const property = fc.property(formula(3), point, point, (text, x, y) => {
    const [expr, h] = [read(text), 1e-6];
    const [left, middle, right] = [-h, 0, h].map((step) => at(expr, x + step, y + Math.SQRT1_2));
    fc.pre(Math.abs(left - 2 * middle + right) < 1e-8);
    expectClose(at(derivative([expr], 'x')[0], x, y + Math.SQRT1_2), (right - left) / (2 * h), 1e-6, 1e-7, text);
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});

test('a Jacobian has a row for each expression', () => {
  const rows = jacobian([read('x*y'), read('x^y')], ['x', 'y']);
  expect(rows.map((row) => row.map((entry) => at(entry, 0, 2)))).toEqual([
    [2, 0],
    [0, 0],
  ]);
});
