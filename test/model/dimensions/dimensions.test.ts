import { describe, expect, test } from 'vitest';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import { modelScope } from '../../../src/model/scopes.ts';
import { studyFrom } from '../../../src/model/study.ts';
import { loadStudy } from '../../../src/node/files/load-study.ts';
import { load, meaningOf, ratesOf, valuesOf } from '../support.ts';

const TOWNS = `dimensions:
  town: [north, south, east]
parameters:
  k[town]: [1, 2, 3]
  m[i, j]: [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
states:
  x[i]: 10*k[i]
equations:
  x[i]: sum(j, m[i, j]*x[j]) - k[i]*x[i]
infected: [x]
time: {end: 1}
`;
const RATES = { x_north: 20 + 60 - 10, x_south: 30 + 120 - 40, x_east: 50 + 120 - 90 };
const MATRIX = '[[0, 1, 2], [3, 0, 4], [5, 6, 0]]';
const edit = (from, to) => TOWNS.replace(from, to);

test('indexed names become plain ones', async () => {
  const { model } = await load(TOWNS);
  expect(ratesOf({ model })).toEqual(RATES);
  expect(model.infected).toEqual(['x_north', 'x_south', 'x_east']);
  const read = (text) => readExpression(text, modelScope(model), { file: 'flag' });
  expect(read('sum(j, x[j]^2)')).toBe(read('x_north^2 + x[south]^2 + x[3]^2'));
});

test.for([
  ['values by label', edit('[1, 2, 3]', '{east: 3, north: 1, south: 2}')],
  ['an index as a number', edit('[1, 2, 3]', 'town')],
  ['a rule with exceptions', edit('k[town]: [1, 2, 3]', 'k[east]: 3\n  k[town]: 1\n  k_south: 2')],
  ['a label in a condition', edit('k[town]: [1, 2, 3]', 'k[i]: if(i == east, 3, i)')],
  ['a diagonal', edit(MATRIX, '[[9, 1, 2], [3, 9, 4], [5, 6, 9]]\n  m[i, i]: 0')],
  ['one row', edit(MATRIX, '[[0, 1, 2], [9, 9, 9], [5, 6, 0]]\n  m[south, j]: [3, 0, 4]')],
  ['m[i][j]', edit('m[i, j]*', 'm[i][j]*')],
  ['an explicit dimension', edit('sum(j,', 'sum(j in town,')],
  ['a derivative as the key', edit('  x[i]: sum', '  dx[i]/dt: sum')],
  ['brackets inside {}', edit('states:\n  x[i]: 10*k[i]', 'states: {x[i]: 10*k[i]}').replace('[x]', '[x[1], x[i]]')],
] as const)('%s', async ([, text]) => {
  expect(ratesOf(await load(text))).toEqual(RATES);
});

test('two dimensions, with each index found from its use, and ageing from the group before', async () => {
  const study = await load(`dimensions: {age: [0-4, 5-17, 18+], town: 2}
parameters:
  ageing[age]: [1, 2, 0]
states:
  S[age, town]: 10*age + town
define:
  N[r]: sum(a, S[a, r])
equations:
  S[a, r]: if(a > 1, ageing[a - 1]*S[a - 1, r], 0) - ageing[a]*S[a, r]
  S[18+, 2]: N[2] + S[0-4, 1]
`);
  expect(ratesOf(study)).toEqual({
    ...{ S_0_4_1: -11, S_0_4_2: -12, S_5_17_1: 11 - 42, S_5_17_2: 12 - 44 },
    ...{ S_18_1: 42, S_18_2: 12 + 22 + 32 + 11 },
  });
});

test('where the labels are whole numbers, an index is worth its label', async () => {
  const study = await load('dimensions: {dose: [0, 1, 2]}\nstates: {V[d]: d}\nequations: {V[d]: V[0] + V[2]*d}');
  expect(ratesOf(study)).toEqual({ V_0: 0, V_1: 2, V_2: 4 });
});

