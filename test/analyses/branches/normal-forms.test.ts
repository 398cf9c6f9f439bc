import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bifurcate } from '../../../src/api/bifurcate.ts';
import { expectClose } from '../../support/close.ts';
import { diagram, expectPoints, rowsOf } from './support.ts';

const hopf = (growth: string, cubic = '-1') => ({
  x: `(${growth})*x - 2*y + (${cubic})*x*(x^2 + y^2)`,
  y: `2*x + (${growth})*y + (${cubic})*y*(x^2 + y^2)`,
});

describe('normal forms', () => {
  it('goes round a fold, stable above and unstable below', async () => {
    const result = await diagram({ x: 'p - x^2' }, -1, 1);
    expectPoints(result, [['fold', 0, { x: 0 }]]);
    expect(result).toMatchObject({ complete: true, warnings: [], branches: [{ ends: ['range', 'range'] }] });
    const rows = rowsOf(result);
    for (const { p, x, stability, point } of rows) {
      expectClose(x * x, p, 1e-12, 1e-14);
      expect(stability).toBe(point ? 'non-hyperbolic' : x > 0 ? 'stable' : 'unstable');
    }
    expect([rows[0].p, rows.at(-1)?.p]).toEqual([1, 1]);
  });

  it('draws all four arms of a transcritical point', async () => {
    const result = await diagram({ x: 'p*x - x^2' }, -1, 1);
    expectPoints(result, [['transcritical', 0, { x: 0 }]]);
    expect(result.points[0]).toMatchObject({ direction: null, branches: [1, 2] });
    expect(result.branches.map(({ stretches }) => stretches.map(Object.values))).toEqual([
      [
        [-1, 0, 'stable'],
        [0, 1, 'unstable'],
      ],
      [
        [-1, 0, 'unstable'],
        [0, 1, 'stable'],
      ],
    ]);
  });

  it.each([
    ['p*x - x^3', 1, 'stable', 'supercritical'],
    ['p*x + x^3', -1, 'unstable', 'subcritical'],
    ['p*x - x^5', 1, 'stable', 'supercritical'],
  ])('finds the pitchfork of %s', async (x, side, stability, criticality) => {
    const result = await diagram({ x }, -1, 1);
    expectPoints(result, [['pitchfork', 0, { x: 0 }]]);
    expect(result.points[0].criticality).toBe(criticality);
    expect(result.branches[1].stretches).toEqual([
      { from: side, to: 0, stability },
      { from: 0, to: side, stability },
    ]);
  });

  it.each([
    ['-1', 'supercritical'],
    ['1', 'subcritical'],
    ['0', null],
  ])('finds a Hopf point with cubic term %s', async (cubic, criticality) => {
    const result = await diagram(hopf('p - 0.3', cubic), -1, 1);
    expectPoints(result, [['hopf', 0.3, { x: 0, y: 0 }]]);
    expectClose(result.points[0].period, Math.PI, 1e-10);
    expect(result.points[0].criticality).toBe(criticality);
  });

  it('finds them in skewed coordinates, far from the origin', async () => {
    const number = (low: number, high: number) => fc.integer({ min: 100 * low, max: 100 * high }).map((k) => k / 100);
    const forms = fc.constantFrom(['fold', 'q - u^2'], ['transcritical', 'q*u - u^2'], ['pitchfork', 'q*u - u^3']);
    const property = fc.asyncProperty(
      forms,
      number(-0.9, 0.9),
      number(-3, 3),
      number(-3, 3),
      number(-0.8, 0.8),
      async ([type, rate], at, a, b, skew) => {
        // x = a + u + skew v + q/2 and y = b + v - skew u, where v decays to u^2.
        const define = {
          q: `p - (${at})`,
          u: `((x - (${a}) - q/2) - (${skew})*(y - (${b})))/(1 + (${skew})^2)`,
          v: `y - (${b}) + (${skew})*u`,
          du: rate,
          dv: 'u^2 - v',
        };
        const result = await diagram({ x: `du + (${skew})*dv`, y: `dv - (${skew})*du` }, -1, 1, { define });
        expectPoints(result, [[type, at, { x: a, y: b }]]);
        expect(result.branches).toHaveLength(type === 'fold' ? 1 : 2);
        expect(result.warnings).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 20, endOnFailure: true });
  });
});

