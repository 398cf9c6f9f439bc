import { type Expr, mul, ONE, variable, ZERO } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { compileSystem } from '../../dynamics/system.ts';
import { AGREEMENT } from '../../dynamics/tolerances.ts';
import { baseValues } from '../../model/bind.ts';
import type { Model } from '../../model/model.ts';
import { compileNextGeneration } from './next-generation.ts';

/** Above this many states, compiling the model once for each parameter takes too long. */
const SMALL = 20;
/** The most parameters times the square of the number of states. */
const BUDGET = 6e5;
/** Differences from the two sides must agree this well, which rounding allows down to the shortest step. */
const SLOPE_TOLERANCE = 1e-7;

/**
 * For each parameter p, the relative change of R0 for a relative change of p. Derived parameters follow those they
 * use. Null where R0 has no derivative, as when two strains tie. A large model gets only its most used parameters.
 */
export function elasticitiesOf(model: Model, R0: number): Map<string, number | null> {
  const base = baseValues(model);
  const isSmall = model.states.length <= SMALL;
  const most = Math.max(10, Math.floor(BUDGET / model.states.length ** 2));
  let names = mostUsed(model, most);
  const isShared = (name: string): boolean =>
    base.get(name) !== 0 && (!isSmall || model.parameters.get(name)?.op === 'constant');
  const together = compileRatio(model, names.filter(isShared), R0);
  // Freeing all at once can undo a structure that holds only for equal values, such as births that match deaths.
  const isFaithful = Math.abs(together('', 1) - 1) < AGREEMENT;
  if (!isFaithful && !isSmall) names = mostUsed(model, Math.max(10, most >> 3));
  return new Map(
    names.map((name) => {
      if (base.get(name) === 0) return [name, 0];
      const ratio = isFaithful && isShared(name) ? together : compileRatio(model, [name], R0);
      const known = new Map<number, number>();
      const remembered = (factor: number): number => {
        if (!known.has(factor)) known.set(factor, ratio(name, factor));
        return known.get(factor) as number;
      };
      return [name, slopeAtOne(remembered)];
    }),
  );
}

/** R0 with one of `names` multiplied by a factor, as a share of the given `R0`. */
function compileRatio(model: Model, names: readonly string[], R0: number): (name: string, factor: number) => number {
  const factors = names.map((name) => `factor(${name})`);
  const parameters = new Map([...factors.map((factor) => [factor, ONE] as const), ...model.parameters]);
  for (const [k, name] of names.entries())
    parameters.set(name, mul(parameters.get(name) as Expr, variable(factors[k])));
  const system = compileSystem({ ...model, parameters }, factors);
  const { reproductionNumber } = compileNextGeneration(system);
  return (name, factor) => {
    system.setFree(names.map((other) => (other === name ? factor : 1)));
    return reproductionNumber() / R0;
  };
}

/** The `count` parameters that enter the most equations, in the model's order. */
function mostUsed({ parameters, rates }: Model, count: number): string[] {
  const uses = new Map([...parameters.keys()].map((name) => [name, 0]));
  for (const rate of rates) {
    const names = variablesOf([rate]);
    for (const name of names) for (const used of variablesOf([parameters.get(name) ?? ZERO])) names.add(used);
    for (const name of names) if (uses.has(name)) uses.set(name, (uses.get(name) as number) + 1);
  }
  const ranked = [...uses].sort((a, b) => b[1] - a[1]).map(([name]) => name);
  const kept = new Set(ranked.slice(0, count));
  return [...parameters.keys()].filter((name) => kept.has(name));
}

/** Fourth-order differences, with shorter steps until two agree. At the edge of where R0 is defined, one-sided ones. */
function slopeAtOne(f: (factor: number) => number): number | null {
  const oneSided = (h: number): number =>
    (-25 * f(1) + 48 * f(1 + h) - 36 * f(1 + 2 * h) + 16 * f(1 + 3 * h) - 3 * f(1 + 4 * h)) / (12 * h);
  const agree = (a: number, b: number): boolean => Math.abs(a - b) <= SLOPE_TOLERANCE * Math.max(1, Math.abs(a));
  for (const h of [2 ** -11, 2 ** -15, 2 ** -19, 2 ** -23]) {
    const [up, down] = [oneSided(h), oneSided(-h)];
    if (agree(up, down)) return tidy((8 * (f(1 + h) - f(1 - h)) - f(1 + 2 * h) + f(1 - 2 * h)) / (12 * h));
    const side = Number.isNaN(down) ? h : -h;
    if (Number.isNaN(up + down) && agree(oneSided(side), oneSided(side / 2))) return tidy(oneSided(side));
  }
  return null;
}

/** Drops the digits that differencing has spoiled, so that an elasticity of 1 reads 1. */
const tidy = (value: number): number => Number(value.toFixed(10)) + 0;