test('one element, one row or all can be set, and the document remembers', async () => {
  const study = await load(TOWNS, { set: { 'k[south]': 7, k_east: 8, 'm[north, j]': 9, x: 1, 'x[1]': 2 } });
  const values = { k_north: 1, k_south: 7, k_east: 8, m_north_east: 9, m_south_east: 4, x_north: 2, x_east: 1 };
  expect(valuesOf(study)).toMatchObject(values);
  expect(valuesOf(studyFrom(study.document))).toMatchObject(values);
  expect(valuesOf(studyFrom(study.document, { set: { k: 5 } }))).toMatchObject({ k_north: 5, k_south: 5, k_east: 5 });
});

test('elements can be swept, pinned and measured', async () => {
  const text = `${TOWNS}sweep: {k[south]: [1, 2], x[i]: [0, 1]}\nmeasures: {peak[i]: max(x[i]), all: sum(i, peak[i])}`;
  const study = await load(text);
  expect(study.axes.map(({ column }) => column).join()).toBe('k_south,initial_x_north,initial_x_south,initial_x_east');
  expect(study.measures.map(({ name }) => name)).toEqual(['peak_north', 'peak_south', 'peak_east', 'all']);
  const pinned = await load(text, { set: { k_south: 1, 'x[south]': 1 } });
  expect(pinned.axes.map(({ name }) => name)).toEqual(['x_north', 'x_east']);
});

test('a file overrides the elements and the dimensions of its model', async () => {
  const files = { 'base.yaml': edit('  m[', '  k[north]: 4\n  m[') };
  const over = async (text) => valuesOf(await load(`model: base.yaml\n${text}`, {}, files));
  expect(await over('parameters: {k_north: 6}')).toMatchObject({ k_north: 6, k_south: 2 });
  expect(await over('parameters: {k[i]: -i}')).toMatchObject({ k_north: -1, k_south: -2 });
  const more = await over('dimensions: {town: [north, south, east, west]}\nparameters: {k: 2, m: 0}');
  expect(more).toMatchObject({ x_north: 20, x_west: 20 });
});

describe('from a table', () => {
  const withTable = (inline, table) => load(edit(inline, 't.csv'), {}, { 't.csv': table });

  test.for([
    [MATRIX, '0,1,2\n3,0,4\n5,6,0'],
    [MATRIX, '0 1 2\n3 0  4\n5 6 0\n'],
    [MATRIX, 'Travel rates\n\n0;1;2,0\n3;0;4\n5;6;0\n;;\n'],
    [MATRIX, 'north,south,east\n0,1,2\n3,0,4\n5,6,0'],
    [MATRIX, ',East,north,south\nsouth,4,3,0\neast,0,5,6\nnorth,2,0,1'],
    [MATRIX, '"north"\t"south"\t"east"\n"north"\t0\t1\t2\n"south"\t3\t0\t4\n"east"\t5\t6\t0'],
    ['[1, 2, 3]', '1\n2\n3'],
    ['[1, 2, 3]', '1,2,3'],
    ['[1, 2, 3]', 'k\n1,0\n2,0\n3,0'],
    ['[1, 2, 3]', 'east,north,south\n3,1,2'],
    ['[1, 2, 3]', 'town,size,K\neast,9,3\nnorth,9,1\nsouth,9,2'],
    ['[1, 2, 3]', 'k,town\n3,east\n1,north\n2,south'],
  ])('%#', async ([inline, table]) => {
    const study = await withTable(inline, table);
    expect(ratesOf(study)).toEqual(RATES);
    expect(meaningOf(studyFrom(JSON.parse(JSON.stringify(study.document))))).toEqual(meaningOf(study));
  });

  test('numbers may be the labels', async () => {
    const text = 'dimensions: {n: 2}\nparameters: {m[i, j]: t.csv}\nmeasures: {one: 1}';
    const study = await load(text, {}, { 't.csv': ',2,1\n1,5,6\n2,7,8' });
    expect(valuesOf(study)).toEqual({ m_1_1: 6, m_1_2: 5, m_2_1: 8, m_2_2: 7 });
  });

  test.for([
    [MATRIX, '0,1,2\n3,,4\n5,6,0', /t\.csv:2: row 2, column 2: the cell is empty/],
    [MATRIX, '0,1,2\n3,0,4', /t\.csv: "m" needs 3 rows/],
    [MATRIX, '0,1\n3,0\n5,6', /t\.csv:1: "m" needs 3 numbers in a row/],
    [MATRIX, 'north,south,eest\n0,1,2\n3,0,4\n5,6,0', /t\.csv:1: .*no "eest"\. Did you mean "east"/],
    ['[1, 2, 3]', 'north,1\nnorth,2\neast,3', /t\.csv:2: "north" is repeated/],
    ['[1, 2, 3]', 'a,b\n1,1\n2,2\n3,3', /t\.csv:1: .*headed "k"/],
  ] as const)('is refused: %#', async ([inline, table, message]) => {
    await expect(withTable(inline, table)).rejects.toThrow(message);
  });
});

