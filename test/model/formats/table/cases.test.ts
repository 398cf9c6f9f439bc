import { readFileSync } from 'node:fs';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { studyFrom } from '../../../../src/model/study.ts';
import { load } from '../../support.ts';

const MODEL = `parameters: {beta: 1, N: 1, n: 1, d: 1}
states: {I: 1}
equations: {I: beta*N*n*d}
time: {end: 1}
measures: {peak: max(I)}
`;
const CLEAN = 'scenario,beta,I\nCafé,0.25,1200.5\nhigh,1.125,2\n';
const EXPECTED = { scenario: ['Café', 'high'], beta: [0.25, 1.125], initial_I: [1200.5, 2] };

const withTable = (table, more = '', overrides = {}) =>
  load(`${MODEL}cases: t.csv\n${more}`, overrides, { 't.csv': table });
const columnsOf = ({ cases }) =>
  Object.fromEntries([
    ...cases.labels.map(({ column, codes, categories }) => [column, [...codes].map((code) => categories[code])]),
    ...cases.axes.map(({ column, values }) => [column, [...values]]),
  ]);
const german = CLEAN.replaceAll(',', ';').replaceAll('.', ',');
const arrow = (format) =>
  tableToIPC(
    tableFromArrays({ ...EXPECTED, beta: Float32Array.of(0.25, 1.125), initial_I: Float64Array.of(1200.5, 2) }),
    format,
  );

