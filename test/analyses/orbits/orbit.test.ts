import { describe, expect, it } from 'vitest';
import { bifurcate } from '../../../src/api/bifurcate.ts';
import { needsBackend, SETUPS } from '../../support/backends.ts';
import { expectClose } from '../../support/close.ts';
import { casesWith } from '../../support/reference.ts';
import { metadataOf } from '../../support/table.ts';
import { rowsOf } from '../branches/support.ts';

const orbit = true;
/** A circle of radius sqrt(p), gone round once in pi, on which x is largest where y is zero. */
const circle = {
  parameters: { p: 1 },
  states: { x: 0.5, y: 0 },
  equations: { x: 'p*x - 2*y - x*(x^2 + y^2)', y: '2*x + p*y - y*(x^2 + y^2)' },
  time: { end: 100 },
};
/** In the long run x = p (cos t + sin t)/2. */
const forced = { parameters: { p: 1, w: 1 }, states: { x: 3 }, equations: { x: 'p*cos(w*t) - x' }, time: { end: 120 } };
const rossler = {
  parameters: { c: 5.7 },
  states: { x: 1, y: 1, z: 0 },
  equations: { x: '-y - z', y: 'x + 0.2*y', z: '0.2 + z*(x - c)' },
  time: { end: 1500 },
};

describe.for(SETUPS)('on $backend in $precision', (setup) => {
  const tolerance = setup.precision === 'f32' ? 1e-4 : 2e-5;

  it('records the extrema of a cycle, and one row for a state of rest', async (context) => {
    await needsBackend(context, setup.backend);
    const result = await bifurcate(circle, { orbit, sweep: { p: [-1, 0.5, 1, 2] }, ...setup });
    expect(result).toMatchObject({ ...setup, warnings: [], accuracy: { ok: true }, variable: 'x', period: null });
    const [rest, ...rows] = rowsOf(result);
    expect(rest).toMatchObject({ p: -1, x: expect.closeTo(0, 12), extremum: null, behaviour: 'steady' });
    // The second half of the span holds 16 turns.
    expect(rows).toHaveLength(3 * 32);
    for (const [i, { p, x, y, extremum, cycle_length }] of rows.entries()) {
      expectClose(x, (extremum === 'max' ? 1 : -1) * Math.sqrt(p), tolerance);
      expectClose(y, 0, 0, 1e-3);
      expect([extremum, cycle_length]).toEqual([i % 2 ? 'min' : 'max', 1]);
    }
  });

  it('takes one sample each period', async (context) => {
    await needsBackend(context, setup.backend);
    const result = await bifurcate(forced, { orbit, period: '2*pi/w', sweep: { p: [1, 2, 3] }, ...setup });
    expect(result).toMatchObject({ rows: 30, warnings: [], ranges: [{ from: 1, to: 3, cycle_length: 1 }] });
    for (const { p, x } of rowsOf(result)) expectClose(x, p / 2, tolerance);
  });
});

