import fc from 'fast-check';
import { expect, test } from 'vitest';
import { variable } from '../../kernels/expression/graph.ts';
import { evaluate } from '../../kernels/expression/traverse.ts';
import { formatExpression } from '../../src/model/expression/format.ts';
import { readExpression } from '../../src/model/expression/resolve.ts';

const read = (text: string) => readExpression(text, { lookUp: variable, names: () => [] }, { file: 'test' });

test.for([
  'a - (b - c)',
  'a/(b*c)',
  '-a^2',
  '(-a)^2',
  '(a^b)^c',
  'a^b^c',
  'a^-1',
  'a - 2*β',
  'if(a < 1 and not (b <= 2 or c == 0), min(a, b), 1e-7)',
])('%s is written as it was read', (text) => expect(formatExpression(read(text))).toBe(text));

test('digits and names shorten the text', () => {
  const names = new Map([[read('a + b'), 'N']]);
  expect(formatExpression(read('(1/3)*a/(a + b)'), { digits: 3, names })).toBe('0.333*a/N');
});

test('any expression reads back to the same value, bit for bit', () => {
  const { text } = fc.letrec((tie) => ({
    text: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom('a', 'b', '2', '(-0.3)'),
      fc.tuple(tie('text'), fc.constantFrom(...'+-*/^<'), tie('text')).map((parts) => `(${parts.join('')})`),
      fc.tuple(fc.constantFrom('-', 'not ', 'abs'), tie('text')).map(([f, x]) => `(${f}(${x}))`),
    ),
  }));
  const values = new Map(Object.entries({ a: 1.37, b: 0.61 }));
  const readsBack = (source) => {
    const [before, after] = evaluate([read(source), read(formatExpression(read(source)))], values);
    expect(after + 0).toBe(before + 0);
  };
  fc.assert(fc.property(text, readsBack), { seed: 1, numRuns: 1000 });
});