describe('gives the clean result', () => {
  test.for([
    ['CSV', CLEAN],
    ['TSV', CLEAN.replaceAll(',', '\t')],
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['semicolons with decimal commas', german],
    ['points between thousands', german.replace('1200', '1.200')],
    ['spaces between thousands', german.replace('1200', '1\u00a0200')],
    ['commas between thousands', CLEAN.replace('1200.5', '"1,200.5"')],
    ['quoted decimal commas', CLEAN.replace(/(\d+)\.(\d+)/g, '"$1,$2"')],
    ['percentages and exponents', CLEAN.replace('0.25', '25%').replace('1200.5', '1.2005E+03')],
    ['a sep= line', `sep=;\n${german}`],
    ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${german.replaceAll(';', '\t')}`, 'utf16le')],
    ['Windows-1252', Buffer.from(german, 'latin1')],
    ['accents stored apart', CLEAN.normalize('NFD')],
    ['a title and notes', `Scenarios, spring; final\nN,1000\n\n${CLEAN}`],
    ['empty rows', `${CLEAN.replace('high', '\n  \n,,\nhigh')},,\n\n`],
    ['an empty last column', CLEAN.replaceAll('\n', ',\n')],
    ['an empty first column', CLEAN.replace(/^(?=.)/gm, ',')],
    ['stray spaces', CLEAN.replaceAll(',', ' , ')],
    ['spaces before quotes', CLEAN.replace(/[^,\n]+/g, ' "$&"')],
    ['another case', CLEAN.replace('beta,I', 'BETA,i')],
    ['initial_I', CLEAN.replace(',I', ',initial_I')],
    ['I(0)', CLEAN.replace(',I', ',I(0)')],
    ['an Arrow file', arrow('file')],
    ['an Arrow stream', arrow('stream')],
    ['a Feather file as pyarrow saves it, with LZ4', readFileSync('test/data/cases.feather')],
  ] as const)('%s', async ([, table]) => {
    const study = await withTable(table);
    expect(columnsOf(study)).toEqual(EXPECTED);
    expect(study.warnings).toEqual([]);
    expect(columnsOf(studyFrom(JSON.parse(JSON.stringify(study.document))))).toEqual(EXPECTED);
  });

  test.for([
    '{scenario: [Café, high], beta: [1/4, 1.125], I: [1200.5, 2]}',
    '[{scenario: Café, beta: 0.25, I: 1200.5}, {I: 2, beta: 1.125, scenario: high}]',
  ])('cases: %s', async (inline) => {
    expect(columnsOf(await load(`${MODEL}cases: ${inline}`))).toEqual(EXPECTED);
  });

  test.for(['beta\n0,25\n3\n', 'My two cases, at last\nbeta\n0.25\n3'])('one column: %j', async (table) => {
    expect(columnsOf(await withTable(table))).toEqual({ beta: [0.25, 3] });
  });
});

test.for([
  [CLEAN.replace('1.125', ''), /t\.csv:3: row 3, column "beta": the cell is empty/],
  [`title\n\n${CLEAN.replace(',2', '').replace('Café', '"a\nb"')}`, /t\.csv:6: row 6, column "I": the cell is empty/],
  [CLEAN.replace('1.125', '#DIV/0!'), /t\.csv:3: row 3, column "beta": "#DIV\/0!" is not a number/],
  [CLEAN.replace('1.125', 'NaN'), /row 3, column "beta": "NaN" is not a number/],
  [CLEAN.replace('1.125', '"1,125"'), /row 3, column "beta": "1,125" could be 1\.125 or 1125/],
  [german.replace('1,125', '1.125'), /row 3, column "beta": "1\.125" could be/],
  ['beta;I\n1.125;2', /row 2, column "beta": "1\.125" could be/],
  [CLEAN.replaceAll('.', ','), /t\.csv:2: this row has 5 cells.*decimal commas/],
  [CLEAN.replace('beta', 'btea'), /t\.csv:1: the column "btea" .*Did you mean "beta"/],
  [CLEAN.replace('beta', 'beta (%)'), /t\.csv:1: .*Did you mean "beta"/],
  [CLEAN.replace('beta', 'Ｎ'), /t\.csv:1: .*could be "N" or "n"/],
  [CLEAN.replace('beta', 'initial_I'), /t\.csv:1: two columns give "I"/],
  [CLEAN.replace('\n', '\n,per day,people\n'), /row 2, column "beta": "per day" is not a number/],
  [`${CLEAN}Total,1.375,1202.5`, /t\.csv:4: this row holds totals/],
  [CLEAN.replace('high', '"high'), /a quote is never closed/],
  ['beta,I\n', /no rows/],
  ['1,2\n3,4', /no column .* is a parameter or a state/],
  ['', /t\.csv: the table is empty/],
  [arrow('file').subarray(0, 300), /t\.csv: this Arrow file is damaged/],
  [tableToIPC(tableFromArrays({ beta: [1, null] }), 'file'), /row 2, column "beta": the cell is empty/],
] as const)('a doubtful table is refused: %#', async ([table, message]) => {
  await expect(withTable(table)).rejects.toThrow(message);
});

test('other columns are labels, under names that the result has free', async () => {
  const study = await withTable('id,year,status,peak,beta\n007,2020,a,,1\n008,2020,b,x,2');
  expect(columnsOf(study)).toEqual({
    ...{ id: ['007', '008'], year: ['2020', '2020'] },
    ...{ case_status: ['a', 'b'], case_peak: ['', 'x'], beta: [1, 2] },
  });
  expect(study.warnings).toEqual([expect.stringMatching(/"year" holds numbers.*changes nothing/)]);
});

test.for([
  ['Windows-1251', '\xcc\xee\xf1\xea\xe2\xe0'],
  ['GBK', '\xb1\xb1\xbe\xa9'],
  ['Shift JIS', '\x83\x65\x83\x58\x83\x67'],
])('labels in %s bring a warning', async ([, label]) => {
  const study = await withTable(Buffer.from(`city,beta\n${label},1`, 'latin1'));
  expect(columnsOf(study).beta).toEqual([1]);
  expect(study.warnings).toEqual([expect.stringMatching(/t\.csv: .*garbled/)]);
});

test('a name is given by the table, the sweep or a flag, never by two', async () => {
  await expect(withTable(CLEAN, 'sweep: {beta: [1, 2]}')).rejects.toThrow(/m\.yaml:7: "beta" is both swept/);
  const study = await withTable(CLEAN, '', { set: { beta: 3 }, sweep: { I: [1, 2] } });
  expect(columnsOf(studyFrom(study.document))).toEqual({ scenario: EXPECTED.scenario });
  await expect(withTable(CLEAN, '', { end: 'beta' })).rejects.toThrow(/not swept/);
});

test('a column may name one element of an indexed parameter', async () => {
  const study = await load('model: seitr-five-regions\ncases: t.csv', {}, { 't.csv': 'beta[port],U_island\n1,2' });
  expect(columnsOf(study)).toEqual({ beta_port: [1], u_island: [2] });
});
