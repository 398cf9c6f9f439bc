import { describe, expect, test } from 'vitest';
import { basins, bifurcate, run, simulate } from '../../src/index.ts';
import { seededRandom } from '../../src/numerics/random/random.ts';
import { casePath } from '../support/cases.ts';
import { expectClose } from '../support/close.ts';
import { askSciPy } from '../support/scipy.ts';
import { columnOf, metadataOf } from '../support/table.ts';

// From the Test Set for IVP Solvers (Mazzia and Magherini 2008).
const PUBLISHED = [
  ['robertson', { end: 1e11 }, { y1: 2.083340149701255e-8, y2: 8.333360770334713e-14, y3: 0.999999979166505 }],
  [
    'hires',
    {},
    { y1: 7.371312573325668e-4, y3: 5.888729740967575e-5, y6: 6.238968252742796e-3, y8: 2.850001604814231e-3 },
  ],
  ['oregonator', {}, { y1: 1.000814870318523, y2: 1228.178521549917, y3: 132.0554942846706 }],
  ['stiff-van-der-pol', { set: { mu: 1000 }, end: 2000 }, { x: 1.706167732170469, y: -8.928097010248125e-4 }],
] as const;

describe.for(['rosenbrock', 'auto'] as const)('%s', (method) => {
  test.for(PUBLISHED)('%s has its published values', async ([name, options, final]) => {
    const { table, accuracy, warnings } = await run(casePath(name), { ...options, method });
    expect([accuracy.ok, warnings]).toEqual([true, []]);
    for (const [state, value] of Object.entries(final)) expectClose(columnOf(table, state)[0], value, 1e-5, 0, state);
  });
});

describe('auto', () => {
  const RELAXING = { parameters: { k: 1 }, states: { x: 0 }, equations: { x: 'k*(cos(t) - x)' }, time: { end: 10 } };
  const relaxed = (k: number) => (k * (k * Math.cos(10) + Math.sin(10) - k * Math.exp(-10 * k))) / (k * k + 1);

  test('says which method ran', async () => {
    const [mild, stiff] = [await run(RELAXING), await run(casePath('robertson'), { end: 1e5 })];
    expect([mild.method, metadataOf(mild.table).method]).toEqual(['rk4', 'rk4']);
    expect([stiff.method, metadataOf(stiff.table).method, stiff.step]).toEqual(['rosenbrock', 'rosenbrock', null]);
    expectClose(columnOf(stiff.table, 'y1')[0], 0.01786592, 1e-6);
    expect((await run(RELAXING, { step: 0.5 })).method).toBe('rk4');
  });

  test('head counts in a model written for fractions', async () => {
    const { table } = await run(casePath('stiff-head-counts'));
    expectClose(columnOf(table, 'I')[0], 52632.09, 1e-6);
    expectClose(columnOf(table, 'peak')[0], 1000006, 1e-6);
  });

  test('computes only the stiff rows again, and leaves the others bit for bit', async () => {
    const mild = Array.from({ length: 3000 }, (_, row) => 1 + row / 3000);
    const k = mild.with(1234, 1e7).with(2345, 1e5);
    const [plain, mixed] = [await run(RELAXING, { sweep: { k: mild } }), await run(RELAXING, { sweep: { k } })];
    expect(mixed).toMatchObject({ method: 'rk4', step: plain.step, recomputed_rows: 2, accuracy: { ok: true } });
    const [before, after] = [plain, mixed].map(({ table }) => columnOf(table, 'x'));
    for (const row of [1234, 2345]) expectClose(after[row], relaxed(k[row]), 1e-7);
    expect(after.filter((value, row) => value !== before[row])).toHaveLength(2);
  });

  test('a sweep from mild to stiff has no wrong row where RK4 turns unstable', async () => {
    const { table } = await run(RELAXING, { sweep: { k: { from: 1, to: 1e6, count: 2000, scale: 'log' } } });
    for (const { k, x } of table) expectClose(x, relaxed(k), 1e-4);
  });

  test('rows that overflow in f32 are computed again in f64', async () => {
    const growth = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: 'k*x' }, time: { end: 1, step: 1e-4 } };
    const result = await run(growth, { sweep: { k: [1, 100] }, precision: 'f32' });
    expect(result).toMatchObject({ precision: 'f32', recomputed_rows: 1, warnings: [] });
    expectClose(columnOf(result.table, 'x')[1], Math.exp(100), 1e-6);
  });
});

