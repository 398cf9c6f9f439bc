import { describe, expect, it } from 'vitest';
import { type BifurcationMapResult, bifurcate } from '../../../src/api/bifurcate.ts';
import { expectClose } from '../../support/close.ts';
import { rowsOf } from './support.ts';

const BOX = { p: { from: -1, to: 1.1, count: 21 }, q: { from: -0.9, to: 1, count: 21 } };

function map(equations: Record<string, string>, sweep = BOX, more: object = {}) {
  const states = Object.fromEntries(Object.keys(equations).map((name) => [name, 0.5]));
  return bifurcate<BifurcationMapResult>(
    { parameters: { p: 0.5, q: 0.5 }, states, equations, ...more },
    { sweep, searches: 1 },
  );
}

function expectPoints({ points, warnings }: BifurcationMapResult, expected: [string, number, number][]) {
  expect(warnings).toEqual([]);
  expect(points.map(({ type }) => type)).toEqual(expected.map(([type]) => type));
  for (const [i, [type, ...values]] of expected.entries())
    for (const [k, value] of Object.values(points[i].values).entries()) expectClose(value, values[k], 1e-8, 1e-8, type);
}
const typesOf = ({ curves }: BifurcationMapResult) => curves.map(({ type }) => type);
/** A plane that turns at `frequency` and grows at `rate`. */
const spiral = (x: string, y: string, rate: string, frequency = 1) => ({
  [x]: `(${rate})*${x} - ${frequency}*${y}`,
  [y]: `(${rate})*${y} + ${frequency}*${x}`,
});

describe('normal forms', () => {
  it('finds a cusp, its folds, and two stable equilibria between them', async () => {
    const result = await map({ x: 'p + q*x - x^3' });
    expectPoints(result, [['cusp', 0, 0]]);
    expect(typesOf(result)).toEqual(['fold']);
    for (const { p, q, curve, stable } of rowsOf(result)) {
      const discriminant = 4 * q ** 3 - 27 * p ** 2;
      if (curve) expectClose(discriminant, 0, 0, 1e-9);
      else if (Math.abs(discriminant) > 1e-2)
        expect(stable).toBe(discriminant > 0 ? 'bistable' : 'one-stable-equilibrium');
    }
  });

  it('ends a Hopf curve at a Bogdanov-Takens point', async () => {
    const result = await map({ x: 'y', y: 'p + q*x + x^2 - x*y' });
    expectPoints(result, [['bogdanov-takens', 0, 0]]);
    expect(result.points[0].curves).toEqual([1, 2]);
    expect(result.curves[1].ends).toContain('bogdanov-takens');
  });

  it('finds a generalised Hopf point, and the criticality on each side', async () => {
    const result = await map(spiral('x', 'y', 'p + (q - 0.2)*(x^2 + y^2) - (x^2 + y^2)^2'));
    expectPoints(result, [['generalized-hopf', 0, 0.2]]);
    for (const { q, sense } of rowsOf(result)) if (sense) expect(sense).toBe(q < 0.2 ? 'supercritical' : 'subcritical');
  });

  it('finds a zero-Hopf point, and takes the pole there for no generalised Hopf point', async () => {
    const result = await map({ z: 'p + z^2 + x^2 + y^2', ...spiral('x', 'y', 'q + z') });
    expectPoints(result, [['zero-hopf', 0, 0]]);
    expect(typesOf(result)).toEqual(['fold', 'hopf']);
  });

  it('finds a Hopf-Hopf point', async () => {
    const result = await map({
      ...spiral('x', 'y', 'p - 0.1 - x^2 - y^2'),
      ...spiral('u', 'v', 'q - p - u^2 - v^2', 1.7),
    });
    expectPoints(result, [['hopf-hopf', 0.1, 0.1]]);
  });

  it('parts two regions by a curve that runs along the first axis', async () => {
    const result = await map(spiral('x', 'y', 'q - 0.2 - x^2 - y^2'));
    expectPoints(result, []);
    for (const { q, stable } of rowsOf(result))
      if (stable) expect(stable).toBe(q < 0.2 ? 'one-stable-equilibrium' : 'no-stable-equilibrium');
  });

  it('closes a loop of folds', async () => {
    const { curves } = await map({ x: '0.25 - p^2 - q^2 - (x - 2)^2' });
    expect(curves).toMatchObject([{ type: 'fold', ends: ['closed', 'closed'] }]);
  });

  it.each([
    ['pitchfork', 'x*(p - q^2/2 - x^2)'],
    ['pitchfork', '(x - 3)*(p - q^2/2 - (x - 3)^2)'],
    ['transcritical', '(x - 3 - q)*(p - q^2/2 - x + 3 + q)'],
  ])('follows the %s curve of %s', async (type, x) => {
    const result = await map({ x });
    expectPoints(result, []);
    expect(typesOf(result)).toEqual([type]);
    for (const { p, q, curve } of rowsOf(result)) if (curve) expectClose(p, q ** 2 / 2, 0, 1e-9);
  });
});

describe('epidemics', () => {
  it('finds where the threshold of a closed population turns backward', async () => {
    // The prevalence obeys p (1 + q i)(1 - i) = 1, which bends back at i = 0 once q > 1.
    const infection = 'p*(1 + q*I/1e6)*S*I/1e6';
    const result = await map(
      { S: `I - ${infection}`, I: `${infection} - I` },
      { p: { ...BOX.p, from: 0.3, to: 2 }, q: { ...BOX.q, from: 0, to: 4 } },
      { states: { S: 999_000, I: 1000 }, infected: ['I'] },
    );
    expectPoints(result, [['direction-change', 1, 1]]);
    expectClose(result.points[0].R0 as number, 1, 1e-10);
    for (const { p, q, type, sense } of rowsOf(result)) {
      if (type === 'fold') expectClose(p, (4 * q) / (1 + q) ** 2, 1e-9);
      if (sense) expect(sense).toBe(q < 1 ? 'forward' : 'backward');
    }
  });

  it('puts the change of direction under limited treatment on its closed form', async () => {
    const { points } = await bifurcate<BifurcationMapResult>('saturated-treatment-map', { searches: 1 });
    // There r k = beta^2 Lambda / d^2.
    const { values } = points.find(({ type }) => type === 'direction-change') ?? { values: {} };
    expectClose(values.k, (0.022 ** 2 * 10) / 0.1 ** 2 / 2, 1e-8);
  });
});

it('says where a curve has no criticality', async () => {
  const { complete, warnings } = await map(spiral('x', 'y', 'p - q'));
  expect(complete).toBe(false);
  expect(warnings).toEqual([expect.stringMatching(/no criticality near p = /)]);
});
