import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DateDay, Table, TimestampMillisecond, tableToIPC, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { studyFrom } from '../../../../src/model/study.ts';
import { expectClose } from '../../../support/close.ts';
import { episweep } from '../../../support/command.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { load, ratesOf } from '../../support.ts';

const DATED = '{start: 2020-03-01, end: 2020-03-15}';
const model = (input = '', time = DATED) =>
  `states: {x: 0}\nequations: {x: m}\ninputs: {m: {file: t.csv${input}}}\ntime: ${time}\n`;
const withTable = (table, input = '', time = DATED) => load(model(input, time), {}, { 't.csv': table });
const sheet = (dates) => `when,m\n${dates.map((date, i) => `"${date}",${2 ** i}\n`).join('')}`;
const ISO = ['2020-03-01', '2020-03-08', '2020-03-15'];
const INLINE = { m: { times: ISO, values: [1, 2, 4] } };

test.for([
  '2020-03-DD',
  '2020/3/D',
  'DD/03/2020',
  'D.3.2020',
  '3/D/20',
  'DD/03/20',
  'D Mar 2020',
  'DD-Mar-20',
  'DDMAR2020',
  'March D, 2020',
  'Sunday, Dth of March 2020',
  'Sun 3/D/2020 12:00:00 AM',
  '202003DD',
  '2020-03-DD 00:00:00',
  '2020-03-DDT00:00:00.000Z',
  '2020-03-DDT00:00:00+01:00',
])('dates like %s', async (form) => {
  const dates = [1, 8, 15].map((day) => form.replace('DD', `${day}`.padStart(2, '0')).replace('D', `${day}`));
  const study = await withTable(sheet(dates));
  expect(study.document.inputs).toEqual(INLINE);
  expect(study.warnings).toEqual([]);
});

const arrow = (type) =>
  tableToIPC(
    new Table({
      on: vectorFromArray(
        ISO.map((date) => new Date(date)),
        type,
      ),
      v: vectorFromArray([1, 2, 4]),
    }),
  );

test.for([
  ['newest first', 'date,v\n2020-03-15,4\n2020-03-08,2\n2020-03-01,1', ''],
  ['no header', '2020-03-01,1\n2020-03-08,2\n2020-03-15,4', ''],
  ['row numbers', ',v,date\n1,1,2020-03-01\n2,2,2020-03-08\n3,4,2020-03-15', ''],
  ['days', 'day;v\n0;1,0\n7;2,0\n14;4,0', ''],
  ['named columns', 'Title\n\nA,At Work,c\n0,1,5\n7,2,5\n14,4,5', ', time: a, value: at work'],
  ['Arrow dates', arrow(new DateDay()), ''],
  ['Arrow timestamps', arrow(new TimestampMillisecond()), ''],
] as const)('a table with %s', async ([, table, keys]) => {
  expect((await withTable(table, keys)).document.inputs).toEqual(INLINE);
});

test('a time of day is a fraction, also before the start', async () => {
  const study = await withTable(sheet(['2020-02-29 6:00 pm', '2020-03-15 18:00']));
  expectClose(ratesOf(studyFrom(study.document), 0).x, 1 + 0.25 / 15, 1e-14);
});

test.for([
  [sheet(['01/03/2020', '02/03/2020']), /t\.csv:2: row 2.*could be 2020-03-01 or 2020-01-03.*year-month-day/],
  [sheet(['20-03-01', '20-03-15']), /:2: .*could be 2001-03-20 or 2020-03-01/],
  [sheet(['13/03/2020', '03/14/2020']), /both orders/],
  [sheet(['2020-02-28', '2020-02-30']), /:3: .*not a valid date/],
  [sheet([0, 1, 2, 1]), /:5: .*repeats the time of row 3/],
  [sheet([0, 2, 1, 3]), /:4: .*out of order/],
  [sheet([43891, 43892]), /:2: .*spreadsheet/],
  [sheet([0, 'Total']), /:3: .*not a number or a date/],
  ['week,v\n0,1\n1,2', /times are in days/],
  ['t,a,b\n0,1,2', /which column has the values/],
  ['t,a\n0,1\n1,lots', /:3: .*not a number|which column/],
  ['t,m\n0,NA', /no values/],
  ['t,m', /no rows/],
] as const)('%j is refused', async ([table, message]) => {
  await expect(withTable(table)).rejects.toThrow(message);
});

