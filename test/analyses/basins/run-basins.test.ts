import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { steppingOf } from '../../../kernels/integrators/stepping.ts';
import { createLabeller } from '../../../src/analyses/basins/label-rows.ts';
import { labelAttractors } from '../../../src/analyses/basins/match.ts';
import { planBasins } from '../../../src/analyses/basins/plan.ts';
import { surveySlice } from '../../../src/analyses/basins/survey.ts';
import { InputError } from '../../../src/model/errors.ts';
import { studyFrom } from '../../../src/model/study.ts';
import { withEngine } from '../../../src/node/engine/node-engine.ts';
import { loadSolver } from '../../../src/run/recovery.ts';
import { needsBackend, SETUPS } from '../../support/backends.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { metadataOf, readTable } from '../../support/table.ts';
import { closedSirs, modelOf, pointAndCycle, polar } from './models.ts';
import { basinsOf, range, rowsOf } from './support.ts';

test.for(SETUPS)('$backend in $precision finds the edge of a basin', async (setup, context) => {
  await needsBackend(context, setup.backend);
  const result = await basinsOf(pointAndCycle(12), setup);
  expect(result).toMatchObject({ ...setup, accuracy: { ok: true, error: 0, rows_checked: 144 } });
  for (const { initial_x, initial_y, label } of rowsOf(result)) {
    expect(label).toBe(Math.hypot(initial_x, initial_y) < 1 ? 'equilibrium' : 'cycle');
  }
});

test.each([
  ['traps', 'rk4', pointAndCycle(6)],
  ['traps', 'dopri5', pointAndCycle(6)],
  ['families', 'rk4', closedSirs({ S: range(0, 1, 6), I: range(0, 0.5, 6) })],
  ['families', 'dopri5', closedSirs({ S: range(0, 1, 6), I: range(0, 0.5, 6) })],
] as const)('with %s and %s, a row gets the same label and time alone as among others', async (_, method, model) => {
  const plan = planBasins(studyFrom(model, { method }));
  const survey = await surveySlice(plan, 0, undefined, async () => {});
  const classifier = { registries: [survey.registry], ...labelAttractors(plan, [survey]) };
  // Through JSON, as a run that is resumed would get it.
  const labeller = createLabeller(plan, JSON.parse(JSON.stringify(classifier)));
  await withEngine({ threads: 1 }, async (engine) => {
    const solver = await loadSolver(engine, labeller.task, steppingOf(plan.time, 0.02), { isExact: true });
    const together = await labeller.label(solver, plan.rows.take(0, 36), 36);
    expect(new Set(together[1]).size).toBeGreaterThan(8);
    for (let row = 0; row < 36; row++) {
      const alone = await labeller.label(solver, plan.rows.take(row, 1), 1);
      expect(alone.map(([value]) => value)).toEqual(together.map((column) => column[row]));
    }
  });
});

test('an attractor that the first search misses is found from the undecided rows', async () => {
  // Only the second of these starts lies in the basin of the small cycle.
  const cases = Array.from({ length: 2000 }, (_, k) => ({ x: k === 1 ? 1.9 : 2.2 + k / 2500 }));
  let beginnings = 0;
  const result = await basinsOf(polar('-(q - 1)*(q - 4)*(q - 9)/100', '1', 100, {}, { cases }), {
    onProgress({ done }) {
      if (done === 0) beginnings++;
    },
  });
  expect([beginnings, ...result.attractors.map(({ rows }) => rows)]).toEqual([2, 1999, 1]);
});

test('rows that diverge only because of the step fail the check, and a step left open is chosen to suit', async () => {
  const stiff = modelOf({ x: '-1000*(x - y)', y: 'y - y^3' }, 10, { x: [-1, 1], y: [-2, 2] });
  const blown = await basinsOf(stiff, { step: 0.01 });
  expect(blown).toMatchObject({ diverged: 1, accuracy: { ok: false } });
  expect(blown.warnings.join()).toMatch(/step size is too large/);
  expect(await basinsOf(stiff)).toMatchObject({ diverged: 0, undecided: 0, accuracy: { ok: true } });
});

test('an angle that is not declared is pointed out', async () => {
  const result = await basinsOf(modelOf({ x: '1.5 - sin(x)' }, 20, { x: [0, 1] }));
  expect(result.undecided).toBe(1);
  expect(result.warnings.join()).toContain('periodic: {x: 2*pi}');
});

test.each([
  [modelOf({ x: 'if(t < 30, 1, -1)*x + sin(t)' }, 50, { x: [1] }), /not with one fixed period/],
  [modelOf({ x: '-x + exp(-t)' }, 50, { x: [1] }), /not with one fixed period/],
  [modelOf({ x: '-x' }, 1, { x: [1] }, { time: undefined }), /--end/],
  [modelOf({ x: '1' }, 1, { x: [1] }), /no rate depends on a state/],
  [
    modelOf({ x: 'a - x' }, 1, { x: range(0, 1), a: range(0, 1) }, { parameters: { a: 0 }, sample: { count: 8 } }),
    /a=0:1:21/,
  ],
  [modelOf({ x: 'a - x' }, 1, { a: range(0, 1, 5000) }, { parameters: { a: 0 } }), /at most 2000/],
  [modelOf({ x: 'attractor - x' }, 1, { attractor: [1] }, { parameters: { attractor: 0 } }), /two columns/],
])('bad input is refused with its cause: %#', async (model, message) => {
  const error = await basinsOf(model).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a run that is stopped leaves no file', async () => {
  const [controller, out] = [new AbortController(), join(scratchFolder(), 'map.arrow')];
  const stopped = basinsOf(pointAndCycle(8), {
    out,
    signal: controller.signal,
    onProgress: () => controller.abort(new Error('stop')),
  });
  await expect(stopped).rejects.toThrow('stop');
  expect(existsSync(out)).toBe(false);
});

test('the command prints JSON and writes a table that describes itself', () => {
  const sweep = ['--sweep', 'S=0:100', '--sweep', 'I=0:10', '--sample', '256'];
  const { status, stdout, cwd } = episweep(['basins', 'saturated-treatment', ...sweep, '--backend', 'wasm', '--json']);
  expect(status).toBe(0);
  const { attractors, diverged, undecided } = JSON.parse(stdout);
  expect([diverged, undecided]).toEqual([0, 0]);
  expect(attractors[1].interval[0]).toBeLessThan(0.551);
  expect(attractors[1].interval[1]).toBeGreaterThan(0.551);
  const table = readTable(join(cwd, 'saturated-treatment-basins.arrow'));
  expect(table.schema.fields.map(({ name }) => name)).toEqual([
    'initial_S',
    'initial_I',
    'attractor',
    'time_to_arrive',
  ]);
  expect(metadataOf(table)).toMatchObject({ kind: 'basins', attractors });
});

test('one case with a total of its own is not given the equilibrium of the others', async () => {
  const cases = Array.from({ length: 2000 }, (_, k) => ({ S: k === 1 ? 0.1 : 0.8, I: 0.1 }));
  const labels = rowsOf(await basinsOf(closedSirs({}, { cases }))).map(({ label }) => label);
  expect(labels.slice(0, 3)).toEqual(['endemic family', 'disease-free family', 'endemic family']);
});

test('a start where a rate is undefined diverges, and the cause is given', async () => {
  const result = await basinsOf(modelOf({ x: '1 - x*x/x' }, 20, { x: [0, 2] }));
  expect(rowsOf(result).map(({ label }) => label)).toEqual(['diverged', 'equilibrium']);
  expect(result.warnings.join()).toMatch(/undefined at their initial condition/);
});
