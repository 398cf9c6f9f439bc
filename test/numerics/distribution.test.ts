import { expect, test } from 'vitest';
import { type DistributionSpec, distributionOf } from '../../src/numerics/random/distribution.ts';
import { expectClose } from '../support/close.ts';
import { askSciPy } from '../support/scipy.ts';

const SPECS: DistributionSpec[] = [
  { name: 'normal', mean: -3, sd: 2 },
  { name: 'normal', mean: 0.1, sd: 0.2, from: 0 },
  { name: 'normal', mean: 0, sd: 1, from: 20, to: 21 },
  { name: 'normal', mean: 0, sd: 1, to: -30 },
  { name: 'lognormal', mean: 0.3, sd: 0.05 },
  { name: 'lognormal', mean: 1e-9, sd: 1e-6 },
  { name: 'lognormal', mean: 1, sd: 2, from: 0.5, to: 3 },
  ...[0.01, 0.3, 1, 3, 30].map((sd) => ({ name: 'gamma', mean: 2, sd: 2 * sd }) as const),
  { name: 'gamma', mean: 5, sd: 2, from: 60 },
  ...[1e-3, 0.1, 0.3, 0.45].map((sd) => ({ name: 'beta', mean: 0.3, sd }) as const),
  { name: 'beta', mean: 1e-6, sd: 5e-7 },
  { name: 'beta', mean: 0.999, sd: 0.01 },
  { name: 'beta', mean: 0.6, sd: 0.2, from: 0.5, to: 2 },
  { name: 'triangular', from: 1, mode: 2, to: 5 },
  { name: 'triangular', from: 1, mode: 1, to: 5 },
  { name: 'triangular', from: 1, mode: 5, to: 5 },
];
const CHANCES = [2 ** -33, 1e-6, 0.001, 0.025, 0.2, 0.5, 0.69, 0.7, 0.9, 0.999, 1 - 1e-6, 1 - 2 ** -33];

const SCRIPT = `
import numpy as np
from scipy import stats
def frozen(s):
    if s['name'] == 'triangular':
        return stats.triang((s['mode'] - s['from'])/(s['to'] - s['from']), s['from'], s['to'] - s['from'])
    m, sd = s['mean'], s['sd']
    v, n = np.log1p((sd/m)**2) if m else 1, m*(1 - m)/sd**2 - 1
    d = {'normal': lambda: stats.norm(m, sd), 'lognormal': lambda: stats.lognorm(v**.5, scale=m*np.exp(-v/2)),
         'gamma': lambda: stats.gamma((m/sd)**2, scale=sd**2/m), 'beta': lambda: stats.beta(m*n, (1 - m)*n)}[s['name']]()
    assert np.allclose([d.mean(), d.std()], [m, sd], rtol=1e-6, atol=0)
    return d
def quantile(s, p):
    d, low, high = frozen(s), s.get('from', -np.inf), s.get('to', np.inf)
    mass = d.cdf(high) - d.cdf(low) if d.cdf(low) < .5 else d.sf(low) - d.sf(high)
    below, above = d.cdf(low) + p*mass, d.sf(high) + (1 - p)*mass
    return float(d.ppf(below) if below < above else d.isf(above))
answer = [[quantile(s, p) for p in given['chances']] for s in given['specs']]`;

test('quantiles are those of SciPy, in the tails and for small shapes too', (context) => {
  const expected = askSciPy(context, SCRIPT, { specs: SPECS, chances: CHANCES });
  for (const [i, spec] of SPECS.entries()) {
    const { quantile, cdf } = distributionOf(spec);
    const floor = spec.name === 'normal' ? 1e-11 * spec.sd : 1e-300;
    for (const [k, chance] of CHANCES.entries()) {
      const [value, label] = [expected[i][k], `${JSON.stringify(spec)} at ${chance}`];
      expectClose(quantile(chance), value, 1e-9, floor, label);
      if (Math.abs(value) > 1e-300 && Math.abs(value - 1) > 1e-6) expectClose(cdf(value), chance, 1e-7, 1e-12, label);
    }
  }
});

test('the exponential and arcsine distributions have their closed forms', () => {
  const exponential = distributionOf({ name: 'gamma', mean: 3, sd: 3 });
  const arcsine = distributionOf({ name: 'beta', mean: 0.5, sd: Math.sqrt(1 / 8) });
  for (let logOdds = -40; logOdds < 23; logOdds += 0.0731) {
    const chance = 1 / (1 + Math.exp(-logOdds));
    expectClose(exponential.quantile(chance), -3 * Math.log1p(-chance), 1e-10);
    expectClose(arcsine.quantile(chance), Math.sin((Math.PI * chance) / 2) ** 2, 1e-10);
  }
});

test('quantiles rise and stay in the support, at the limits of the shapes', () => {
  const extremes: DistributionSpec[] = [
    { name: 'gamma', mean: 1, sd: 1e-4 },
    { name: 'gamma', mean: 1, sd: 1e3 },
    { name: 'beta', mean: 0.5, sd: 4e-5 },
    { name: 'beta', mean: 0.5, sd: 0.499999 },
    { name: 'beta', mean: 1e-12, sd: 1e-12 },
    { name: 'normal', mean: 0, sd: 1, from: 1, to: 1 + 1e-6 },
  ];
  for (const spec of [...SPECS, ...extremes]) {
    const { quantile, support } = distributionOf(spec);
    const values = [support[0], ...CHANCES.map(quantile), support[1]];
    const isOrdered = values.every((value, i) => i === 0 || value >= values[i - 1] - 1e-14);
    expect(isOrdered, `${JSON.stringify(spec)}: ${values}`).toBe(true);
  }
});
