import { element, variable } from '../../../kernels/expression/graph.ts';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { logDensity } from '../../../kernels/measures/likelihood.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { baseValues } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';

/** A warning needs a deviance this many times its degrees of freedom, and this many standard deviations too high. */
const [LEAST_DISPERSION, LEAST_SCORE] = [2, 3.1];

/**
 * Twice the fall in log-likelihood from a model that passes through every observation (McCullagh and Nelder 1989,
 * section 2.3). The study has the best values, which set the size or standard deviation of the noise.
 */
export function devianceOf({ data, model }: Study, logLikelihood: number): number {
  const [k, result] = [variable('k'), [0]];
  let saturated = 0;
  for (const series of data) {
    const [spread] = evaluate([series.spread], baseValues(model));
    const density = compileFunction([logDensity(series, k, element(series.values, k), variable('s'))], ['k', 's']);
    for (const at of series.values.keys()) {
      density([at, spread], result);
      saturated += result[0];
    }
  }
  return 2 * (saturated - logLikelihood);
}

/** Under a correct model the deviance is roughly chi-squared, whose cube root is nearly normal (Wilson and Hilferty 1931). */
export function lackOfFit(deviance: number, freedom: number): string[] {
  const variance = 2 / (9 * freedom);
  const score = (Math.cbrt(deviance / freedom) - 1 + variance) / Math.sqrt(variance);
  if (!(deviance > LEAST_DISPERSION * freedom && score > LEAST_SCORE)) return [];
  return [
    `The data are further from the fitted curve than their noise allows (deviance ${Number(deviance.toPrecision(3))} on ${freedom} degrees of freedom), so the intervals are too narrow. Plot the fit. If the curve misses the data, check the model. If it follows them, allow more noise: use negative-binomial, or estimate its size or sd.`,
  ];
}