test.for([
  [edit('[1, 2, 3]', '[1, 2]'), /:4: "k\[town\]" needs 3 values/],
  [edit('[1, 2, 3]', '{north: 1, south: 2}'), /:4: .*no value for east/],
  [edit('[1, 2, 3]', 'none.csv'), /:4: there is no table/],
  [edit('k[town]: [1, 2, 3]', 'k[town]: 1\n  k[nrth]: 2'), /:5: .*no "nrth"\. Did you mean "north"/],
  [edit('k[town]: [1, 2, 3]', 'k[town]: 1\n  k[i]: 2'), /:5: both "k\[town\]" and "k\[i\]"/],
  [edit('- k[i]*x[i]', '- k[l]'), /:9: the index "l" of k is not set/],
  [edit('- k[i]*x[i]', '- x'), /:9: .*x\[i\], or sum\(j, x\[j\]\)/],
  [edit('- k[i]*x[i]', '- m[i]'), /:9: "m" takes 2 indices/],
  [edit('- k[i]*x[i]', '- x[i + 1]'), /:9: x\[i \+ 1\] reaches 4.*Exclude that case/],
  [edit('- k[i]*x[i]', '- sum(i, x[i])'), /:9: the index "i" is already in use/],
  [edit('- k[i]*x[i]', '- i').replace('parameters:', 'parameters:\n  i: 1'), /:10: "i" is both an index and a name/],
  [edit('  x[i]: sum(j, m[i, j]*x[j]) - k[i]*x[i]', '  x[north]: 0'), /:7: the state "x_south" has no equation/],
  [edit('east]', 'east]\n  age: 3'), /:6: it is not clear which dimensions "m\[i, j\]"/],
  [edit('east]', 'north]'), /:2: .*"north" twice/],
  [TOWNS.slice(TOWNS.indexOf('parameters')), /:2: .*no dimensions/],
  [`${TOWNS}sweep: {k: [1, 2]}`, /:12: .*Sweep one, such as k_north/],
] as const)('an error keeps its line: %#', async ([text, message]) => {
  await expect(load(text)).rejects.toThrow(message);
});

test('the indexed two-city model is the written-out one, operation for operation', async () => {
  const written = await loadStudy('two-city-sirs');
  const indexed = await load(`dimensions: {city: 2}
parameters: ${JSON.stringify(written.document.parameters)}
states: {S[city]: [3, 2.5], I[city]: [1.5, 2.5], R[city]: 2.5}
define:
  contact[i]: S[i]*I[i]/(S[i] + I[i] + R[i])
equations:
  S[i]: a - b*S[i] - beta*contact[i] - alpha1*S[i] + sum(j, (j != i)*alpha1*S[j])
    - sum(j, (j != i)*gamma*alpha1*contact[j]) + alpha2*R[i]
  I[i]: beta*contact[i] + gamma*alpha1*contact[3 - i] - (b + d + alpha1)*I[i] + alpha1*I[3 - i]
  R[i]: d*I[i] - (b + alpha1 + alpha2)*R[i] + alpha1*sum(j, if(j == i, 0, R[j]))
infected: [I]
`);
  const renamed = studyFrom(JSON.parse(JSON.stringify(written.document).replace(/\b([SIR])([12])\b/g, '$1_$2')));
  const rates = ({ model }) => Object.fromEntries(model.states.map((state, i) => [state, model.rates[i].id]));
  expect(rates(indexed)).toEqual(rates(renamed));
  expect(valuesOf(indexed)).toEqual(valuesOf(renamed));
  expect(indexed.model.infected).toEqual(renamed.model.infected);
});
