import { expect, test } from 'vitest';
import { studyFrom } from '../../src/model/study.ts';
import { modelSymbols } from '../../src/model/symbols/model-symbols.ts';
import { readSymbol, symbolOf } from '../../src/model/symbols/symbol.ts';

const partsOf = (symbol) => symbol && [symbol.base + symbol.accent, symbol.subscript, symbol.superscript].join('|');

test.for([
  ['beta_h', 'β|h|'],
  ['betaH', 'β|H|'],
  ['alpha12', 'α|12|'],
  ['Lambda', 'Λ||'],
  ['eps', 'ε||'],
  ['S_1_2', 'S|1,2|'],
  ['Sh_north', 'S|h,north|'],
  ['tau_beta', 'τ|β|'],
  ['R₀', 'R|0|'],
  ['attack_rate', undefined],
  ['pies', undefined],
  ['S__1', undefined],
  ['constructor', undefined],
  ['感', undefined],
])('the name %s is set as %s', ([name, parts]) => expect(partsOf(symbolOf(name))).toBe(parts));

test.for([
  [String.raw`\nu`, 'ν||'],
  [String.raw`$\beta_{hv}^*$`, 'β|hv|*'],
  [String.raw`\bar{N_h}`, 'N\u0304|h|'],
  [String.raw`k_{\text{on}}'`, 'k|on|′'],
  [String.raw`\mathcal R_\infty`, 'R|∞|'],
  [String.raw`I_{\max}`, 'I|max|'],
  [String.raw`\Delta t`, 'Δt||'],
])('the symbol %s is read as %s', ([latex, parts]) => expect(partsOf(readSymbol(latex))).toBe(parts));

test.for([
  String.raw`\input{notes}`,
  String.raw`x_{\def\a{b}}`,
  String.raw`1/\gamma`,
  'x^^5cinput',
  'x_1_2',
  'x_1 y',
  'x_{1',
  'x}',
  'x_%',
  'a$b',
  '',
])('the symbol "%s" is refused', (latex) => expect(readSymbol(latex)).toBeUndefined());

const symbolsFor = (names: string[], rest = {}) =>
  modelSymbols(
    studyFrom({
      parameters: Object.fromEntries(names.map((name) => [name, 1])),
      states: { x: 1 },
      equations: { x: '-x' },
      ...rest,
    }),
  );

test('names that would print alike are told apart', () => {
  const names = ['beta', 'β', 'S1', 'S_1', 'A', 'Alpha', '\u0410', 'π', 'rate'];
  const { find, warnings } = symbolsFor(names, { about: { rate: { symbol: 't' } } });
  expect([...names, 'pi'].map((name) => partsOf(find(name)))).toEqual(
    'beta|| β|| S|1| S_1|| A|| Alpha|| \u0410||(2) π|| rate|| pi||'.split(' '),
  );
  expect(warnings).toEqual(['The symbol "t" of rate is not used: another name has it.']);
});

test('an indexed name passes its symbol on to its elements', () => {
  const { find, warnings } = symbolsFor(['mix[age, age]', 'size[age]', 'u[age]', 'u_i'], {
    dimensions: { age: ['0-4', 'old'] },
    about: { mix: { symbol: 'C_{ij}' }, 'size[old]': { symbol: 'M' } },
  });
  const found = [find('mix', ['i', 'j']), find('mix_0_4_old'), find('size_0_4'), find('size', ['old'])];
  expect([...found, find('u', ['i'])].map(partsOf)).toEqual(['C|i,j|', 'C|0-4,old|', 'size|0-4|', 'M||', 'u|[i]|']);
  expect(warnings).toEqual([]);
});
