import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../../kernels/integrators/stepping.ts';
import { basins, bifurcate, run, sensitivity, simulate } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { casePath } from '../support/cases.ts';
import { expectClose } from '../support/close.ts';
import { episweep } from '../support/command.ts';
import { columnOf } from '../support/table.ts';

const modelOf = (equations, states, end: number, rest = {}) => ({ states, equations, time: { end }, ...rest });

describe.for(['auto', ...METHOD_NAMES] as const)('%s', (method) => {
  test('a stage that overshoots zero under a fractional power does not kill the row', async () => {
    const { table, warnings } = await run(casePath('fractional-power'), { method });
    for (const [row, peak] of [295.1429, 438.1512, 484.7755].entries())
      expectClose(columnOf(table, 'peak')[row], peak, 1e-5);
    expect(warnings).toEqual([]);
  });

  test('a tank drains in a finite time, and stays empty', async () => {
    const tank = modelOf({ h: '-sqrt(h)' }, { h: 1 }, 5, {
      measures: { out: 'integral(sqrt(h))', flow: 'min(sqrt(h))' },
    });
    const [{ h, out, flow }] = (await run(tank, { method })).table;
    expect([h, out, flow]).toEqual([0, 1, 0].map((value) => expect.closeTo(value, 5)));
  });

  test.for([
    [{ x: '-1', y: 'sqrt(x)' }, { x: 1, y: 0 }, /equation of y, sqrt\(x\) is undefined at t = 1, x = -/],
    [{ x: '-1', y: 'log(x)' }, { x: 2.005, y: 0 }, /equation of y, log\(x\) is undefined at t = 2\.005, x = /],
    [{ x: '1', y: 'sqrt(x)' }, { x: -1e-9, y: 0 }, /sqrt\(x\) is undefined at t = 0, x = -1e-9/],
    [{ v: 'v/(1 - exp(-v)) - 2*v' }, { v: 0 }, /v\/\(1 - exp\(-v\)\) is undefined at t = 0, v = 0/],
  ] as const)('an undefined rate is named, with its time and state: %j', async ([equations, states, message]) => {
    const { table, warnings, accuracy } = await run(modelOf(equations, states, 10), { method });
    expect(columnOf(table, 'status')).toEqual(['undefined']);
    expect(warnings.join()).toMatch(message);
    expect(accuracy).toMatchObject({ ok: false, rows_checked: 0 });
  });

  test.for(['x^2', 'exp(x)', '100*x', 'x*sqrt(x)'])("x' = %s really diverges", async (rate) => {
    const { table, accuracy } = await run(modelOf({ x: rate }, { x: 1 }, 10), { method });
    expect(columnOf(table, 'status')).toEqual(['diverged']);
    expect(accuracy).toMatchObject({ ok: false, rows_checked: 0 });
  });

  test('an epidemic recovers from a trough far below atol', async () => {
    const { table, warnings } = await run(casePath('deep-trough'), { method });
    for (const [row, day] of [106.5079, 180.5639, 277.1118].entries())
      expectClose(columnOf(table, 'rebound')[row], day, 1e-5);
    expect(warnings).toEqual([]);
  });

  test('so does any population', async () => {
    const seasons = modelOf({ x: '-60*sin(t)*x' }, { x: 1 }, 2 * Math.PI);
    expectClose(columnOf((await run(seasons, { method })).table, 'x')[0], 1, 1e-4);
  });

  test('a measure that is undefined leaves its row alone', async () => {
    const decay = modelOf({ x: '-1' }, { x: 1 }, 2, { measures: { odd: 'integral(log(x))' } });
    expect([...(await run(decay, { method })).table][0].toJSON()).toEqual({
      x: expect.closeTo(-1, 9),
      odd: null,
      status: 'ok',
    });
  });
});

test('a pole of the rates is no divergence', async () => {
  const { table, warnings } = await run(modelOf({ x: '-1/x' }, { x: 1 }, 1));
  expect(columnOf(table, 'status')).toEqual(['undefined']);
  expect(warnings.join()).toMatch(/1\/x is undefined at t = 0\.5/);
});

