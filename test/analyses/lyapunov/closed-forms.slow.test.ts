import { describe, expect, test } from 'vitest';
import { InputError, lyapunov } from '../../../src/index.ts';
import { seededRandom } from '../../../src/numerics/random/random.ts';
import { expectClose } from '../../support/close.ts';

const check = (model, candidate: string, more = {}) => lyapunov(model, { candidate, sample: { count: 8192 }, ...more });
const plain = (equations: Record<string, string>) => ({
  states: Object.fromEntries(Object.keys(equations).map((name) => [name, -1])),
  equations,
});
const SINK = plain({ x: '-x', y: '-y' });
const sir = (N: number) => ({
  parameters: { N, beta: 0.5, gamma: '1/7', mu: '1/(70*365)' },
  states: { S: 'N*0.99', I: 'N*0.01' },
  equations: { S: 'mu*N - beta*S*I/N - mu*S', I: 'beta*S*I/N - (gamma + mu)*I' },
  infected: ['I'],
});
const LOTKA_VOLTERRA = {
  parameters: { a: 1.1, b: 0.4, c: 0.3, d: 0.7 },
  states: { x: 0.1, y: 0.1 },
  equations: { x: 'a*x - b*x*y', y: 'd*x*y - c*y' },
};

describe.each([1, 1e7])('SIR with births in a population of %d', (N) => {
  const [beta, gamma, mu] = [0.5, 1 / 7, 1 / (70 * 365)];
  const S0 = (N * (gamma + mu)) / beta;
  const I0 = (mu * (N - S0)) / (gamma + mu);
  const typed = (digits: number) =>
    Object.entries({ S: S0, I: I0 })
      .map(([name, value]) => `${name} - ${value.toPrecision(digits)}*log(${name})`)
      .join(' + ');

  test.each(['goh', 'S - S_star*log(S) + I - star(I)*log(I)', typed(17), typed(11)])('%s holds', async (candidate) => {
    // dV/dt = -mu N (S - S*)²/(S S*), which is exactly zero along S = S*.
    const result = await check(sir(N), candidate);
    expect(result).toMatchObject({ holds: true, kind: 'endemic', dVdt_zero: 'somewhere', level: null, warnings: [] });
    expectClose(result.equilibrium.I, I0, 1e-12);
  });

  test('a weight that is off by a millionth fails', async () => {
    const { holds, counterexample } = await check(sir(N), 'goh', { weights: [1, 1.000001] });
    expect(holds).toBe(false);
    const { S, I } = counterexample ?? {};
    expect((1e-6 * beta * (S - S0) * (I - I0)) / N).toBeGreaterThan((mu * N * (S - S0) ** 2) / (S * S0));
  });

  test('coordinates cut to four digits fail, with a word on why', async () => {
    const { holds, warnings } = await check(sir(N), typed(4));
    expect(holds).toBe(false);
    expect(warnings.join()).toContain('write S_star');
  });

  test('V = I holds below the threshold while S <= N, and fails above it', async () => {
    const below = { set: { beta: 0.14 } };
    expect(await check(sir(N), 'I', below)).toMatchObject({ holds: true, positive_definite: false });
    const wide = await check(sir(N), 'I', { ...below, sweep: { S: { from: 0, to: 2 * N } } });
    expect(wide.counterexample?.S).toBeGreaterThan((N * (gamma + mu)) / 0.14);
    expect(await check(sir(N), 'I')).toMatchObject({ holds: false, kind: 'disease-free' });
  });
});

test.each([
  ['goh', ['d', 'b']],
  ['d*x - c*log(x) + b*y - a*log(y)', undefined],
])('%s is conserved by Lotka-Volterra, and rounding is no counterexample', async (candidate, weights) => {
  const result = await check(LOTKA_VOLTERRA, candidate, { weights, sample: { count: 100_000 } });
  expect(result).toMatchObject({ holds: true, dVdt_zero: 'everywhere', positive_definite: true });
  expectClose(result.equilibrium.x, 3 / 7, 1e-14);
});

test('Lotka-Volterra with a weight off by one part in 1e11 fails', async () => {
  const { counterexample } = await check(LOTKA_VOLTERRA, 'goh', { weights: ['d + d/1e11', 'b'] });
  const { x, y } = counterexample ?? {};
  expect((x - 3 / 7) * (1.1 - 0.4 * y)).toBeGreaterThan(0);
});

