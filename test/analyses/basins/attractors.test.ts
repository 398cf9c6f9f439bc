import { describe, expect, test } from 'vitest';
import { expectClose } from '../../support/close.ts';
import { closedSirs, duffing, modelOf, pointAndCycle, polar, square } from './models.ts';
import { basinsOf, fractionOf, range, rowsOf } from './support.ts';

describe('equilibria', () => {
  test('a start with too little energy to leave its well of the Duffing oscillator stays in it', async () => {
    const result = await basinsOf(duffing(21));
    const bound = rowsOf(result).filter(({ initial_x: x, initial_y: y }) => y ** 2 / 2 - x ** 2 / 2 + x ** 4 / 4 < 0);
    expect(bound.length).toBeGreaterThan(40);
    for (const { initial_x, end } of bound) expect(end?.state.x).toBe(Math.sign(initial_x));
    expect(result.attractors.map(({ label, rows }) => [label, rows])).toEqual([
      ['equilibrium 1', 220],
      ['equilibrium 2', 220],
      ['saddle', 1],
    ]);
  });

  test('of two equal competitors the commoner wins, and a tie is given to neither', async () => {
    const result = await basinsOf(modelOf({ x: 'x*(1 - x - 2*y)', y: 'y*(1 - y - 2*x)' }, 40, square(0, 2, 9)));
    for (const { initial_x: x, initial_y: y, end } of rowsOf(result)) {
      if (x !== y) expect(end?.state).toEqual({ x: Number(x > y), y: Number(y > x) });
      else expect(end?.stability).not.toBe('stable');
    }
  });

  test('a threshold of 1e-3 beside a capacity of 1e7', async () => {
    const x = { ...range(1.5e-6, 2e7, 40), scale: 'log' };
    const result = await basinsOf(modelOf({ x: 'x*(x/1e-3 - 1)*(1 - x/1e7)/(1 + x/1e-3)' }, 200, { x }));
    for (const { initial_x, end } of rowsOf(result)) expectClose(end?.state.x, initial_x < 1e-3 ? 0 : 1e7, 1e-12);
    expectClose(
      result.attractors.reduce((sum, { volume }) => sum + (volume as number), 0),
      2e7 - 1.5e-6,
      1e-9,
    );
  });

  test('the time to arrive follows the closed form, and the nearest other start is across the threshold', async () => {
    const result = await basinsOf(modelOf({ x: 'x - x^3' }, 50, { x: range(-1.95, 1.95, 40) }));
    const timeToOne = (x: number) => Math.log((1 - x * x) / (x * x)) / 2;
    const rows = rowsOf(result).filter(({ initial_x }) => initial_x > 0 && initial_x < 0.7);
    for (const { initial_x, time } of rows)
      expectClose(time - rows[0].time, timeToOne(initial_x) - timeToOne(rows[0].initial_x), 0, 2e-3);
    expect(result.attractors[1].nearest_other).toMatchObject({ attractor: 'equilibrium 1', start: { x: -0.05 } });
    expectClose(result.attractors[1].nearest_other?.distance, 1.05, 1e-12);
  });

  test('the suggested end decides the rows that were undecided', async () => {
    const model = modelOf({ x: '0.01*(x - x^3)' }, 20, { x: range(-1.95, 1.95, 20) });
    const short = await basinsOf(model);
    expect(short.undecided).toBeGreaterThan(0.5);
    expect((await basinsOf(model, { end: short.suggested_end as number })).undecided).toBe(0);
  });
});

