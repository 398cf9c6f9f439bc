import { describe, expect, test } from 'vitest';
import { columnsOf } from '../../src/backends/kernel.ts';
import { thresholdProgram } from '../../src/epidemic/kernel/threshold-program.ts';
import { compileRowMeasures, REGIMES } from '../../src/epidemic/row-measures.ts';
import { analyze, run } from '../../src/index.ts';
import { withEngine } from '../../src/node/engine/node-engine.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { seededRandom } from '../../src/numerics/random/random.ts';
import { needsBackend } from '../support/backends.ts';
import { casePath } from '../support/cases.ts';
import { expectClose } from '../support/close.ts';
import { randomEpidemic } from '../support/random-epidemics.ts';
import { columnOf } from '../support/table.ts';

const MEASURES = { R0: 'reproduction_number()', regime: 'regime()' };
const SEEDS = Array.from({ length: Number(process.env.EPISWEEP_EPIDEMICS ?? 16) }, (_, k) => k + 1);

/** The kernel's own columns, the last of which marks the rows that it leaves. */
async function byKernel(model, inputs, wanted, backend = 'wasm') {
  const program = thresholdProgram(model, Object.keys(inputs), wanted);
  const columns = Object.values(inputs);
  const chunk = { rows: columns[0].length, inputs: columns, settings: new Map(), outputs: wanted.length + 1 };
  return (
    program &&
    withEngine({ backend, threads: 1 }, async (engine) =>
      columnsOf(await (await engine.load(() => program, chunk)).run(chunk), chunk.rows),
    )
  );
}

const drawn = (seed, rows, ranges) => {
  const random = seededRandom(seed);
  const column = ([low, high]) => Float64Array.from({ length: rows }, () => low * (high / low) ** random());
  return Object.fromEntries(Object.entries(ranges).map(([name, range]) => [name, column(range)]));
};

test.for(SEEDS)('random epidemic %i has the R0 of the scalar code, and the regime of analyze', async (seed) => {
  const { model } = await loadStudy(randomEpidemic(seed));
  const [rows, searched] = [200, 10];
  const inputs = drawn(seed, rows, { b: [0.5, 8], q: [0.2, 4] });
  const scalar = compileRowMeasures(model, ['b', 'q'], ['reproduction_number', 'regime']);
  const [R0, regime] = scalar(Object.values(inputs), rows).columns;
  expect(scalar(Object.values(inputs), searched, true).columns[1]).toEqual(regime.slice(0, searched));

  const [compiled, left] = await byKernel(model, inputs, ['reproduction_number']);
  expect(left.filter(Boolean).length).toBeLessThan(rows / 10);
  for (const row of R0.keys()) if (!left[row]) expectClose(compiled[row], R0[row], 1e-10);
  const [labels = [], unsettled] = (await byKernel(model, inputs, ['regime'])) ?? [];
  for (const row of labels.keys()) if (!unsettled[row]) expect(REGIMES[labels[row]]).toBe(REGIMES[regime[row]]);
});

describe.for(['wasm', 'native'])('%s', (backend) => {
  test.for([
    ['two-city-sirs', { beta: [0.05, 1], gamma: [0.01, 1] }],
    ['dengue-sirs', { beta_h: [0.003, 1], mu_v: [0.01, 0.1] }],
    ['seitr-two-regions', { beta1: [0.01, 1], beta2: [0.01, 1] }],
    ['saturated-treatment', { beta: [0.002, 0.05], k: [0.01, 2] }],
  ])('the kernel settles nearly all of a regime map of %s', async ([name, ranges], context) => {
    await needsBackend(context, backend);
    const [{ model }, inputs, wanted] = [
      await loadStudy(name),
      drawn(1, 1000, ranges),
      ['reproduction_number', 'regime'],
    ];
    const [R0, regime, left] = await byKernel(model, inputs, wanted, backend);
    const { columns } = compileRowMeasures(model, Object.keys(inputs), wanted)(Object.values(inputs), 1000);
    expect(left.filter(Boolean).length).toBeLessThan(10);
    for (const row of [...left.keys()].filter((k) => !left[k])) {
      expectClose(R0[row], columns[0][row], 1e-13);
      expect(regime[row]).toBe(columns[1][row]);
    }
  });
});

