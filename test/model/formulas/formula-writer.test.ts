import fc from 'fast-check';
import { expect, test } from 'vitest';
import { derivative } from '../../../kernels/expression/derivative.ts';
import { variable } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { evaluate, inDependencyOrder, substitute } from '../../../kernels/expression/traverse.ts';
import { analyze } from '../../../src/index.ts';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import { formulaWriter, weightedSum } from '../../../src/model/formulas/formula-writer.ts';
import { layOutText } from '../../../src/model/formulas/layout.ts';
import { printText } from '../../../src/model/formulas/print-text.ts';

const read = (text: string) => readExpression(text, { lookUp: variable, names: () => [] }, { file: 'test' });
const withPi = (text: string) => substitute([read(text)], new Map([['pi', Math.PI]]))[0];
const definitions = new Map([['N', read('x + y')]]);
const inFull = (text: string) => substitute([withPi(text)], definitions)[0];
const model = {
  parameters: new Map([...'abc'].map((name) => [name, read('1')])),
  states: ['x', 'y'],
  definitions,
  rates: [inFull('a*N')],
};
const write = formulaWriter(model);

test.for([
  ['-(-a*y/N/N*x + t) - (b + c)', 'a*x*y/N^2 - t - (b + c)'],
  ['14*(1 + 0.0714285714285714*a)', 'a + 14'],
  ['x*(1/14) + y*(1/5.2)', 'x/14 + y/5.2'],
  ['cos(2*pi/365*t)*log(2)/30', 'log(2)*cos(2*pi*t/365)/30'],
  ['a + b - b*c', 'a + b*(1 - c)'],
  ['(1 - a)*x + a*x', 'x'],
  ['y*x*(-b)*(-a)', 'a*b*x*y'],
  ['-x + a', 'a - x'],
  ['-(x - y)/a', '(y - x)/a'],
  ['(1 + a*b)/b', '1/b + a'],
  ['a/(1 + 0.5*x)', 'a/(1 + 0.5*x)'],
  ['a*(y + x)', 'a*N'],
  ['if(0 < x, x*x, 0)', 'if(x > 0, x^2, 0)'],
])('%s is written %s', ([text, tidy]) => expect(write(inFull(text))).toBe(tidy));

test.for([
  ['a*x/(b + x)', 'a*b/(b + x)^2'],
  ['a*x*y/N', 'a*y*(N - x)/N^2'],
  ['a*x*(1 - x/b)', 'a*(1 - 2*x/b)'],
  ['x^c/(b^c + x^c)', 'c*b^c*x^(c - 1)/(b^c + x^c)^2'],
  ['sqrt(x)', '1/(2*sqrt(x))'],
])('the derivative of %s is written %s', ([text, tidy]) => {
  expect(write(derivative([inFull(text)], 'x')[0])).toBe(tidy);
});

test('a name of the model is not taken for the number pi', () => {
  const own = formulaWriter({ ...model, parameters: new Map([['pi', read('3')]]) });
  expect(own(withPi('pi*x'))).toBe('3.14159265358979*x');
});

test('a total has whole ratios as its weights', () => {
  expect(weightedSum([1, 0, 1 / 3, -2], ['S', 'E', 'I', 'R'])).toBe('S + I/3 - 2*R');
});

const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4, depthSize: 'xlarge' },
    fc.constantFrom('a', 'b', 'x', 'x', 'y', 'N', '1', '2', '(1/14)', '(-0.3)', 'pi', '1e-7'),
    {
      weight: 5,
      arbitrary: fc
        .tuple(tie('formula'), fc.constantFrom(...'++--**/'), tie('formula'))
        .map((parts) => `(${parts.join('')})`),
    },
    fc
      .tuple(
        fc.constantFrom('(-#)', '(#^2)', '(#^-3)', '(#^c)', '(c^#)', 'sqrt(#)', 'exp(#)', 'max(c, #)', '(#>c)'),
        tie('formula'),
      )
      .map(([form, inside]) => form.replace('#', inside)),
  ),
}));
const values = new Map(Object.entries({ a: 1.3718, b: 0.6113, c: 2.4507, x: 0.8291, y: 1.9043 }));

function expectSameValue(before, text) {
  const nodes = inDependencyOrder([before]);
  const [value, magnitude, after] = evaluate([before, ...magnitudesOf([before]), inFull(text)], values);
  // A formula such as x/(a - a) has no value to keep.
  fc.pre(evaluate(nodes, values).every((part) => Math.abs(part) < 1e60));
  expect(Math.abs(after - value), text).toBeLessThanOrEqual(1e-11 * magnitude);
}

test('a tidied formula, and its tidied derivative, keep their values', () => {
  const keepsValue = (source, isDerived) => {
    const before = isDerived ? derivative([inFull(source)], 'x')[0] : inFull(source);
    const text = write(before);
    fc.pre(text !== null);
    expectSameValue(before, text);
    expect(text).not.toMatch(/[-+*/] ?-|-\(-/);
  };
  fc.assert(fc.property(formula, fc.boolean(), keepsValue), { seed: 1, numRuns: 300 });
});

test('the layout of a formula keeps its value', () => {
  const keepsValue = (source) => expectSameValue(inFull(source), printText(layOutText(source)));
  fc.assert(fc.property(formula, keepsValue), { seed: 1, numRuns: 500 });
});

test('the formulas of a model with a leaky vaccine are those found by hand', async () => {
  const { R0_formula, next_generation, jacobian } = await analyze(
    {
      parameters: { beta: 0.5, gamma: 0.2, eps: 0.6, tv: 30, w: 0.01 },
      states: { S: 0.9, V: 0.09, I: 0.01 },
      define: { N: 'S + V + I', lambda: 'beta*I/N' },
      equations: {
        S: 'gamma*I + w*V - lambda*S - S/(tv + 14)',
        V: 'S/(tv + 14) - w*V - (1 - eps)*lambda*V',
        I: 'lambda*(S + (1 - eps)*V) - gamma*I',
      },
      infected: ['I'],
    },
    { starts: 5 },
  );
  expect(next_generation.new_infections.I).toBe('lambda*(S + (1 - eps)*V)');
  expect(jacobian[1][0]).toBe('1/(tv + 14) + (1 - eps)*lambda*V/N');
  expect(R0_formula).toContain('(tv + 14)');
});

test('a power of prevalence leaves no 0^n in R0', async () => {
  const model = {
    parameters: { beta: 0.5, gamma: 0.2, a: 2, n: 1.5 },
    states: { I: 0.01 },
    equations: { I: 'beta*exp(-a*I^n)*(1 - I)*I - gamma*I' },
    infected: ['I'],
  };
  expect((await analyze(model, { starts: 5 })).R0_formula).toBe('beta/gamma');
});