describe('periods', () => {
  // From SciPy's odeint (rtol 1e-12) at t = 500. The period-4 values of reference.json differ from these by up to
  // 1.4e-5, as those of a run that is still closing in on the cycle do.
  const SETTLED: Record<number, number[]> = {
    1: [0.056407726],
    2: [0.053344598, 0.065771247],
    4: [0.052731914, 0.054118663, 0.065196464, 0.068162571],
  };

  it.each(casesWith('S_at_whole_years'))(
    'gives period $period for seasonal-seir',
    async ({ name, set, period, S_at_whole_years }) => {
      const result = await bifurcate(name, { orbit, period: 1, sweep: { forcing: [set.forcing] } });
      const samples = rowsOf(result).map(({ S }): number => S);
      const cycle = samples.slice(-period).sort();
      for (const [i, S] of samples.entries()) expectClose(S, samples[i % period], 0, 1e-6);
      for (const [i, S] of cycle.entries()) {
        expectClose(S, SETTLED[period][i], 0, 1e-7);
        expectClose(S, S_at_whole_years[i], 0, period === 4 ? 1.5e-5 : 0.5e-5);
      }
      expect(result).toMatchObject({
        recorded: [150, 200],
        ranges: [{ cycle_length: period }],
        accuracy: { ok: true },
      });
      expect(metadataOf(result.table)).toMatchObject({ kind: 'orbit', parameter: 'forcing', period: 1, variable: 'I' });
    },
  );

  it.each(['rk4', 'dopri5'] as const)(
    "follows Rössler's period doubling into chaos with %s, and passes the check",
    async (method) => {
      const result = await bifurcate(rossler, { orbit, method, sweep: { c: [2.5, 3.5, 4, 5.7] } });
      expect(result.ranges.map(({ behaviour, cycle_length }) => cycle_length ?? behaviour)).toEqual([
        1,
        2,
        4,
        'irregular',
      ]);
      expect(result).toMatchObject({ warnings: [], accuracy: { ok: true } });
    },
  );

  it('sees a spinning pendulum repeat', async () => {
    const spinning = { ...forced, equations: { x: '1 + p*sin(t - x)' }, periodic: { x: '2*pi' } };
    const result = await bifurcate(spinning, { orbit, period: '2*pi', sweep: { p: [1] } });
    expect(result.ranges).toMatchObject([{ cycle_length: 1 }]);
    for (const { x } of rowsOf(result)) expectClose(x, 0, 0, 1e-6);
  });

  it('judges a cycle without the states that only accumulate', async () => {
    const counting = { ...forced, states: { C: 0, x: 3 }, equations: { C: 'x^2', ...forced.equations } };
    const result = await bifurcate(counting, { orbit, period: '2*pi', sweep: { p: [1] } });
    expect(result).toMatchObject({ variable: 'x', ranges: [{ cycle_length: 1 }] });
  });
});

describe('the accuracy check', () => {
  const chaos = { orbit, end: 100, variable: 'z', sweep: { rho: { from: 26, to: 45, count: 20 } } } as const;

  it('passes chaos with a short step, and fails it with a long one', async () => {
    const good = await bifurcate('lorenz', { ...chaos, step: 0.005 });
    expect(good).toMatchObject({ warnings: [], accuracy: { ok: true }, ranges: [{ behaviour: 'irregular' }] });
    const bad = await bifurcate('lorenz', { ...chaos, step: 0.05 });
    expect(bad.accuracy.ok).toBe(false);
    expect(bad.warnings).toContainEqual(expect.stringMatching(/Do not trust.*--step 0\.0/));
  });

  it('measures the true error of a cycle', async () => {
    const result = await bifurcate(circle, { orbit, step: 0.3, sweep: { p: [1] } });
    const error = Math.max(...rowsOf(result).map(({ x }) => Math.abs(Math.abs(x) - 1)));
    expect(result.accuracy.ok).toBe(false);
    expectClose(result.accuracy.error, error, 0.3);
  });

  it('notices an oscillation that a long step has damped to rest', async () => {
    const spring = { ...circle, equations: { x: 'y', y: '-p*x' }, time: { end: 4000, step: 1.5 } };
    const result = await bifurcate(spring, { orbit, sweep: { p: [1] } });
    expect(result).toMatchObject({ ranges: [{ behaviour: 'steady' }], accuracy: { ok: false } });
  });

  it('tells a true blow-up from an unstable step, and spoils no other row', async () => {
    const model = { parameters: { p: 1 }, states: { x: 0 }, equations: { x: 'p + x^2' }, time: { end: 100 } };
    const result = await bifurcate(model, { orbit, sweep: { p: [-4, 1, -1] } });
    expect(rowsOf(result)).toMatchObject([
      { x: expect.closeTo(-2, 9), status: 'ok' },
      { x: null, behaviour: null, status: 'diverged' },
      { x: expect.closeTo(-1, 9), status: 'ok' },
    ]);
    expect(result).toMatchObject({ accuracy: { ok: true }, warnings: [expect.stringContaining('1 run diverged')] });
    const stiff = await bifurcate(model, { orbit, step: 0.5, sweep: { p: [-100] } });
    expect(stiff.accuracy).toMatchObject({ ok: false, column: 'status' });
  });
});