test('a conserved total keeps its value at the equilibrium', async () => {
  const closed = {
    parameters: { beta: 0.7, gamma: 0.3 },
    states: { S: 9e6, I: 1e6 },
    equations: { S: 'gamma*I - beta*S*I/(S + I)', I: 'beta*S*I/(S + I) - gamma*I' },
    infected: ['I'],
  };
  const result = await check(closed, 'quadratic');
  expect(result).toMatchObject({ holds: true, held: [{ total: 'S + I' }], escape_level: null });
  const { S, I } = (await check(closed, 'quadratic', { equilibrium: 'disease-free' })).counterexample ?? {};
  expectClose(S + I, 1e7, 1e-14);
  expect(I).toBeLessThan(4e7 / 7);
});

test('a V that falls but is not positive fails', async () => {
  const { holds, failures } = await check(plain({ x: '-x', y: 'y' }), 'x^2 - y^2');
  expect([holds, failures.map(({ kind }) => kind)]).toEqual([false, ['negative']]);
  expect(Math.abs(failures[0].state.y)).toBeGreaterThan(Math.abs(failures[0].state.x));
});

test('the square of a sum is reported as only semi-definite', async () => {
  const result = await check(SINK, 'composite', { weights: [1, 0.37] });
  expect(result).toMatchObject({ holds: true, positive_definite: false });
  expect(result.warnings.join()).toContain('alone does not show stability');
  expect(await check(SINK, 'x^4 + y^2/1e9')).toMatchObject({ positive_definite: true, dVdt_zero: 'nowhere' });
});

describe.each([2, 6, 12])('a thin cone in %d dimensions, hidden beyond 1e-3 by damping', (n) => {
  // z' = -z + k u (u.z) - |z|² z, so dV/dt > 0 only within sqrt(k - 1) of both the axis u and the equilibrium.
  const random = seededRandom(n);
  const axis = Array.from({ length: n }, () => Math.ceil(9 * random()) * (random() < 0.5 ? -1 : 1));
  const squares = axis.reduce((sum, entry) => sum + entry ** 2, 0);
  const model = {
    parameters: { k: 1 },
    states: Object.fromEntries(axis.map((_, i) => [`x${i}`, 1])),
    define: {
      along: axis.map((entry, i) => `(${entry})*(x${i} - 1)`).join(' + '),
      r2: axis.map((_, i) => `(x${i} - 1)^2`).join(' + '),
    },
    equations: Object.fromEntries(
      axis.map((entry, i) => [`x${i}`, `k*(${entry})*along/${squares} - (1 + r2)*(x${i} - 1)`]),
    ),
  };

  test('is found', async () => {
    const result = await check(model, 'r2', { set: { k: 1.000001 } });
    const z = Object.values(result.counterexample ?? {}).map((value) => value - 1);
    const [along, r2] = [axis, z].map((vector) => z.reduce((sum, entry, i) => sum + entry * vector[i], 0));
    expect((1.000001 * along ** 2) / squares).toBeGreaterThan(r2 * (1 + r2));
    expect(result.failures[0].near_equilibrium).toBe(true);
  });

  test('is not found once it has closed', async () => {
    expect((await check(model, 'r2', { set: { k: 1 } })).holds).toBe(true);
  });
});

test('a small pocket far from the equilibrium is found by climbing', async () => {
  const gain = '1.0001/(1 + (x - 2)^2 + (y + 1)^2 + (z - 3)^2) - 1';
  const result = await check(plain({ x: `x*(${gain})`, y: `y*(${gain})`, z: `z*(${gain})` }), 'quadratic', {
    equilibrium: 'x=0,y=0,z=0',
  });
  expect(result.failures).toMatchObject([{ kind: 'increases', near_equilibrium: false }]);
  expectClose(result.level, (Math.sqrt(14) - 0.01) ** 2, 1e-4);
});

test('the level belongs to the well around the equilibrium, and counts from V there', async () => {
  const result = await check(plain({ x: '-x' }), '5 + x^2/2 - x^4/4');
  expect(result.V_at_equilibrium).toBe(5);
  expectClose(result.level, 5.25, 1e-8);
});

