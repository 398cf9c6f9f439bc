import { describe, expect, it } from 'vitest';
import { bifurcate } from '../../../src/api/bifurcate.ts';
import { expectClose } from '../../support/close.ts';
import { casesWith } from '../../support/reference.ts';
import { diagram, expectPoints, rowsOf } from './support.ts';

const over = (name: string, from: number, to: number) => ({ sweep: { [name]: { from, to } } });

describe('the bundled models', () => {
  const ranges = [
    [0, 1],
    [0.005, 0.5],
    [0.01, 100],
  ];
  describe.each(casesWith('bifurcations'))('$name', ({ name, set, bifurcations }) => {
    it.each(ranges)('has the points of reference.json between %d and %d', async (from, to) => {
      const { points, warnings } = await bifurcate(name, { set, ...over('beta', from, to) });
      expect(warnings).toEqual([]);
      expect(points).toHaveLength(bifurcations.beta.length);
      for (const [i, { type, value, state = {}, direction = null }] of bifurcations.beta.entries()) {
        expect(points[i]).toMatchObject({ type, direction });
        expect(Number(points[i].value.toPrecision(10))).toBe(value);
        for (const [key, level] of Object.entries(state)) expectClose(points[i].state[key], level as number, 1e-9);
      }
    });
  });

  it('puts R0 beside the parameter, and the endemic state of two-city-sirs on its closed form', async () => {
    const result = await bifurcate('two-city-endemic');
    const rows = rowsOf(result);
    expect(Object.keys(rows[0]).join(' ')).toBe('gamma R0 S1 I1 R1 S2 I2 R2 branch stability point');
    expectPoints(result, [['transcritical', 0.08, { S1: 5, I1: 0 }, 'forward']]);
    for (const { gamma, R0, S1, I2, R2, branch, stability, point } of rows) {
      expectClose(R0, (0.26 + 0.5 * gamma) / 0.3, 1e-12);
      if (branch === 1) expect([I2, R2]).toEqual([0, 0]);
      else {
        expectClose(S1, 5 / R0, 1e-10);
        expectClose(I2, (5 - 5 / R0) / (1 + 0.1 / 0.201), 1e-9, 1e-12);
      }
      if (!point) expect(stability).toBe(branch === 2 || R0 < 1 ? 'stable' : 'unstable');
    }
    expect(rows.at(-1)).toMatchObject({ gamma: 1, branch: 2 });
  });

  it.each([
    [1, 1],
    [7675893, 10000],
    [1e7, 3e7],
  ])('joins the branches of dengue with %d people and %d mosquitoes', async (Nh, Nv) => {
    const threshold = (0.0323 * (0.000046 + 0.328833) * Nh) / (0.375 * Nv);
    const result = await bifurcate('dengue-sirs', { set: { Nh, Nv }, ...over('beta_h', 0, 35 * threshold) });
    expectPoints(result, [['transcritical', threshold, { Sh: Nh, Sv: Nv, Ih: 0 }, 'forward']]);
    expect(result.points[0].branches).toEqual([1, 2]);
    expectClose(result.points[0].R0, 1, 1e-10);
  });

  it('draws each branch once where all of them shrink to an empty population', async () => {
    const { branches } = await bifurcate('two-city-sirs', over('a', 0, 2));
    const whole = { stretches: [{ from: expect.closeTo(0, 8), to: 2 }] };
    expect(branches).toMatchObject([whole, whole]);
  });

  it("leaves out Ebola's count of deaths", async () => {
    const result = await bifurcate('ebola-sird', over('alpha', 0, 2));
    expectPoints(result, [['transcritical', (1.91 * 0.81) / 2, { S: 2000 / 0.81 }, 'forward']]);
    expect(result.accumulating).toEqual(['D']);
    expect(Object.keys(rowsOf(result)[0])).not.toContain('D');
  });

  it('leaves R0 null where Ebola has no disease-free state', async () => {
    const result = await bifurcate('ebola-sird', { set: { alpha: 2 }, ...over('m1', 0, 1.2) });
    const late = rowsOf(result).filter(({ m1 }) => m1 > 0.92);
    expect(late.length).toBeGreaterThan(20);
    expect(late.every(({ R0, I }) => R0 === null && I > 0)).toBe(true);
    expect(result.warnings).toContainEqual(expect.stringContaining('R0 is undefined where'));
  });

  it('draws the disease-free state of the closed SIR model, and says that it is one of a family', async () => {
    const result = await bifurcate('sir', over('beta', 0.1, 1));
    expect(result).toMatchObject({ complete: false, warnings: [expect.stringContaining('continuum')] });
    expectPoints(result, [['transcritical', 0.3, { S: 1, I: 0 }]]);
    expect(result.rows).toBeGreaterThan(100);
    for (const { beta, R0, S, I, stability } of rowsOf(result)) {
      expectClose(R0, beta / 0.3, 1e-12);
      expect([S, I, stability]).toEqual([1, 0, 'non-hyperbolic']);
    }
  });

  it.each(['two-city-branches', 'saturated-treatment-branches', 'dengue-branches', 'seitr-branches'])(
    'runs %s as it is',
    async (name) => {
      const { points, warnings } = await bifurcate(name);
      expect(warnings).toEqual([]);
      expectClose(points.at(-1)?.R0, 1, 1e-10);
    },
  );
});