describe('textbook models', () => {
  it("finds Lorenz's pitchfork and both Hopf points", async () => {
    const result = await bifurcate('lorenz', { sweep: { rho: { from: 0, to: 30 } } });
    const z = 470 / 19 - 1;
    expectPoints(result, [
      ['pitchfork', 1, { x: 0, y: 0, z: 0 }],
      ['hopf', 470 / 19, { z }],
      ['hopf', 470 / 19, { z }],
    ]);
    expectClose(result.points[1].state.x * result.points[2].state.x, (-8 / 3) * z, 1e-10);
    expectClose(result.points[1].period, (2 * Math.PI) / Math.sqrt((8 / 3) * (10 + 470 / 19)), 1e-10);
    expect(result.points.map(({ criticality }) => criticality)).toEqual([
      'supercritical',
      'subcritical',
      'subcritical',
    ]);
  });

  it("finds the Brusselator's Hopf point at 1 + a^2", async () => {
    const result = await diagram({ x: '1.5 - (p + 1)*x + x^2*y', y: 'p*x - x^2*y' }, 0, 6);
    expectPoints(result, [['hopf', 3.25, { x: 1.5, y: 3.25 / 1.5 }]]);
    expect(result.points[0].criticality).toBe('supercritical');
  });

  it('finds the paradox of enrichment', async () => {
    const result = await diagram({ x: 'x*(1 - x/p) - x*y/(1 + x)', y: 'x*y/(1 + x) - y/2' }, 0.2, 5);
    expectPoints(result, [
      ['transcritical', 1, { x: 1, y: 0 }],
      ['hopf', 3, { x: 1, y: 4 / 3 }],
    ]);
    expect(result.points[1].criticality).toBe('supercritical');
  });

  it('finds both folds of a hysteresis loop, however narrow', async () => {
    for (const width of [1, 1e-2]) {
      const x = Math.sqrt(width / 3);
      expectPoints(await diagram({ x: `p + ${width}*x - x^3` }, -1, 1), [
        ['fold', -2 * x ** 3, { x }],
        ['fold', 2 * x ** 3, { x: -x }],
      ]);
    }
  });
});

