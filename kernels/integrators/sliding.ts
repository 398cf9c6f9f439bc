import { derivativeAlong } from '../expression/derivative.ts';
import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  div,
  FALSE,
  gt,
  isCondition,
  le,
  lt,
  mul,
  ONE,
  or,
  select,
  sub,
  TRUE,
} from '../expression/graph.ts';
import { dependents, replace } from '../expression/traverse.ts';
import type { InitialValueProblem } from './integrator.ts';
import { ownStates } from './integrator.ts';

/** Where a comparison of the states makes the rates jump. */
export interface SwitchingSurface {
  /** As it is first written. */
  condition: Expr;
  /** Each comparison of the same two sides, and whether it holds where `condition` does. */
  sides: Map<Expr, boolean>;
}

export function switchingSurfaces(system: InitialValueProblem): SwitchingSurface[] {
  const own = new Set(ownStates(system));
  const comparisons = (exprs: readonly Expr[]): Expr[] =>
    [...dependents(exprs, (name) => own.has(name))].filter(({ op }) => op === 'lt' || op === 'le');
  const keyOf = ({ args }: Expr): string =>
    args
      .map(({ id }) => id)
      .sort()
      .join();
  const surfaces = new Map<string, SwitchingSurface>();
  for (const condition of comparisons(system.rates.slice(0, system.size))) {
    if (!surfaces.has(keyOf(condition))) surfaces.set(keyOf(condition), { condition, sides: new Map() });
  }
  for (const other of comparisons([...system.rates, ...(system.observed ?? [])])) {
    const surface = surfaces.get(keyOf(other));
    surface?.sides.set(other, other.args[0] === surface.condition.args[0]);
  }
  return [...surfaces.values()];
}

/**
 * Where the flow on both sides of a switch leads back to it, a step would cross it again and again. Within `widthAt`
 * of such a surface the rates become the mean of the two sides that keeps to it: the sliding mode of Filippov (1988).
 * `isSliding` has a condition for each of the `switchingSurfaces`.
 */
export function withSlidingModes(
  system: InitialValueProblem,
  widthAt: (size: Expr) => Expr,
): { system: InitialValueProblem; isSliding: Expr[] } {
  let { rates, observed = [] } = system;
  const isSliding = switchingSurfaces(system).map(({ condition, sides }) => {
    const [a, b] = condition.args;
    const [below, above] = [true, false].map((holds) =>
      replace(system.rates, new Map([...sides].map(([other, agrees]) => [other, agrees === holds ? TRUE : FALSE]))),
    );
    const [up, down] = [below, above].map(
      (side) => derivativeAlong([sub(a, b)], new Map(system.states.map((name, i) => [name, side[i]])).set('t', ONE))[0],
    );
    const slides = and(le(abs(sub(a, b)), widthAt(add(abs(a), abs(b)))), gt(up, 0), lt(down, 0));
    const share = div(down, sub(down, up));
    // As corrections, so that switches which do not touch one another can slide at once.
    rates = rates.map((rate, i) => {
      if (below[i] === above[i]) return rate;
      const mean = add(above[i], mul(share, sub(below[i], above[i])));
      return select(slides, rate === system.rates[i] ? mean : add(rate, sub(mean, system.rates[i])), rate);
    });
    // A solution that slides stands for one that is on each side in turn.
    observed = observed.map((one) =>
      isCondition(one) ? replace([one], new Map([...sides.keys()].map((other) => [other, or(other, slides)])))[0] : one,
    );
    return slides;
  });
  return { system: { ...system, rates, observed }, isSliding };
}
