import { expect, test } from 'vitest';
import { lower } from '../../kernels/compile/lower.ts';
import { forCpu, withNumbersAsSettings } from '../../kernels/compile/prepare.ts';
import { roll } from '../../kernels/compile/roll.ts';
import { METHOD_NAMES, steppingOf } from '../../kernels/integrators/stepping.ts';
import { printC } from '../../kernels/targets/c.ts';
import { printWasm } from '../../kernels/targets/wasm/print.ts';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { instantiateWasm } from '../../src/backends/wasm/instantiate.ts';
import { run } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { needsBackend } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';

const BUSY = {
  parameters: { beta: 0.3, contact: 1 },
  states: { S: 0.999, I: 0.001 },
  inputs: { u: { times: [0, 9, 30], values: [1, 0.8, 1.1] } },
  equations: { S: '-beta*contact*u*S*I^0.9 + 0.01*sin(t)^2', I: 'beta*contact*u*S*I^0.9 - 0.1*I' },
  events: { close: { when: 'I > 0.05', set: { contact: 0.2 } }, open: { at: 20, every: 10, set: { contact: 1 } } },
  time: { end: 50 },
  sweep: { beta: { from: 0.2, to: 0.6, count: 19 } },
  measures: { peak: 'max(I)', week: 'max(per(I, 7))', first: 'time_when(I > 0.002)' },
};

/** Enough groups for the rows of its matrix to be jammed, with some left over. */
const DENSE = {
  dimensions: { age: 35 },
  parameters: { beta: 0.3, 'contact[i, j]': '(1.5 + sin(i + 0.37*j*j))/35' },
  states: { 'I[i]': '0.001*i' },
  equations: { 'I[i]': 'beta*(1 - I[i])*sum(j, contact[i, j]*I[j]) - 0.2*I[i]' },
  time: { end: 10 },
  sweep: { beta: { from: 0.2, to: 0.6, count: 19 } },
};

/** Each state decays at a rate of its own, and feeds the mean of them all. */
const decays = (count, k = 0.01) => ({
  dimensions: { part: count },
  parameters: { scale: 1, k },
  states: { 'x[i]': 1, y: 0 },
  equations: { 'x[i]': '-scale*k*i*x[i]', y: `sum(j, k*j*x[j])/${count}` },
  time: { end: 1, step: 0.002 },
  sweep: { scale: [0.5, 1] },
});

async function sourceOf(document) {
  const plain = lower(planSweep(await loadStudy(document)).task.program('rk4', 'f64'));
  const { listing, depth } = forCpu(plain, { bytes: 64, registers: 32 }, true);
  return printC(withNumbersAsSettings(listing).listing, { lanes: 8, depth });
}

test.for([
  ...METHOD_NAMES.flatMap((method) => ['f64', 'f32'].map((precision) => [method, precision, 'events', BUSY])),
  ['rk4', 'f64', 'dense', DENSE],
])('a rolled listing gives the bits of the straight one: %s %s %s', async ([method, precision, , document]) => {
  const { task, rows, outputs } = planSweep(await loadStudy(document));
  const listing = lower(task.program(method, precision));
  const settings = task.settings(steppingOf({ method }, 0.5));
  const results = [];
  for (const [form, depth] of [
    [listing, 1],
    [listing, 3],
    [roll(listing), 4],
  ]) {
    const { bytes, firstFreeByte } = printWasm(form, depth);
    const layout = { precision, group: depth * (precision === 'f64' ? 2 : 4), settings: listing.settingNames };
    const kernel = await instantiateWasm({
      kind: 'wasm',
      module: new WebAssembly.Module(bytes),
      firstFreeByte,
      layout,
    });
    results.push(kernel({ rows: 19, inputs: rows.take(0, 19), settings, outputs: outputs.length }));
  }
  expect(results[0].every(Number.isFinite)).toBe(true);
  expect(results.slice(1)).toEqual([results[0], results[0]]);
});

test.for(['wasm', 'native'])('a model of 600 states has its closed form on %s', async (backend, context) => {
  await needsBackend(context, backend);
  const { table } = await run(decays(600), { backend });
  for (const row of table) {
    const finals = Array.from({ length: 600 }, (_, i) => Math.exp(-row.scale * 0.01 * (i + 1)));
    for (const [i, x] of finals.entries()) expectClose(row[`x_${i + 1}`], x, 1e-8);
    expectClose(row.y, finals.reduce((sum, x) => sum + 1 - x, 0) / 600 / row.scale, 1e-8);
  }
});

test.for(['wasm', 'native'])(
  'a dense model in a loop of stages has its closed form on %s',
  async (backend, context) => {
    await needsBackend(context, backend);
    // Each row of the matrix adds up to 1, so that equal states stay equal.
    const { table } = await run(
      {
        dimensions: { part: 60 },
        parameters: { k: 1, 'share[i, j]': '(1 + 0.5*sin(2*pi*(i + j)/60))/60' },
        states: { 'x[i]': 1 },
        equations: { 'x[i]': 'k*cos(t)*sum(j, share[i, j]*x[j])' },
        time: { end: 1, step: 0.01 },
        sweep: { k: [0.5, 1] },
      },
      { backend, method: 'rk4' },
    );
    for (const row of table)
      for (const i of [1, 33, 60]) expectClose(row[`x_${i}`], Math.exp(row.k * Math.sin(1)), 1e-9);
  },
);

test('code does not grow with a large model, nor change with a parameter', async () => {
  const [some, more] = [await sourceOf(decays(400)), await sourceOf(decays(900))].map(
    (source) => source.split('\n').length,
  );
  expect(more).toBeLessThan(1.5 * some);
  expect(await sourceOf(decays(3, 0.0123))).toBe(await sourceOf(decays(3, 0.0456)));
});
