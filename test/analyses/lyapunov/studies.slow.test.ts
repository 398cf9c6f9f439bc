import { describe, expect, test } from 'vitest';
import { lyapunov } from '../../../src/index.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { casesWith, reference } from '../../support/reference.ts';

const sample = { count: 16_384 };
const boxOf = (names: string[], from: number, to: number) =>
  Object.fromEntries(names.map((name) => [name, { from, to }]));

describe('dengue', () => {
  const sweep = boxOf(['Sh', 'Ih', 'Rh', 'Sv', 'Iv'], 0, 1);
  const sideCondition = { beta_h: 0.0323, beta_v: 0.000046 };

  test.each(['goh', 'Sh - log(Sh) + Ih + Rh + Sv - log(Sv) + Iv'])(
    '%s falls under the side condition',
    async (candidate) => {
      const result = await lyapunov('dengue-sirs', { candidate, set: sideCondition, sweep });
      expect(result).toMatchObject({
        holds: true,
        counterexample: null,
        kind: 'disease-free',
        positive_definite: true,
      });
    },
  );

  test("Goh's function rises somewhere at beta_h = 0.1, beta_v = 0.05, although R0 < 1", async () => {
    const result = await lyapunov('dengue-sirs', {
      candidate: 'goh',
      set: { beta_h: 0.1, beta_v: 0.05 },
      sweep,
      sample,
    });
    expect(result).toMatchObject({ holds: false, stability: 'stable' });
    const { Sh, Ih, Rh, Sv, Iv } = result.counterexample ?? {};
    const [mu_h, mu_v, theta] = [0.000046, 0.0323, 1 / 730];
    const births = (mu_h * (1 - Sh) ** 2) / Sh + (mu_v * (1 - Sv) ** 2) / Sv;
    const byHand = (0.1 - mu_v) * Iv + (0.05 - mu_h) * Ih - (mu_h + theta / Sh) * Rh - births;
    expect(byHand).toBeGreaterThan(0);
    expectClose(result.failures[0].dVdt, byHand, 1e-12);
  });

  test('with head counts, the verdict turns within a millionth of the side condition', async () => {
    const verdictAt = async (beta_h: number) => {
      const set = { Nh: 7675893, Nv: 7675893, ...sideCondition, beta_h };
      return (await lyapunov('dengue-sirs', { candidate: 'goh', set, sample })).holds;
    };
    expect([await verdictAt(0.0323), await verdictAt(0.03230003)]).toEqual([true, false]);
  });
});

describe.each(reference.seitr.map((entry) => ({ set: {}, ...entry })))('SEITR with $set', ({ set, equilibria }) => {
  const [v, w, x, y, z] = ['S', 'E', 'I', 'T', 'R'].map((name) => `(${name} - ${name}_star)`);
  const printed = `0.2056*${v}^2 + 0.2452*${w}^2 + 0.1389*${x}^2 + 0.4164*${y}^2 + 0.1743*${z}^2 + 0.311*${v}*${x}
    + 0.1582*${v}*${w} + 0.05472*${w}*${x} - 0.1547*${x}*${y} - 0.1911*${y}*${z}`;

  test.each([
    ['the printed V', printed],
    ["f'f", 'krasovskii'],
  ])('%s grows arbitrarily near the endemic state', async (_, candidate) => {
    const result = await lyapunov('seitr', { candidate, set, sample });
    expectClose(result.equilibrium.I, equilibria[1].state.I, 1e-9);
    expect(result).toMatchObject({ holds: false, level: 0 });
    expect(result.failures[0]).toMatchObject({ kind: 'increases', near_equilibrium: true });
  });

  test("Goh's function in S, E and I falls, with the weights that cancel its linear terms", async () => {
    const weights = { I: 'star(beta*S*I/(gamma*E))', T: 0, R: 0 };
    const result = await lyapunov('seitr', { candidate: 'goh', weights, set, sample });
    expect(result).toMatchObject({ holds: true, positive_definite: false, dVdt_zero: 'somewhere' });
  });
});

test.each(casesWith('quadratic'))('the level of $name with $set is that of reference.json', async (entry) => {
  const names = entry.name === 'seitr' ? ['S', 'E', 'I', 'T', 'R'] : ['x', 'y'];
  const options = { candidate: 'linearized', set: entry.set, sweep: boxOf(names, -20, 20), sample };
  const { level, escape_level } = await lyapunov(entry.name, options);
  expectClose(level, entry.quadratic.largest_level, 1e-4);
  expect(escape_level ?? Infinity).toBeGreaterThan(level as number);
});

test('the command gives a verdict with status 0, and bad input status 2', () => {
  const args = ['lyapunov', 'reversed-van-der-pol', '--sample', '4096', '--candidate', 'quadratic'];
  // dV/dt = 2y²(x² - 1)
  const narrow = episweep([...args, '--weights', 'x=1,y=max(0,1)', '--where', 'x^2 <= 1']);
  expect(narrow.stdout).toMatch(/No counterexample in [\d,]+ points. This is not a proof/);
  const wide = episweep([...args, '--weights', '3,3', '--json']);
  const { holds, counterexample, level } = JSON.parse(wide.stdout);
  expect([wide.status, holds]).toEqual([0, false]);
  expect(Math.abs(counterexample.x)).toBeGreaterThan(1);
  expectClose(level, 3, 1e-4);
  const bad = episweep([...args, '--sweep', 'mu=0:1']);
  expect([bad.status, bad.stderr]).toEqual([2, expect.stringContaining('"mu" is a parameter')]);
});