describe('what is recorded', () => {
  it('warns of runs that have not settled', async () => {
    const result = await bifurcate(circle, { orbit, sweep: { p: [-0.002, -0.001] } });
    expect(result.warnings).toEqual([expect.stringContaining('2 of 2 runs had not settled')]);
  });

  it('gives a slow run more time, unless told not to', async () => {
    const options = { orbit, sweep: { p: [0.02, 1] } } as const;
    const result = await bifurcate(circle, options);
    expect(result.extended).toBe(1);
    for (const { p, x } of rowsOf(result)) expectClose(Math.abs(x), Math.sqrt(p), 2e-5);
    const stopped = await bifurcate(circle, { ...options, extend: false });
    expect(stopped).toMatchObject({ extended: 0, ranges: [{ behaviour: 'unsettled' }, { behaviour: 'periodic' }] });
  });

  it('outlasts a chaotic transient, whatever the rounding', async () => {
    const sweep = { forcing: { from: 0.26, to: 0.2600001, count: 16 } };
    const { ranges, extended } = await bifurcate('seasonal-seir', { orbit, period: 1, sweep });
    expect(ranges).toMatchObject([{ values: 16, cycle_length: 4 }]);
    expect(extended).toBeGreaterThan(0);
  });

  it('does not take a pause by a saddle for rest', async () => {
    const model = {
      parameters: { p: 1 },
      states: { S: 1, I: 1e-60 },
      equations: { S: '1 - S - p*S*I', I: 'p*S*I - I' },
    };
    const options = { orbit, end: 50, sweep: { p: [2] } } as const;
    expect((await bifurcate(model, { ...options, extend: false })).ranges).toMatchObject([{ behaviour: 'unsettled' }]);
    expect(rowsOf(await bifurcate(model, options))).toMatchObject([{ S: expect.closeTo(0.5, 6), behaviour: 'steady' }]);
  });

  it('keeps an explicit discard, even of nothing', async () => {
    const options = { orbit, period: 10, sweep: { p: [1] } } as const;
    expect((await bifurcate(forced, { ...options, discard: 100 })).recorded).toEqual([100, 120]);
    expect((await bifurcate(forced, { ...options, discard: 0 })).recorded).toEqual([10, 120]);
  });

  it('sees both maxima of a fast cycle over a long time', async () => {
    const model = {
      ...forced,
      states: { x: 1.2 },
      equations: { x: '-p*sin(t) - 0.1*sin(t/2) + cos(t) + 0.2*cos(t/2) - x' },
    };
    const result = await bifurcate(model, { orbit, end: 20000, step: 0.1, sweep: { p: [1] } });
    const maxima = rowsOf(result).filter(({ extremum }) => extremum === 'max');
    expect([...new Set(maxima.map(({ x }) => (x as number).toFixed(4)))].sort()).toEqual(['0.8000', '1.2000']);
    expect(result).toMatchObject({ warnings: [], ranges: [{ cycle_length: 2 }] });
  });

  it('sweeps an initial value', async () => {
    const model = { states: { x: 0 }, equations: { x: 'x - x^3' }, time: { end: 60 } };
    const rows = rowsOf(await bifurcate(model, { orbit, sweep: { x: [-0.1, 2] } }));
    expect(rows).toMatchObject([
      { initial_x: -0.1, x: expect.closeTo(-1, 9) },
      { initial_x: 2, x: expect.closeTo(1, 9) },
    ]);
  });
});