describe('cycles', () => {
  test('the cycle of Van der Pol is counted once, with its period', async () => {
    const result = await basinsOf(modelOf({ x: 'y', y: '(1 - x^2)*y - x' }, 100, square(-3, 3, 12)));
    expect(result.attractors).toMatchObject([{ type: 'cycle', fraction: 1 }]);
    expectClose(result.attractors[0].period, 6.6632868593, 1e-7);
    expectClose(Math.max(...(result.attractors[0].outline ?? []).map(({ x }) => x)), 2.00862, 2e-3);
  });

  test('an equilibrium inside a cycle', async () => {
    for (const { initial_x, initial_y, end } of rowsOf(await basinsOf(pointAndCycle(20)))) {
      expect(end?.type).toBe(Math.hypot(initial_x, initial_y) < 1 ? 'equilibrium' : 'cycle');
    }
  });

  test('two cycles, one inside the other', async () => {
    const result = await basinsOf(polar('-(q - 1)*(q - 4)*(q - 9)/100', '1 + q/4', 100, square(-3, 3, 16)));
    expect(result.attractors).toHaveLength(2);
    for (const { initial_x, initial_y, end } of rowsOf(result)) {
      expectClose(end?.period, (2 * Math.PI) / (Math.hypot(initial_x, initial_y) < 2 ? 1.25 : 3.25), 1e-7);
    }
  });

  test('a cycle that lingers by two saddles is not taken for them', async () => {
    const prey = modelOf({ x: 'x*(1 - x/10) - x*y/(1 + x)', y: 'x*y/(1 + x) - 0.5*y' }, 600, square(0, 6, 7));
    for (const { initial_x: x, initial_y: y, end } of rowsOf(await basinsOf(prey))) {
      if (x > 0 && y > 0) expect(end?.type).toBe('cycle');
      else expect(end).toMatchObject({ stability: 'unstable', state: { x: expect.closeTo(x > 0 ? 10 : 0, 10), y: 0 } });
    }
  });

  test('the orbits of Lotka and Volterra attract nothing', async () => {
    const result = await basinsOf(modelOf({ x: 'x*(1 - y)', y: 'y*(x - 1)' }, 100, square(0.5, 2, 4)));
    expect(result).toMatchObject({ attractors: [], undecided: 1, suggested_end: null });
    expect(result.warnings.join()).toMatch(/centre/);
  });

  test('a forced model has cycles of the period of its forcing', async () => {
    const result = await basinsOf(modelOf({ x: 'x - x^3 + 0.1*cos(2*t)' }, 60, { x: [-2, -0.5, 0.5, 2] }));
    expect(result.attractors).toHaveLength(2);
    for (const { initial_x, end } of rowsOf(result)) {
      expectClose(end?.period, Math.PI, 1e-8);
      expectClose(end?.state.x, Math.sign(initial_x), 0, 0.05);
    }
  });
});

describe('Lorenz', () => {
  const sweep = { x: range(-15, 15, 7), y: range(-15, 15, 7) };

  test('below chaos it has two foci, and a saddle that only its axis reaches', async () => {
    const result = await basinsOf('lorenz', { set: { rho: 10 }, sweep, end: 60, step: 0.01 });
    expect(result.attractors.map(({ rows }) => rows)).toEqual([24, 24, 1]);
    expectClose(result.attractors[1].state.x, Math.sqrt(24), 1e-12);
  });

  test('chaos is one attractor, and no cycle', async () => {
    const result = await basinsOf('lorenz', { set: { rho: 28 }, sweep, end: 100, step: 0.01 });
    expect(result.attractors.map(({ type, rows }) => [type, rows])).toEqual([
      ['other', 48],
      ['equilibrium', 1],
    ]);
  });

  test('chaos that ends is no attractor', async () => {
    const result = await basinsOf('lorenz', { set: { rho: 22 }, sweep: { x: range(1, 4, 4) }, end: 20, step: 0.005 });
    expect(result.attractors.filter(({ type }) => type !== 'equilibrium')).toEqual([]);
    expect(result.undecided).toBeGreaterThan(0);
  });
});

