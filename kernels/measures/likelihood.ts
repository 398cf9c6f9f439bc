import type { Expr } from '../expression/graph.ts';
import { abs, add, div, element, eq, gt, log, lt, mul, neg, select, sub, variable } from '../expression/graph.ts';
import { oddSeries, series } from '../math/float.ts';
import { compileFunction } from '../targets/javascript.ts';

export const NOISES = ['poisson', 'negative-binomial', 'normal', 'lognormal'] as const;
export type Noise = (typeof NOISES)[number];

/** Observations of one quantity. */
export interface Observations {
  /** Rising. */
  times: readonly number[];
  values: readonly number[];
  noise: Noise;
}

const LOG_TWO_PI = Math.log(2 * Math.PI);
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];
/** Stirling's series is good to rounding from here on. */
const LARGE = 10;

/** log Γ(z) less Stirling's formula. */
function stirlingError(z: Expr): Expr {
  const ofLarge = (x: Expr): Expr => oddSeries(div(1, x), STIRLING.length, (k) => STIRLING[k]);
  const raised = add(z, LARGE);
  const product = mul(...Array.from({ length: LARGE }, (_, j) => add(z, j)));
  const shift = sub(mul(sub(raised, 0.5), log(raised)), add(mul(sub(z, 0.5), log(z)), LARGE, log(product)));
  return select(lt(z, LARGE), add(ofLarge(raised), shift), ofLarge(z));
}

/** x - log(1 + x), given both x and 1 + x, with no digits lost near zero. */
const excess = (x: Expr, ratio: Expr): Expr =>
  select(
    lt(abs(x), 0.05),
    mul(
      x,
      x,
      series(neg(x), 12, (k) => 1 / (k + 2)),
    ),
    sub(x, log(ratio)),
  );

/**
 * The log density of observation number `k`, whose mean is `mu`, or whose median for `lognormal`. `spread` is the size
 * or the standard deviation. Counts use the saddle-point form of Loader (2000), in which no large terms cancel.
 */
export function logDensity({ values, noise }: Observations, k: Expr, mu: Expr, spread: Expr): Expr {
  function tabulated(ofValue: (y: Expr) => Expr): Expr {
    const [compute, result] = [compileFunction([ofValue(variable('y'))], ['y']), [0]];
    const entryFor = (value: number): number => {
      compute([value], result);
      return result[0];
    };
    return element(values.map(entryFor), k);
  }
  const y = element(values, k);
  const bell = (gap: Expr): Expr =>
    sub(mul(-0.5, add(mul(div(gap, spread), div(gap, spread)), LOG_TWO_PI)), log(spread));
  if (noise === 'normal') return bell(sub(y, mu));
  if (noise === 'lognormal') return sub(bell(log(div(y, mu))), tabulated(log));
  const isZero = eq(y, 0);
  const peak = tabulated((count) =>
    select(eq(count, 0), 0, neg(add(stirlingError(count), mul(0.5, add(LOG_TWO_PI, log(count)))))),
  );
  if (noise === 'poisson') return sub(peak, select(isZero, mu, mul(y, excess(div(sub(mu, y), y), div(mu, y)))));
  const [trials, pooled] = [add(y, spread), add(mu, spread)];
  const ofSize = mul(spread, excess(div(sub(y, mu), pooled), div(trials, pooled)));
  const expected = div(mul(trials, mu), pooled);
  const ofCount = mul(y, excess(div(mul(spread, sub(mu, y)), mul(y, pooled)), div(expected, y)));
  const scale = add(sub(stirlingError(trials), stirlingError(spread)), mul(0.5, log(div(spread, trials))));
  return select(gt(spread, 0), sub(select(isZero, neg(expected), sub(add(peak, scale), ofCount)), ofSize), Number.NaN);
}