test('a trough that a given atol hides is named, with an atol that works', async () => {
  const { document } = await loadStudy(casePath('deep-trough'));
  const time = { end: 400, method: 'dopri5', atol: 1e-12 } as const;
  const { accuracy } = await run({ ...document, time });
  expect(accuracy).toMatchObject({ ok: false, advice: expect.stringContaining('falls below atol') });
  const { table } = await run({ ...document, time: { ...time, ...accuracy.suggested } });
  expectClose(columnOf(table, 'rebound')[2], 277.1118, 1e-5);
});

test('a check that compared nothing does not say that it passed', () => {
  for (const command of ['run', 'simulate', 'basins']) {
    const { stdout, stderr } = episweep([command, casePath('removable-singularity')]);
    expect([stdout.includes('passed'), stderr.includes('could not be made')], command).toEqual([false, true]);
  }
});

describe('a measure that is zero but for rounding', () => {
  test('neither fails the check nor shortens the step', async () => {
    const { document } = await loadStudy(casePath('residual-measure'));
    const [plain, result] = [
      await run({ ...document, measures: { half: document.measures.half } }),
      await run(document),
    ];
    expect(result).toMatchObject({ step: plain.step, accuracy: { ok: true }, warnings: [] });
    expectClose(result.columns[2].max, 0, 0, 1e-5);
  });

  test('also inside a measure over time', async () => {
    const spring = modelOf({ x: 'v', v: '-x' }, { x: 1, v: 0 }, 20);
    const result = await run(spring, { measures: { drift: 'max(abs(x^2 + v^2 - 1))' } });
    expect(result).toMatchObject({ step: (await run(spring)).step, accuracy: { ok: true } });
  });

  test('but a small difference that is not zero is still held to its own size', async () => {
    const decay = modelOf({ x: '-x' }, { x: 1 }, 1, { measures: { gap: 'final(x) - exp(-1) - 1e-7' } });
    const { table, accuracy } = await run(decay, { step: 0.02 });
    expect(Math.abs(columnOf(table, 'gap')[0] / -1e-7 - 1)).toBeGreaterThan(1e-4);
    expect(accuracy.ok).toBe(false);
  });
});

describe('a state of an epidemic model that turns negative is named', () => {
  const sweep = { beta: { from: 0.4, to: 0.5, count: 3 } };
  test.for([
    ['run', (source) => run(source)],
    ['simulate', (source) => simulate(source)],
    ['orbit', (source) => bifurcate(source, { orbit: true, sweep })],
    ['sensitivity', (source) => sensitivity(source, { sweep, sample: { count: 16 } })],
    ['basins', (source) => basins(source, { sweep: { I: [10, 20] } })],
  ] as const)('by %s', async ([, command]) => {
    expect((await command(casePath('negative-people'))).warnings).toContainEqual(
      expect.stringMatching(/^R turns negative/),
    );
  });

  test('even if only for a while, and in one row of many', async () => {
    const doses = Array.from({ length: 5000 }, (_, row) => (row === 1234 ? 3 : 0.1));
    const document = modelOf({ S: '1 - S - doses*I', I: '-I' }, { S: 0.5, I: 1 }, 30, {
      parameters: { doses: 0 },
      infected: ['I'],
    });
    expect((await run(document, { sweep: { doses } })).warnings).toEqual([expect.stringMatching(/^S turns negative/)]);
    expect((await run(document, { sweep: { doses: [0.1, 1] } })).warnings).toEqual([]);
  });
});

test('basins lists a stable equilibrium that no start reaches', async () => {
  const { attractors } = await basins(modelOf({ x: 'x - x^3' }, { x: 1 }, 30), { sweep: { x: [0.5, 2] } });
  expect(attractors.map(({ state, fraction }) => [Number(state.x.toFixed(9)), fraction]).sort()).toEqual([
    [-1, 0],
    [1, 1],
  ]);
});