test('the level is found with many states, written with indices', async () => {
  // V rises beyond the plane sum(x) = 1, where it is least at 1/sum(1/c).
  const c = Array.from({ length: 16 }, (_, i) => (i + 1) ** 2);
  const model = {
    dimensions: { i: 16 },
    parameters: { 'c[i]': c },
    states: { 'x[i]': -0.25 },
    equations: { 'x[i]': 'x[i]*(sum(j, x[j]) - 1)' },
  };
  const { level } = await check(model, 'sum(i, c[i]*(x[i] - x_star[i])^2)');
  expectClose(level, 1 / c.reduce((sum, weight) => sum + 1 / weight, 0), 1e-4);
});

test('the escape level is the least V on the edge where the flow points out', async () => {
  const sweep = { x: { from: -1, to: 1 }, y: { from: -3, to: 3 } };
  // On x = 1 the flow points out where y > 1/2.
  const { escape_level } = await check(plain({ x: '2*y - x', y: '-2*x - y' }), 'quadratic', { sweep });
  expectClose(escape_level, 1.25, 1e-4);
});

test('corners and x log x give no false counterexample', async () => {
  expect((await check(plain({ x: 'y/2 - x', y: 'x/2 - y' }), 'max(abs(x), abs(y))')).holds).toBe(true);
  const decay = { states: { x: 0.1 }, equations: { x: '-x' } };
  expect((await check(decay, '-x*log(x)', { sweep: { x: { from: 0, to: 0.3 } } })).holds).toBe(true);
});

test('it does not speak for what it could not judge', async () => {
  const undefinedInPart = await check(SINK, 'x^2 + y^2*sqrt(x + 2)/sqrt(x + 2)');
  expect(undefinedInPart).toMatchObject({ holds: null, reason: expect.stringContaining('25% of the region') });
  expect((await check(plain({ x: '-x', y: 'y' }), 'x^2')).reason).toContain('unstable');
  expect((await check(SINK, 'quadratic', { where: 'x > 100' })).reason).toContain('no sampled point');
});

test('any member of a family of equilibria can be chosen', async () => {
  // dV/dt = (beta S* - alpha) I, and alpha/beta is 0.46.
  const verdictAt = async (S: number) => (await check('sir', 'goh', { equilibrium: { S, I: 0 } })).holds;
  expect([await verdictAt(0.46), await verdictAt(0.47)]).toEqual([true, false]);
});

test("any name works, and the model's own S_star wins", async () => {
  const model = JSON.parse(`{
    "parameters": {"β_star": 3}, "states": {"__proto__": 0, "β": 0},
    "equations": {"__proto__": "2 - __proto__", "β": "1 - β"}
  }`);
  const { holds, V } = await check(model, '(__proto__ - __proto___star)^2 + β_star*(β - star(β))^2');
  expect([holds, V]).toEqual([true, '(__proto__ - 2)^2 + 3*(β - 1)^2']);
});

test.each([
  [SINK, 'krasovski', {}, 'Did you mean "krasovskii"'],
  [SINK, 'x^2 + x_starr', {}, 'x_star'],
  [SINK, 'x^2*exp(-t)', {}, 'time may not appear'],
  [SINK, '3', {}, 'does not depend on any state'],
  [SINK, 'log(x^2)', {}, 'no value at the equilibrium'],
  [SINK, 'x^2', { weights: [1, 1] }, 'weights apply only'],
  [SINK, 'goh', { weights: [1] }, 'one weight for each of x, y'],
  [SINK, 'goh', { weights: { x: -1 } }, 'the weight of x is -1'],
  [SINK, 'goh', { weights: { x: 'y' } }, 'depends on "y"'],
  [plain({ x: '-1 - x' }), 'goh', {}, 'x is negative'],
  [plain({ x: 'x' }), 'linearized', {}, 'needs a stable equilibrium'],
  ['ebola-sird', 'I + D', {}, 'only accumulates'],
  ['seasonal-seir', 'goh', {}, 'depend on t'],
])('bad input %#', async (model, candidate, more, message) => {
  const error = await check(model, candidate, more).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test('a signal stops the search', async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  await expect(check(SINK, 'quadratic', { signal: controller.signal, onProgress })).rejects.toThrow('enough');
});