describe('other epidemic models', () => {
  const sirs = { S: '-p*S*I/N + 0.01*R', I: 'p*S*I/N - 0.2*I', R: '0.2*I - 0.01*R' };

  it.each([1, 1e7])('keeps a closed population at %d', async (size) => {
    const states = { S: 0.999 * size, I: 0.001 * size, R: 0 };
    const result = await diagram(sirs, 0, 1, { states, define: { N: 'S + I + R' }, infected: ['I'] });
    expectPoints(result, [['transcritical', 0.2, { S: size, I: 0, R: 0 }, 'forward']]);
    expect(result.warnings).toEqual([]);
    const endemic = rowsOf(result).filter(({ branch }) => branch === 2);
    expect(endemic.length).toBeGreaterThan(100);
    for (const { p, S, I, R } of endemic) {
      expectClose(S + I + R, size, 1e-13);
      expectClose(S, (0.2 * size) / p, 1e-10);
    }
  });

  it('varies a conserved total through an initial value', async () => {
    const model = { states: { S: 9, I: 1 }, equations: { S: '2*I - 0.01*S*I', I: '0.01*S*I - 2*I' }, infected: ['I'] };
    const result = await bifurcate(model, over('S', 10, 1000));
    expect(result.parameter).toBe('initial_S');
    expectPoints(result, [['transcritical', 199, { S: 200 }, 'forward']]);
  });

  it('calls a bifurcation forward when the parameter lowers R0', async () => {
    const result = await diagram({ I: '0.5*I*(1 - I) - p*I' }, 0.1, 1, { infected: ['I'] });
    expectPoints(result, [['transcritical', 0.5, { I: 0 }, 'forward']]);
  });

  it.each([1, 1e-3])('finds a backward bifurcation of strength %d', async (excess) => {
    // The endemic branch is p = 1/((1 - I)(1 + cI)).
    const c = 1 + excess;
    const result = await diagram({ I: `p*I*(1 - I)*(1 + ${c}*I) - I` }, 0, 3, { infected: ['I'] });
    expectPoints(result, [
      ['fold', (4 * c) / (c + 1) ** 2, { I: excess / (2 * c) }],
      ['transcritical', 1, { I: 0 }, 'backward'],
    ]);
  });

  it('finds the endemic branch of I^2 incidence, which meets no other', async () => {
    const result = await diagram({ I: 'p*I^2*(1 - I) - I' }, 0, 10, { infected: ['I'] });
    expectPoints(result, [['fold', 4, { I: 0.5 }]]);
    expect(result.branches.map(({ kind }) => kind)).toEqual(['disease-free', 'endemic']);
  });

  it('sees no bifurcation once a few cases are imported', async () => {
    const result = await diagram({ I: '(p*I + 1e-9)*(1 - I) - I' }, 0, 3, { infected: ['I'] });
    expectPoints(result, []);
    expect(result.branches).toMatchObject([{ stretches: [{ from: 0, to: 3, stability: 'stable' }] }]);
  });

  it('finds where a second strain invades the first', async () => {
    // With superinfection: A rests at 1/2 alone, and B at 1 - 1/p.
    const equations = { A: '2*A*(1 - A - B) - A - p*A*B', B: 'p*B*(1 - B) - B' };
    const result = await diagram(equations, 0.5, 3, { infected: ['A', 'B'], states: { A: 0.1, B: 0.1 } });
    const last = result.points.at(-1);
    expect(result.points.map(({ type, direction }) => `${type} ${direction}`)).toEqual(
      Array(3).fill('transcritical forward'),
    );
    expectClose(last?.value, Math.SQRT2, 1e-10);
    expect(result.branches).toHaveLength(4);
  });

  it('rounds the corner of a treatment capacity', async () => {
    // The branch is p = 2/(1 - I) up to I = 0.1, and then (1 + 0.1/I)/(1 - I).
    const result = await diagram({ I: 'p*I*(1 - I) - I - min(I, 0.1)' }, 1, 4, { infected: ['I'] });
    const I = Math.sqrt(0.11) - 0.1;
    expectPoints(result, [
      ['fold', (1 + 0.1 / I) / (1 - I), { I }],
      ['transcritical', 2, {}, 'forward'],
      ['fold', 2 / 0.9, { I: 0.1 }],
    ]);
    expect(result.points[2].corner).toBe(true);
    expect(result).toMatchObject({ complete: true, branches: [{}, {}] });
  });
});