describe('closed populations', () => {
  test('with one total, the equilibria are isolated', async () => {
    const result = await basinsOf(
      closedSirs({ I: range(0, 0.5, 6), R: range(0, 0.5, 6) }, { states: { S: '1 - I - R', I: 0, R: 0 } }),
    );
    expect(result.attractors.map(({ label, rows, volume }) => [label, rows, volume === 0])).toEqual([
      ['endemic', 30, false],
      ['disease-free', 6, true],
    ]);
    expectClose(result.attractors[0].state.I, 0.12, 1e-12);
    expect(result.warnings).toEqual([]);
  });

  test('with many totals, the disease persists in those above the threshold', async () => {
    const result = await basinsOf(closedSirs({ S: range(0.05, 0.95, 10), I: range(0, 0.5, 6) }));
    for (const { initial_S: S, initial_I: I, label } of rowsOf(result)) {
      expect(label).toBe(I > 0 && S + I + 0.1 > 0.4 ? 'endemic family' : 'disease-free family');
    }
    expect(result.warnings.join()).toMatch(/differ in their total population/);
  });

  test('a circle of equilibria is one family', async () => {
    const result = await basinsOf(polar('1 - q', '0', 50, square(-2, 2, 7)));
    expect(result.attractors.map(({ label, rows }) => [label, rows])).toEqual([
      ['family', 48],
      ['source', 1],
    ]);
  });

  test('a count of deaths need not settle', async () => {
    const result = await basinsOf(
      modelOf(
        { S: '1 - S*I - 0.1*S', I: 'S*I - 0.5*I', D: '0.4*I' },
        100,
        { S: [1, 2], I: [1, 2] },
        { infected: ['I'] },
      ),
    );
    expect([result.accumulating, fractionOf(result, 'endemic')]).toEqual([['D'], 1]);
  });
});

describe('against a parameter', () => {
  test('a seasonal disease dies out below the threshold of its mean rate, and is not matched with one that stays', async () => {
    const force = 'b*(1 + 0.3*sin(t))*S*I';
    const equations = { S: `0.2 - 0.2*S - ${force}`, I: `${force} - 0.3*I` };
    const more = { parameters: { b: 0 }, infected: ['I'] };
    const result = await basinsOf(modelOf(equations, 300, { b: [0.2, 0.5], I: [0, 0.1, 0.2, 0.5] }, more));
    expect(result.fractions?.byLabel).toMatchObject({ 'disease-free cycle': [1, 0.25], cycle: [0, 0.75] });
    expect(result.attractors).toMatchObject([{ kind: 'disease-free', state: { I: 0 } }, { kind: 'endemic' }]);
  });

  test.each([
    ['first', (a, x) => ({ a, x })],
    ['last', (a, x) => ({ x, a })],
  ])('each branch of a switch keeps its name, with the parameter %s', async (_, order) => {
    const result = await basinsOf(
      modelOf({ x: 'a + x - x^3' }, 100, order([-1, -0.375, 0, 0.375, 1], range(-1.95, 1.95, 40)), {
        parameters: { a: 0 },
      }),
    );
    // The threshold is the middle root: 0.5 where a = -0.375.
    expect(result.fractions).toMatchObject({
      parameter: 'a',
      byLabel: { 'equilibrium 1': [1, 0.625, 0.5, 0.375, 0], 'equilibrium 2': [0, 0.375, 0.5, 0.625, 1] },
    });
  });

  test('a jump between branches is not taken for one attractor', async () => {
    const result = await basinsOf(
      modelOf({ x: 'a + x - x^3' }, 50, { a: [-1, 1], x: [-2, 2] }, { parameters: { a: 0 } }),
    );
    expect(result.fractions?.byLabel).toMatchObject({ 'equilibrium 1': [1, 0], 'equilibrium 2': [0, 1] });
  });

  test('a cycle is followed from its birth, with the starts sampled and the parameter stepped', async () => {
    const sweep = { x: range(-2, 2), y: range(-2, 2), a: [-1, 0.25, 1] };
    const result = await basinsOf(polar('a - q', '1', 100, sweep, { parameters: { a: 0 }, sample: { count: 32 } }));
    expect(result.rows).toBe(96);
    expect(result.fractions?.byLabel).toMatchObject({ equilibrium: [1, 0, 0], cycle: [0, 1, 1] });
    expect(result.by_parameters?.[2].attractors[0]).toMatchObject({
      volume: 16,
      interval: [expect.closeTo(32 / (32 + 1.96 ** 2), 4), 1],
    });
  });
});
