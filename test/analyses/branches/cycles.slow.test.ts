import { describe, expect, it } from 'vitest';
import { type BranchesResult, bifurcate } from '../../../src/api/bifurcate.ts';
import { expectClose } from '../../support/close.ts';
import { rowsOf } from './support.ts';

const TURN = 2 * Math.PI;
const SQUARE = '(x^2 + y^2)';
const circle = (rate: string, speed = '1') => ({ x: `(${rate})*x - (${speed})*y`, y: `(${rate})*y + (${speed})*x` });

/** In axes that turn at half the speed of the cycle, (u, v) grows at the radius less 0.5. */
const DOUBLING = {
  ...circle(`p - ${SQUARE}`),
  u: '(x - 0.5 - u^2 - v^2)*u + (y - 0.5)*v',
  v: '(y + 0.5)*u - (x + 0.5 + u^2 + v^2)*v',
};

function cycles(equations: Record<string, string>, from: number, to: number, more: object = {}) {
  const states = Object.fromEntries(Object.keys(equations).map((name) => [name, 0.5]));
  return bifurcate(
    { parameters: { p: to }, states, equations, ...more },
    { sweep: { p: { from, to } }, cycles: true, searches: 3 },
  );
}

/** Exactly these points of cycles. */
function expectPoints(
  { points, warnings }: BranchesResult,
  expected: [type: string, value: number, period?: number][],
) {
  expect(warnings).toEqual([]);
  const found = points.filter(({ max }) => max);
  expect(found.map(({ type }) => type)).toEqual(expected.map(([type]) => type));
  for (const [i, [type, value, period]] of expected.entries()) {
    expectClose(found[i].value, value, 1e-6, 1e-7, type);
    if (period) expectClose(found[i].period as number, period, 1e-6);
  }
}

describe('normal forms', () => {
  it('follows cycles round a fold, with their size and multiplier', async () => {
    const result = await cycles(circle(`p + ${SQUARE} - ${SQUARE}^2`), -1, 0.5);
    expectPoints(result, [['cycle-fold', -0.25, TURN]]);
    for (const { p, x_min, x_max, multiplier, stability } of rowsOf(result).filter((row) => row.multiplier)) {
      const square = x_max ** 2;
      expectClose(p, square ** 2 - square, 0, 1e-4);
      expectClose(x_min, -x_max, 1e-4);
      expectClose(multiplier, Math.exp(2 * TURN * square * (1 - 2 * square)), 2e-3, 1e-9);
      expect(stability).toBe(square > 0.5 ? 'stable' : 'unstable');
    }
  });

  it('does so in a stiff model with a conserved total', async () => {
    const fast = `1e6*(${SQUARE} - u)`;
    const result = await cycles(
      { ...circle('p + u - u^2'), u: `${fast} + u + v - 1`, v: `-(${fast} + u + v - 1)` },
      -1,
      0.5,
    );
    expectPoints(result, [['cycle-fold', -0.25, TURN]]);
    expectClose(result.points[0].state.v, 0.5, 1e-4);
  });

  it('finds a torus point', async () => {
    const across = { u: `(${SQUARE} - 0.5)*u - 0.3*v`, v: `(${SQUARE} - 0.5)*v + 0.3*u` };
    expectPoints(await cycles({ ...circle(`p - ${SQUARE}`), ...across }, -1, 1), [['torus', 0.5, TURN]]);
  });

  it('finds a branch point, and follows both new branches', async () => {
    const result = await cycles({ ...circle(`p - ${SQUARE}`), u: `(${SQUARE} - 0.5)*u - u^3` }, -1, 1);
    expectPoints(result, [['cycle-branch', 0.5, TURN]]);
    const ends = rowsOf(result).filter(({ p, period }) => p === 1 && period);
    for (const [i, u] of ends
      .map((row) => row.u)
      .sort((a, b) => a - b)
      .entries())
      expectClose(u, (i - 1) * Math.SQRT1_2, 1e-6, 1e-9);
    expect(ends).toHaveLength(3);
  });

  it('finds a period doubling, and follows the doubled cycle', async () => {
    const result = await cycles(DOUBLING, -1, 1);
    expectPoints(result, [['period-doubling', 0.25, TURN]]);
    const last = rowsOf(result).at(-1) ?? {};
    expectClose(last.period, 2 * TURN, 1e-8);
    expectClose(last.u_max, Math.SQRT1_2, 1e-4);
  });

  it('stops at a homoclinic orbit', async () => {
    // Orbits are drawn to the level p of the energy, and the level 0 holds the saddle's loop.
    const result = await cycles({ x: 'y', y: 'x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - p)' }, -0.5, 0.3);
    expectPoints(result, [['homoclinic', 0]]);
    expect(result.points.at(-1)).toMatchObject({ equilibrium: 'saddle', state: { x: 0, y: 0 } });
    expect(result.cycles?.[0].ends).toEqual(['hopf', 'homoclinic']);
  });

  it('stops at a fold of equilibria on the cycle', async () => {
    const result = await cycles(circle(`p - ${SQUARE}`, '1 - x'), -1, 2);
    expectPoints(result, [['homoclinic', 1]]);
    expect(result.points.at(-1)?.equilibrium).toBe('saddle-node');
  });

  it('crosses the canard explosion of Van der Pol without a false point', async () => {
    const result = await cycles({ x: '(y - x^3/3 + x)/0.01', y: 'p - x' }, 0.9, 1.1);
    expectPoints(result, []);
    expect(result.cycles).toMatchObject([{ ends: ['hopf', 'range'], stretches: [{ stability: 'stable' }] }]);
  }, 30_000);
});

