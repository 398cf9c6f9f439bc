import type { Expr } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { chooseEquilibrium, type EquilibriumChoice } from '../../dynamics/equilibria/choose-equilibrium.ts';
import { classifyEquilibrium, type Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { polishEquilibrium } from '../../dynamics/equilibria/find-equilibria.ts';
import { namedState, type System } from '../../dynamics/system.ts';
import { starOf } from './read-input.ts';

/** A V that is typed with rounded coordinates still counts as zero at this fraction of its size elsewhere. */
const VANISHING = 1e-6;

export const repels = ({ eigenvalues }: Equilibrium): boolean => eigenvalues.some(([re]) => re > 0);

/** The equilibrium that was asked for; else one at which the `written` candidate vanishes; else one that attracts. */
export function findCentre(
  system: System,
  equilibria: readonly Equilibrium[],
  choice: EquilibriumChoice | undefined,
  written: Expr | undefined,
): Equilibrium {
  const start = namedState(system, system.initial);
  if (choice !== undefined) return alongFamily(system, chooseEquilibrium(equilibria, choice, start), choice);
  const preferred = (all: readonly Equilibrium[], fits: (one: Equilibrium) => boolean): readonly Equilibrium[] =>
    all.some(fits) ? all.filter(fits) : all;
  const zeros = written ? preferred(equilibria, vanishingOf(written, system, equilibria)) : equilibria;
  const attracting = preferred(zeros, (one) => !repels(one));
  return chooseEquilibrium(attracting, undefined, start);
}

function vanishingOf(written: Expr, system: System, equilibria: readonly Equilibrium[]): (one: Equilibrium) => boolean {
  const used = variablesOf([written]);
  if (system.states.some((name) => used.has(starOf(name).name))) return () => true;
  const compiled = system.compile(system.bound.apply([written]));
  const sizeAt = (point: ArrayLike<number>): number => {
    const value = new Float64Array(1);
    compiled(point, value);
    return Math.abs(value[0]);
  };
  const sizes = [system.initial, ...equilibria.map(({ point }) => point)].map(sizeAt).filter(Number.isFinite);
  return ({ point }) => sizeAt(point) <= VANISHING * Math.max(...sizes);
}

/** One point stands for a whole family, so a point that the user names may be another of its members. */
function alongFamily(system: System, found: Equilibrium, choice: EquilibriumChoice): Equilibrium {
  if (!found.family) return found;
  const pairs =
    typeof choice === 'object' ? Object.entries(choice) : `${choice}`.split(',').map((part) => part.split('='));
  const given = new Map(pairs.map(([name, value]) => [name.trim(), Number(value)]));
  const guess = system.states.map((name, i) => given.get(name) ?? found.point[i]);
  const point = polishEquilibrium(system, guess);
  return point ? { ...classifyEquilibrium(system, point), family: found.family } : found;
}
