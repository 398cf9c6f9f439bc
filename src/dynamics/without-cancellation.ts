import { derivativeAlong } from '../../kernels/expression/derivative.ts';
import { abs, add, and, type Expr, lt, mul, select, variable } from '../../kernels/expression/graph.ts';
import { magnitudesOf, ROUNDING } from '../../kernels/expression/magnitude.ts';
import { dependents, evaluate, fold, rebuild, substitute, variablesOf } from '../../kernels/expression/traverse.ts';

/** The nodes of two-point Gauss quadrature on [0, 1]. */
const GAUSS = [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6];
/** Quadrature takes over below this share of the magnitude, where it errs less than the subtraction does. */
const CROSSOVER = 3e-4;
/** The share of the outbreak at which the slope stands for that at zero, where it may be undefined. */
const NEAR_ZERO = 1e-6;

/** Zero for the infected, and unrelated values for the other variables, so that only an identity cancels. */
export const genericDiseaseFree = (rates: readonly Expr[], infected: readonly string[]): Map<string, number> =>
  new Map([...variablesOf(rates)].map((name, i) => [name, infected.includes(name) ? 0 : 0.3 + 1 / (i + 2.7)]));

/**
 * The same rates, made accurate for a tiny outbreak. A force of infection such as `1 - exp(-I)` or `log(1 + I)` loses
 * every digit there, so it is replaced by the integral of its derivative from no infection, which loses none.
 */
export function withoutCancellation(rates: readonly Expr[], infected: readonly string[]): Expr[] {
  const moving = dependents(rates, (name) => infected.includes(name));
  const times = (share: number): Map<string, Expr> =>
    new Map(infected.map((name) => [name, mul(share, variable(name))]));
  const none = genericDiseaseFree(rates, infected);
  const candidates = [...moving].filter(({ op }) => ['add', 'sub', 'log'].includes(op));
  const sizes = evaluate(magnitudesOf(candidates), none);
  const values = evaluate(candidates, none);
  const suspects = new Set(candidates.filter((_, k) => sizes[k] > 0 && Math.abs(values[k]) <= ROUNDING * sizes[k]));

  return fold<Expr>(rates, (node, args) => {
    const whole = rebuild(node, args);
    if (!suspects.has(node)) return whole;
    const [magnitude] = magnitudesOf([whole]);
    // Fixing an inner part may have been enough.
    if (!(evaluate([magnitude], none)[0] > 0)) return whole;
    const slope = derivativeAlong([node], times(1));
    const [near, ...samples] = [NEAR_ZERO, ...GAUSS].map((share) => mul(1 / share, substitute(slope, times(share))[0]));
    const limit = mul(CROSSOVER, magnitude);
    return select(and(lt(abs(whole), limit), lt(magnitudesOf([near])[0], limit)), mul(0.5, add(...samples)), whole);
  });
}