describe('stiff models, with values from AUTO-07p', () => {
  it('lists no false point where the cycles of the Oregonator shrink to a Hopf point', async () => {
    const equations = { x: '(0.0008*y - x*y + x*(1 - x))/0.04', y: '(p*z - 0.0008*y - x*y)/0.0004', z: 'x - z' };
    const result = await cycles(equations, 0.1, 3, { states: { x: 0.1, y: 1, z: 0.1 } });
    expectPoints(result, [
      ['cycle-fold', 0.512644508],
      ['cycle-fold', 2.309279227],
    ]);
    expect(result.cycles).toMatchObject([{ ends: ['hopf', 'hopf'] }]);
  });

  it('finds the folds of Hodgkin-Huxley at which a period doubling follows within a step', async () => {
    const equations = {
      V: 'p - 120*m^3*h*(V - 50) - 36*n^4*(V + 77) - 0.3*(V + 54.4)',
      m: '0.1*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m',
      h: '0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))',
      n: '0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125*exp(-(V + 65)/80)*n',
    };
    const result = await cycles(equations, 0, 200, { states: { V: -65, m: 0.05, h: 0.6, n: 0.32 } });
    const primary = result.points.filter(({ period = 0 }) => period < 30);
    expectPoints({ ...result, warnings: [], points: primary.filter(({ type }) => type === 'cycle-fold') }, [
      ['cycle-fold', 6.264221428, 19.89524069],
      ['cycle-fold', 7.84624712, 16.71379741],
      ['cycle-fold', 7.921685494, 20.70729408],
    ]);
    expect(primary.filter(({ type }) => type === 'period-doubling')).toHaveLength(2);
  });
});

describe('cycles whose Hopf point lies beyond the range', () => {
  it('finds them beside a stable equilibrium', async () => {
    const result = await cycles(circle(`p + ${SQUARE} - ${SQUARE}^2`), -1, -0.1);
    expectPoints(result, [['cycle-fold', -0.25, TURN]]);
    expect(result.cycles).toMatchObject([{ ends: ['range', 'range'] }]);
  });

  it('goes back from a doubled cycle to its parent', async () => {
    const result = await cycles(DOUBLING, 1, 0.1);
    expectPoints(result, [['period-doubling', 0.25, TURN]]);
    expect(result.cycles?.map(({ periods }) => Math.round(periods[0] / TURN))).toEqual([1, 2]);
  });
});

describe('forced models', () => {
  const time = { end: 10, period: 1 };

  it('follows a forced cycle round both its folds', async () => {
    // x less the forcing obeys u' = p + u - u^3.
    const u = '(x - sin(2*pi*t))';
    const result = await cycles({ x: `p + ${u} - ${u}^3 + 2*pi*cos(2*pi*t)` }, -1, 1, { time });
    expectPoints(
      result,
      [-1, 1].map((sign) => ['cycle-fold', (sign * 2) / 27 ** 0.5, 1]),
    );
    expect(result.cycles).toHaveLength(1);
  });

  it('finds the threshold of a seasonal epidemic, where the mean transmission equals recovery', async () => {
    const infection = 'p*(1 + 0.6*cos(2*pi*t))*S*I';
    const more = { time, states: { S: 0.99, I: 0.01 }, infected: ['I'] };
    const result = await cycles({ S: `3*I - ${infection}`, I: `${infection} - 3*I` }, 1, 8, more);
    expectPoints(result, [['cycle-branch', 3, 1]]);
    expect(result.cycles).toHaveLength(2);
  });

  it('lists the disease-free cycle of a closed population once', async () => {
    const infection = 'p*(1 + 0.1*sin(2*pi*t))*S*I/1e6';
    const equations = { S: `0.02*(I + R) - ${infection}`, I: `${infection} - 73.02*I`, R: '73*I - 0.02*R' };
    const result = await cycles(equations, 10, 50, { time, states: { S: 6e4, I: 500, R: 939_500 }, infected: ['I'] });
    expect(result.cycles).toMatchObject([{ stretches: [{ stability: 'stable' }] }]);
  });

  it('follows a narrow cascade, and says where it stops', async () => {
    const sweep = { forcing: { from: 0.13, to: 0.153 } };
    const { points, warnings } = await bifurcate('seasonal-seir', { sweep, cycles: true, period: 1, searches: 3 });
    const [, six, twelve, last] = [3, 6, 12, 24].map(
      (years) => points.find(({ period = 0 }) => Math.round(period) === years)?.value as number,
    );
    // Feigenbaum's ratio.
    expectClose((twelve - six) / (last - twelve), 4.669, 0.03);
    expect(warnings).toEqual([
      expect.stringContaining(`= ${Number(last.toPrecision(8))}: the period has doubled 3 times`),
    ]);
  });

  it.each([
    [{ x: 'p*sin(t) - x' }, {}, /Give their period/],
    [{ x: 'p*abs(sin(pi*t)) - x' }, { time }, /a jump or a corner in time/],
    [{ x: 'p - x' }, { time: { end: 10 }, events: { dose: { at: 1, set: { x: 0 } } } }, /with events/],
  ])('refuses %o', async (equations, more, message) => {
    await expect(cycles(equations, 0, 1, more)).rejects.toThrow(message);
  });
});

it('says that the cycles of a centre cannot be followed', async () => {
  const { complete, warnings } = await cycles(circle('p'), -1, 1);
  expect([complete, warnings]).toEqual([false, [expect.stringMatching(/hopf point at p = 0: no isolated cycle/)]]);
});