test('without a dated start, dates are refused in any form', async () => {
  await expect(withTable(sheet(ISO), '', '{end: 9}')).rejects.toThrow(/:2: .*time\.start must be a date/);
  await expect(withTable(sheet([20200301, 20200302]), '', '{end: 9}')).rejects.toThrow(/If they are dates/);
});

test.for([
  ['t,m\n0,0\n7,NA\n14,14', /:3: .*no value in row 3/],
  ['t,m\n0,0\n1,1\n2,2\n14,14', /:5: .*gap from 2020-03-03 to 2020-03-15/],
  ['t,m\n0,0\n10,10', /to 2020-03-11, and the run is from 2020-03-01 to 2020-03-15/],
] as const)('%j brings a warning', async ([table, warning]) => {
  const study = await withTable(table);
  expect(study.warnings).toEqual([expect.stringMatching(warning)]);
  expect(ratesOf(study, 7).x).toBe(7);
});

const regions = (inputs, table, labels = '[north, south]') =>
  load(
    `dimensions: {region: ${labels}, other: ${labels}}\nstates:\n  x[i in region]: 0\nequations:\n  x[i]: m[i]\ninputs:\n  ${inputs}\ntime: {end: 2}`,
    {},
    { 't.csv': table },
  );

test.for([
  ['wide', 't,South,m_north\n0,10,1\n2,30,3'],
  ['long', 'where,t,v\nsouth,0,10\nnorth,0,1\nwest,0,7\nnorth,2,3\nsouth,4,50'],
  ['long, with numbers as labels', 't,g,v\n0,1,1\n0,2,10\n2,1,3\n2,2,30', '2'],
])('one input for each label: %s', async ([, table, labels]) => {
  const study = await regions('m[region]: {file: t.csv}', table, labels);
  for (const one of [study, studyFrom(study.document)]) expect(Object.values(ratesOf(one, 1))).toEqual([2, 20]);
});

test('a label needs data, unless another entry gives it', async () => {
  const table = 't,north\n0,1\n2,3';
  await expect(regions('m[region]: {file: t.csv}', table)).rejects.toThrow(/no column for "south"/);
  await expect(regions('m[region]: {file: t.csv, label: g}', 't,g,v\n0,north,1')).rejects.toThrow(/no row has "south"/);
  const study = await regions('m[region]: {file: t.csv}\n  m[south]: {times: [0], values: [5]}', table);
  expect(ratesOf(study, 1)).toEqual({ x_north: 2, x_south: 5 });
});

test('a table is found through model:, is never overwritten, and travels in the result', () => {
  const base = scratchFolder({ 'm.yaml': model(), 't.csv': sheet(ISO) });
  const cwd = scratchFolder({ 's.yaml': `model: ${join(base, 'm.yaml')}` });
  expect(episweep(['run', 's.yaml', '-o', join(base, 't.csv')], { cwd }).stderr).toMatch(/would replace it/);
  expect(readFileSync(join(base, 't.csv'), 'utf8')).toBe(sheet(ISO));
  expect(episweep(['run', 's.yaml', '-o', 'r.arrow'], { cwd }).status).toBe(0);
  rmSync(base, { recursive: true });
  const [, row] = episweep(['run', 'r.arrow', '-o', '-'], { cwd }).stdout.split('\n');
  expectClose(Number.parseFloat(row), 7 * 1.5 + 7 * 3, 1e-6);
});

test('dates in a table of cases are days since the start', async () => {
  const days = async (table, time = DATED) => {
    const text = `parameters: {day: ${time === DATED ? '2020-03-02' : 1}}\nstates: {x: 0}\nequations: {x: day}\ntime: ${time}\ncases: t.csv`;
    return [...(await load(text, {}, { 't.csv': table })).cases.axes[0].values];
  };
  expect(await days('name,day\na,23/03/2020\nb,01/04/2020\nc,5')).toEqual([22, 31, 5]);
  expect(await days('day\n20200323')).toEqual([22]);
  expect(await days('day\n23 Mar 2020\n1 Apr 2020')).toEqual([22, 31]);
  expect(await days(tableToIPC(new Table({ day: vectorFromArray([new Date('2020-03-23')], new DateDay()) })))).toEqual([
    22,
  ]);
  await expect(days('day\n43913')).rejects.toThrow(/spreadsheet/);
  await expect(days('day\n2020-03-23', '{end: 1}')).rejects.toThrow(/time\.start must be a date/);
});