test('a named method that is too stiff is told of one that works', async () => {
  const fixed = await run(casePath('robertson'), { end: 1e7, step: 1 });
  expect(fixed.accuracy).toMatchObject({ ok: false, suggested: { method: 'rosenbrock' } });
  const adaptive = await run(casePath('robertson'), { end: 1e7, method: 'dopri5' });
  expect(adaptive.accuracy).toMatchObject({ ok: false, rows_checked: 0 });
  expect(adaptive.warnings.join()).toContain('--method rosenbrock');
});

test('a peak that is over in a ten-millionth of the span is not stepped across', async () => {
  const chain = { states: { a: 1, b: 0 }, equations: { a: '-1e7*a', b: '1e7*(a - b)' }, measures: { peak: 'max(b)' } };
  expectClose(columnOf((await run(chain, { end: 1e9 })).table, 'peak')[0], 1 / Math.E, 1e-6);
});

test('a model large enough for its stages to run in a loop', async () => {
  // Heat on a ring of 60 cells, with every cell also drawn to the mean. Its slowest wave decays at a known rate.
  const [n, cells] = [60, [...Array(60).keys()]];
  const wave = (i: number) => Math.cos((2 * Math.PI * i) / n);
  const mean = `(${cells.map((i) => `x${i}`).join(' + ')})/${n}`;
  const { table } = await run(
    {
      states: Object.fromEntries(cells.map((i) => [`x${i}`, 2 + wave(i)])),
      define: { mean_x: mean },
      equations: Object.fromEntries(
        cells.map((i) => [`x${i}`, `100*(x${(i + 1) % n} + x${(i + n - 1) % n} - 2*x${i}) + mean_x - x${i}`]),
      ),
      time: { end: 1, method: 'rosenbrock' },
    },
    { backend: 'wasm' },
  );
  expectClose(columnOf(table, 'x0')[0], 2 + Math.exp(-1 - 200 * (1 - wave(1))), 1e-7);
});

test.for([
  [100, 162.837],
  [1000, 1614.4],
])('basins finds the relaxation cycle of Van der Pol at mu = %d', async ([mu, period]) => {
  const options = { set: { mu }, sweep: { x: [-2, 0, 2], y: [-1, 1] }, end: 10_000 };
  const { attractors, accuracy } = await basins(casePath('stiff-van-der-pol'), options);
  expect([attractors, accuracy.ok]).toMatchObject([[{ type: 'cycle', fraction: 1 }], true]);
  expectClose(attractors[0].period, period, 1e-5);
});

test("no start of Robertson's reaction diverges", async () => {
  const result = await basins(casePath('robertson'), { sweep: { y1: [0.5, 1], y3: [0, 0.5] }, end: 1e6 });
  expect(result.diverged).toBe(0);
});

test('the stirred tank oscillates just between the Hopf points that AUTO finds', async () => {
  const sweep = { D: { from: 0.19, to: 0.37, count: 37 } };
  const { ranges, accuracy } = await bifurcate(casePath('stirred-tank'), { orbit: true, sweep });
  expect(accuracy.ok).toBe(true);
  expect(ranges.map(({ behaviour }) => behaviour)).not.toContain('failed');
  expect([ranges[0], ranges.at(-1)]).toMatchObject([
    { behaviour: 'steady', to: 0.2 },
    { behaviour: 'steady', from: 0.35 },
  ]);
});

