import { tableToIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../src/api/run.ts';
import { InputError } from '../../src/model/errors.ts';
import { studyFrom } from '../../src/model/study.ts';
import { encodeArrow } from '../../src/results/in-memory.ts';
import { describeStudy } from '../../src/results/metadata.ts';
import { bytesSource, openResult } from '../../src/results/read-result.ts';
import { chartsFor } from '../../src/viewer/charts/choose.ts';
import { digest } from '../../src/viewer/data/digest.ts';
import { svgText } from '../../src/viewer/draw/shape.ts';
import { render } from '../../src/viewer/render.ts';

const AXES = [
  [3],
  [2, 2, 1],
  [1e-9, 1e-3, 10],
  { from: 1, to: 1, count: 3 },
  { from: 0, to: 1, count: 1 },
  { from: 1, to: -1, count: 12 },
  { from: -100, to: -0.1, count: 12, scale: 'log' },
  { from: 1e9, to: 1e9 + 1, count: 12 },
];
const MEASURES = [
  '0',
  '1',
  '-7',
  'log(-1 - abs(a))',
  'sqrt(a)',
  '1/b',
  '1e308*sin(9*a + b)',
  '1e-320*a',
  'exp(-200*a)',
  'a + b',
];

test('awkward axes and values give a sound figure or a plain refusal, in every chart', async () => {
  const axis = fc.constantFrom(...AXES);
  const scale = fc.constantFrom(undefined, undefined, 'log');
  const sweeps = fc.record({
    sweep: fc.record({ a: axis, b: axis, constructor: axis }, { requiredKeys: [] }),
    measure: fc.constantFrom(...MEASURES),
    name: fc.constantFrom('R0', 'a_long_name_for_a_measure_that_fits_no_axis_at_all_however_it_is_turned'),
    cases: fc.constantFrom(undefined, undefined, { label: ['one', 'two'], c: [1, 2] }),
    sample: fc.constantFrom(undefined, undefined, undefined, { count: 1 }, { count: 40 }),
    view: fc.record({ xScale: scale, yScale: scale, colorScale: scale }),
    width: fc.constantFrom(200, 640),
  });
  let drawn = 0;
  await fc.assert(
    fc.asyncProperty(sweeps, async ({ sweep, measure, name, cases, sample, view, width }) => {
      const file = { parameters: { a: 1, b: 1, c: 1, constructor: 1 }, sweep, cases, measures: { [name]: measure } };
      const { table } = await run({ ...file, sample: Object.keys(sweep).length > 0 ? sample : undefined });
      const reader = await openResult(bytesSource(tableToIPC(table, 'file')));
      const { data } = await digest(reader, {}, 'page').catch(refusal);
      for (const chart of data ? chartsFor(data) : []) {
        const drawing = digest(reader, { chart }, 'picture').then(({ data, choice }) =>
          render(data, view, { width, density: 0.3, id: 'x' }, choice),
        );
        const { root } = await drawing.catch(refusal);
        if (root) drawn++;
        if (root) expect(svgText(root, () => '')).not.toMatch(/NaN|Infinity|undefined|(width|height)="-/);
      }
    }),
    { seed: 2, numRuns: 120 },
  );
  expect(drawn).toBeGreaterThan(120);
});

function refusal(error: unknown) {
  if (!(error instanceof InputError)) throw error;
  return {};
}

test.each([{ attractors: 5 }, { attractors: [null] }, { attractors: [], fractions: { values: [] } }])(
  'basins described as %j are called damaged',
  async (fields) => {
    const metadata = { ...describeStudy('basins', studyFrom({ states: { x: 0 }, equations: { x: '-x' } })), ...fields };
    const bytes = encodeArrow([{ name: 'attractor', categories: ['a'] }], [[Float64Array.of(0)]], metadata);
    await expect(digest(await openResult(bytesSource(bytes)), {}, 'page')).rejects.toThrow('damaged');
  },
);