describe('what is easily missed or imagined', () => {
  it('closes an isola', async () => {
    const result = await diagram({ x: '0.04 - (x - 3)^2 - (p - 0.5)^2' }, -2, 2);
    expectPoints(result, [
      ['fold', 0.3, { x: 3 }],
      ['fold', 0.7, { x: 3 }],
    ]);
    expect(result.branches.map(({ ends }) => ends)).toEqual([['closed', 'closed']]);
  });

  it('finds a tiny isola with more searches', async () => {
    const model = { parameters: { p: 0 }, states: { x: 1 }, equations: { x: '0.002^2 - (x - 1)^2 - (p - 0.5)^2' } };
    expectPoints(await bifurcate(model, { sweep: { p: { from: 0, to: 1 } }, searches: 300 }), [
      ['fold', 0.498],
      ['fold', 0.502],
    ]);
  });

  it.each([1e-2, 1e-7])('keeps apart the branches of a pitchfork broken by %d', async (flaw) => {
    const result = await diagram({ x: `${flaw} + p*x - x^3` }, -1, 1);
    expectPoints(result, [['fold', 3 * (flaw / 2) ** (2 / 3), { x: -Math.cbrt(flaw / 2) }]]);
    expect(result.branches).toHaveLength(2);
  });

  it('sees no Hopf point at a neutral saddle, nor along a line of centres', async () => {
    expectPoints(await diagram({ x: 'y', y: 'x + p*y' }, -1, 1), []);
    expectPoints(await diagram({ x: 'p*x - x*y', y: 'x*y - 0.7*y' }, 0.5, 2), []);
  });

  it('finds two Hopf points closer together than a step', async () => {
    expectPoints(await diagram(hopf('1e-6 - (p - 3)^2'), 0, 10), [
      ['hopf', 2.999],
      ['hopf', 3.001],
    ]);
  });

  it('tells a Hopf point from the fold beside it', async () => {
    // The Bogdanov-Takens form: the Hopf point is at p = 0, and the fold at b^2/4.
    expectPoints(await diagram({ x: 'y', y: 'p - 0.01*x + x^2 - x*y' }, -1, 1), [
      ['hopf', 0, { x: 0 }],
      ['fold', 2.5e-5, { x: 0.005 }],
    ]);
  });

  it('covers a log range evenly', async () => {
    const result = await diagram({ x: '(p - 1e-7)*(1e4 - p)/(p + 1)^2*x - x^2' }, 1e-9, 1e6, {}, 'log');
    expectPoints(result, [
      ['transcritical', 1e-7],
      ['transcritical', 1e4],
    ]);
    const decades = rowsOf(result)
      .filter(({ branch }) => branch === 1)
      .map(({ p }) => Math.floor(Math.log10(p)));
    for (let decade = -9; decade < 6; decade++) expect(decades.filter((d) => d === decade).length).toBeGreaterThan(9);
  });

  it('finds a point at either end of the range, and takes a range that runs down', async () => {
    expectPoints(await diagram({ x: 'p*x - x^2' }, 0, 1), [['transcritical', 0]]);
    expectPoints(await diagram({ x: '2 - p - x^2' }, 2, 1), [['fold', 2]]);
  });

  it('closes the branch of an angle after one turn', async () => {
    const result = await diagram({ x: 'p - sin(x)' }, -2, 2, { periodic: { x: '2*pi' } });
    expectPoints(result, [
      ['fold', -1],
      ['fold', 1],
    ]);
    expect(result.branches.map(({ ends }) => ends)).toEqual([['closed', 'closed']]);
  });
});

describe('saying what could not be done', () => {
  it('reports a branch that runs off to infinity', async () => {
    const result = await diagram({ x: '1 - (p - 0.5)*x' }, 0, 1);
    expectPoints(result, []);
    expect(result.complete).toBe(false);
    expect(result.warnings).toEqual([1, 2].map(() => expect.stringMatching(/cut short at p = 0\.[45].*without bound/)));
  });

  it('reports a branch that ends at a jump', async () => {
    const result = await diagram({ x: 'if(p < 0.4, 1, 2) - x' }, 0, 1);
    expect(result.warnings).toEqual([1, 2].map(() => expect.stringMatching(/cut short at p = 0\.4: no step/)));
  });

  it('does not report one that is undefined only outside the range', async () => {
    expect(await diagram({ x: 'sqrt(p) + 1 - x' }, 0, 1)).toMatchObject({ complete: true, warnings: [] });
  });

  it('gives no type where a whole line of equilibria crosses', async () => {
    const result = await diagram({ x: '(p - 0.5)*x' }, 0, 1);
    expect(result).toMatchObject({ points: [], unclassified: [{ value: expect.closeTo(0.5, 10) }] });
    expect(result.warnings).toEqual([expect.stringMatching(/p = 0.5 could not be classified/)]);
  });

  it('gives no type where a real eigenvalue and a pair cross together', async () => {
    const result = await diagram({ ...hopf('p'), z: 'p*z - z^2' }, -1, 1);
    expect(result.points).toEqual([]);
    expect(result.unclassified).toMatchObject([{ value: 0, reason: expect.stringContaining('together') }]);
  });

  it('says so when there is no equilibrium', async () => {
    const result = await diagram({ x: 'p + x^2' }, 1, 2);
    expect(result).toMatchObject({ rows: 0, warnings: ['No equilibrium was found anywhere in the range.'] });
    expect(result.table?.numRows).toBe(0);
  });
});