/** Mass action among reactions that keep the count of molecules, so every state stays between 0 and the total. */
function randomNetwork(seed: number) {
  const random = seededRandom(seed);
  const n = 3 + (seed % 3);
  const pick = () => Math.floor(n * random());
  const terms = Array.from({ length: n }, () => ['0']);
  for (let r = 0; r < n + 3; r++) {
    const [from, to] = [0, 1].map(() => (r % 2 ? [pick(), pick()] : [pick()]));
    const flow = [
      (10 ** (10 * random() - 3)).toPrecision(3),
      ...(r === 0 ? ['p'] : []),
      ...from.map((i) => `x${i}`),
    ].join('*');
    for (let i = 0; i < n; i++) {
      const change = to.filter((j) => j === i).length - from.filter((j) => j === i).length;
      if (change !== 0) terms[i].push(`(${change})*${flow}`);
    }
  }
  return {
    parameters: { p: 1 },
    states: Object.fromEntries(terms.map((_, i) => [`x${i}`, Number((0.05 + random()).toFixed(3))])),
    equations: Object.fromEntries(terms.map((own, i) => [`x${i}`, own.join(' + ')])),
    time: { end: [1, 100, 1e4][Math.floor(3 * random())] },
  };
}

const SOLVE_NETWORKS = `
from scipy.integrate import solve_ivp
def final(model, p):
    names = list(model['states'])
    rates = eval('lambda p, ' + ', '.join(names) + ': [' + ', '.join(model['equations'].values()) + ']')
    span = (0, model['time']['end'])
    return list(solve_ivp(lambda t, y: rates(p, *y), span, list(model['states'].values()), 'Radau', rtol=1e-7, atol=1e-14).y[:, -1])
answer = [[final(model, p) for p in given['p']] for model in given['models']]`;

test('random bounded reaction networks never diverge, and are right where the check passes', async (context) => {
  const p = [0.1, 10];
  const models = Array.from({ length: Number(process.env.EPISWEEP_NETWORKS ?? 10) }, (_, k) => randomNetwork(k + 1));
  const expected = askSciPy(context, SOLVE_NETWORKS, { models, p });
  let passed = 0;
  for (const [k, model] of models.entries()) {
    const names = Object.keys(model.states);
    const expectRight = (command: string, { ok }, finals) => {
      passed += Number(ok);
      for (const [row, final] of ok ? finals.entries() : [])
        for (const [i, name] of names.entries())
          if (name in final) expectClose(final[name], expected[k][row][i], 2e-4, 2e-7, `${command} ${k + 1} ${name}`);
    };
    const swept = await run(model, { sweep: { p } });
    expect(columnOf(swept.table, 'status'), `run ${k + 1}`).toEqual(['ok', 'ok']);
    expectRight(
      'run',
      swept.accuracy,
      swept.table.toArray().map((row) => row.toJSON()),
    );
    const paths = await simulate(model, { sweep: { p }, points: 50 });
    expect(paths.warnings.join(), `simulate ${k + 1}`).not.toContain('diverged');
    expectRight('simulate', paths.accuracy, paths.final);

    const orbits = await bifurcate(model, { orbit: true, extend: false, sweep: { p } });
    expect(columnOf(orbits.table, 'status'), `orbit ${k + 1}`).not.toContain('diverged');
    const rows = orbits.table.toArray().map((row) => row.toJSON());
    if (rows.length === 2 && rows.every(({ extremum }) => extremum === null))
      expectRight('orbit', orbits.accuracy, rows);

    const found = await basins(model, { sweep: { p } });
    expect(found.diverged, `basins ${k + 1}`).toBe(0);
    for (const [row, { attractors }] of found.accuracy.ok ? (found.by_parameters ?? [found]).entries() : []) {
      // A row that has arrived at an isolated equilibrium is within the trap round it.
      for (const { state } of attractors.filter((one) => one.rows > 0 && one.type === 'equilibrium' && !one.family))
        for (const name in state)
          expectClose(state[name], expected[k][row][names.indexOf(name)], 0, 0.15, `basins ${k + 1} ${name}`);
    }
  }
  expect(passed).toBeGreaterThanOrEqual(2 * models.length);
}, 600_000);