test.for([3, 24])('a cycle of %i hosts has the geometric mean of their reproduction numbers', async (hosts) => {
  const { model } = await loadStudy({
    dimensions: { host: hosts },
    parameters: { b: 1 },
    states: { 'S[i]': 1, 'I[i]': 0 },
    define: { 'new[i]': `if(i == 1, b*I[${hosts}], I[i - 1])*S[i]` },
    equations: { 'S[i]': '1 - S[i] - new[i]', 'I[i]': 'new[i] - I[i]/2' },
    infected: ['I'],
  });
  const b = Float64Array.of(0.01, 0.7, 30);
  const [R0, left] = await byKernel(model, { b }, ['reproduction_number']);
  expect([...left]).toEqual([0, 0, 0]);
  for (const row of b.keys()) expectClose(R0[row], 2 * b[row] ** (1 / hosts), 1e-13);
});

test('rows at the threshold, and rows with no R0, are left to the scalar code', async () => {
  const sweep = { beta: { from: 0, to: 0.044, count: 5001 }, d: [0.1, -0.1] };
  const { table, warnings } = await run({
    model: 'saturated-treatment',
    time: { end: 1, step: 1 },
    sweep,
    measures: MEASURES,
  });
  expect(table.get(5000).toJSON()).toMatchObject({ beta: 0.022, regime: 'critical' });
  expect(table.getChild('R0').nullCount).toBe(5001);
  expect(warnings.join()).toMatch(/no disease-free equilibrium/);
});

test('R0 may stand inside a measure of the trajectory', async () => {
  const measures = { herd: 'time_when(S < 1/reproduction_number())', top: 'time_of_max(I)' };
  const { table } = await run({
    parameters: { beta: 0.3 },
    states: { S: 0.999, I: 0.001 },
    equations: { S: '-beta*S*I', I: 'beta*S*I - 0.1*I' },
    infected: ['I'],
    time: { end: 200 },
    sweep: { beta: [0.2, 0.5] },
    measures,
  });
  for (const { herd, top } of table) expectClose(herd, top, 1e-5);
});

describe('the regime is complete', () => {
  const range = (from, to, count) => ({ from, to, count });
  test.for([
    ['immune-control', { r: range(1.5, 8, 14), c: range(2, 8, 13) }, 24],
    ['allee-host', { sigma: range(1, 8, 71) }, 27],
  ])('%s has as many bistable rows as SciPy finds', async ([name, sweep, count]) => {
    const { table, regime_check, accuracy } = await run(casePath(name), { sweep, measures: MEASURES });
    expect(columnOf(table, 'regime').filter((regime) => regime === 'bistable')).toHaveLength(count);
    expect([accuracy.ok, regime_check.rows_wrong, regime_check.rows_checked > 5]).toEqual([true, 0, true]);
  });

  test('or the check says that it is not', async () => {
    // Behaviour has two steady levels of its own, and the curve of equilibria keeps to one.
    const { accuracy, warnings, table } = await run({
      parameters: { beta: 3 },
      states: { S: 0.9, I: 0.1, x: 1 },
      equations: { S: '1 - beta*x*S*I - S', I: 'beta*x*S*I - 2*I', x: '1 - x + 30*I^2*x^6/(1000 + x^6)*20' },
      infected: ['I'],
      sweep: { beta: { from: 0.5, to: 4, count: 8 } },
      measures: MEASURES,
    });
    const labels = [];
    for (const { beta } of table)
      labels.push((await analyze(JSON.parse(table.schema.metadata.get('episweep')).model, { set: { beta } })).regime);
    if (accuracy.ok) expect(columnOf(table, 'regime')).toEqual(labels);
    else expect(warnings.join()).toMatch(/Do not trust "regime". A wider search/);
  });
});

test('analyze finds an equilibrium with a state of 1e-36', async () => {
  const { equilibria } = await analyze({
    states: { v: 0, m: 0.5 },
    equations: { v: '-80 - v + 50*m', m: '1/(1 + exp(3 - v)) - m' },
  });
  expectClose(equilibria[0].state.m, Math.exp(-83), 1e-9);
});
