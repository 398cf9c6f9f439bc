import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import type { System } from '../../dynamics/system.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { seededRandom } from '../../numerics/random/random.ts';

/** The least and the greatest value of each state. */
export interface Box {
  low: number[];
  high: number[];
}

/** The ranges of `axes`, and for the other states a range near the model's own scale. */
export function boxOf(
  system: System,
  centre: readonly number[],
  equilibria: readonly Equilibrium[],
  axes: readonly Axis[],
  needsLogarithms: boolean,
): Box {
  const { states, initial, infected, conserved, model } = system;
  const totals = conserved
    .filter(({ weights }) => weights.every((weight) => weight >= 0))
    .map(({ weights }) => dot(weights, centre));
  const own = Math.max(...[...initial, ...centre].map(Math.abs)) || 1;
  // A population ends near its largest compartment, which is the disease-free S of most models.
  const population = Math.max(own, ...totals, ...equilibria.flatMap(({ point }) => point));
  const isEpidemic = infected.length > 0;
  const isNonNegative = isEpidemic || needsLogarithms || staysNonNegative(system, centre, 4 * own);
  const isEndemic = infected.some((i) => centre[i] > 0);

  const ranges = states.map((name, i): number[] => {
    const axis = axes.find((one) => one.name === name);
    if (axis) return [Math.min(axis.from, axis.to), Math.max(axis.from, axis.to)];
    const period = model.periodic.get(name);
    if (period) return [centre[i] - period / 2, centre[i] + period / 2];
    if (isEpidemic) return [0, Math.max(population, isEndemic ? 1.5 * centre[i] : 0)];
    return isNonNegative ? [0, 4 * own] : [centre[i] - 4 * own, centre[i] + 4 * own];
  });
  const [low, high] = [0, 1].map((end) => ranges.map((range) => range[end]));
  if (system.independent.every((i) => low[i] === high[i])) {
    throw new InputError(`the box is a single point. Give ranges, as in ${flag('sweep')} S=0:1.`, axes[0]?.place);
  }
  return { low, high };
}

/** Whether the model starts with no negative state and, on a sample of points, cannot reach one. */
function staysNonNegative({ size, initial, rates }: System, centre: readonly number[], reach: number): boolean {
  if ([...initial, ...centre].some((value) => value < 0)) return false;
  const random = seededRandom(1);
  const velocity = new Float64Array(size);
  for (let trial = 0; trial < 40 * size; trial++) {
    const face = trial % size;
    const point = centre.map((_, i) => (i === face ? 0 : reach * random() ** 3));
    rates(point, velocity);
    if (velocity[face] < 0) return false;
  }
  return true;
}