describe('symmetric patches', () => {
  const patches = (names: string[], local: (x: string) => string, travel: number) =>
    Object.fromEntries(names.map((x) => [x, `${local(x)} + ${travel}*(${names.join(' + ')} - ${names.length}*${x})`]));

  it('finds where two equal patches part', async () => {
    // On the diagonal p = 1/(I(1 - I)), and the patches part where (1 - 2I)/(1 - I) is twice the travel rate.
    const result = await diagram(
      patches(['A', 'B'], (x) => `p*${x}^2*(1 - ${x}) - ${x}`, 0.1),
      1,
      8,
      { infected: ['A', 'B'] },
    );
    const I = 0.8 / 1.8;
    const diagonal = result.points.filter(({ state }) => Math.abs(state.A - state.B) < 1e-6);
    expectPoints({ ...result, points: diagonal }, [
      ['fold', 4, { A: 0.5 }],
      ['pitchfork', 1 / (I * (1 - I)), { A: I, B: I }],
    ]);
    expect(diagonal[1].branches).toEqual([2, 3]);
    expect(result.branches).toHaveLength(3);
  });

  it.each([
    ['A', 'B'],
    ['A', 'B', 'C'],
  ])('finds every branch where unlinked patches cross together', async (...names) => {
    const result = await diagram(
      patches(names, (x) => `p*${x}*(1 - ${x}) - ${x}`, 0),
      0,
      3,
      { infected: names },
    );
    expectPoints(result, [['transcritical', 1, { A: 0 }, 'forward']]);
    expect(result.points[0].branches).toHaveLength(2 ** names.length);
  });

  it('reports only the threshold of three linked patches, since other modes go negative', async () => {
    const names = ['A', 'B', 'C'];
    const result = await diagram(
      patches(names, (x) => `p*${x}*(1 - ${x}) - ${x}`, 0.1),
      0,
      3,
      { infected: names },
    );
    expectPoints(result, [['transcritical', 1, { A: 0 }, 'forward']]);
    expect(result.branches).toHaveLength(2);
  });

  it('finds a crossing at which two eigenvalues vanish together', async () => {
    const result = await diagram(
      patches(['A', 'B', 'C'], (x) => `p*${x} - ${x}^2`, 0.1),
      0.1,
      0.5,
    );
    const atOrigin = result.points.filter(({ state }) => Object.values(state).every((x) => Math.abs(x) < 1e-6));
    expectPoints({ ...result, points: atOrigin }, [['transcritical', 0.3]]);
    expect(atOrigin[0].branches).toHaveLength(4);
  });
});
