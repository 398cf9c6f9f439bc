import { derivativeAlong } from '../../kernels/expression/derivative.ts';
import { abs, add, and, type Expr, lt, mul, select, variable } from '../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../kernels/expression/magnitude.ts';
import { dependents, evaluate, fold, rebuild, substitute, variablesOf } from '../../kernels/expression/traverse.ts';

/** The nodes of two-point Gauss quadrature on [0, 1]. */
const GAUSS = [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6];

/**
 * The same rates, made accurate for a tiny outbreak. A force of infection such as `1 - exp(-I)` or `log(1 + I)` loses
 * every digit there, so it is replaced by the integral of its derivative from no infection, which loses none.
 */
export function withoutCancellation(rates: readonly Expr[], infected: readonly string[]): Expr[] {
  const moving = dependents(rates, (name) => infected.includes(name));
  const times = (share: number): Map<string, Expr> =>
    new Map(infected.map((name) => [name, mul(share, variable(name))]));
  const generic = new Map([...variablesOf(rates)].map((name, i) => [name, 0.3 + 1 / (i + 2.7)]));
  const none = new Map([...generic].map(([name, value]) => [name, infected.includes(name) ? 0 : value]));
  const isCandidate = (node: Expr): boolean => moving.has(node) && ['add', 'sub', 'log'].includes(node.op);
  const candidates = [...moving].filter(isCandidate);
  const sizes = evaluate(magnitudesOf(candidates), none);
  const values = evaluate(candidates, none);
  const suspects = new Set(candidates.filter((_, k) => sizes[k] > 0 && Math.abs(values[k]) <= 1e-15 * sizes[k]));

  return fold<Expr>(rates, (node, args) => {
    const whole = rebuild(node, args);
    if (!suspects.has(node)) return whole;
    const [magnitude] = magnitudesOf([whole]);
    // Mending an inner part may have been enough.
    if (!(evaluate([magnitude], none)[0] > 0)) return whole;
    const slope = derivativeAlong([node], times(1));
    const [near, ...samples] = [1e-6, ...GAUSS].map((share) => mul(1 / share, substitute(slope, times(share))[0]));
    const limit = mul(3e-4, magnitude);
    return select(and(lt(abs(whole), limit), lt(magnitudesOf([near])[0], limit)), mul(0.5, add(...samples)), whole);
  });
}
