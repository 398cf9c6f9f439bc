import type { Profile } from '../../../numerics/collocation/mesh.ts';
import { interpolate, nodeCount, nodeTime, sampled } from '../../../numerics/collocation/mesh.ts';
import { DEGREE } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { CycleField } from './cycle-field.ts';

/** A periodic orbit, with time scaled to run from 0 to 1. After the nodes, `values` has the period and the parameter. */
export interface CycleProfile extends Profile {
  field: CycleField;
}

/** What a table shows of a cycle. The arrays have all the system's states. */
export interface CycleShape {
  value: number;
  period: number;
  mean: Vector;
  least: Vector;
  greatest: Vector;
}

export const periodOf = ({ values }: Profile): number => values[values.length - 2];
export const parameterOf = ({ values }: Profile): number => values[values.length - 1];

/** The same orbit on another mesh. With `turns`, it is gone round so many times. */
export function onMesh(cycle: CycleProfile, mesh: Float64Array, turns = 1): CycleProfile {
  const tail = [turns * periodOf(cycle), parameterOf(cycle)];
  return {
    ...cycle,
    mesh,
    values: sampled(mesh, cycle.width, (time, out) => interpolate(cycle, turns * time, out), tail),
  };
}

/** The least and the greatest of each coordinate at the nodes. */
export function extentOfNodes({ mesh, width, values }: Profile): { low: Vector; high: Vector } {
  const [low, high] = [values.slice(0, width), values.slice(0, width)];
  for (let k = width, end = nodeCount(mesh) * width; k < end; k++) {
    low[k % width] = Math.min(low[k % width], values[k]);
    high[k % width] = Math.max(high[k % width], values[k]);
  }
  return { low, high };
}

/** Boole's rule, for the nodes of an interval. */
const QUADRATURE = [7, 32, 12, 32, 7].map((weight) => weight / 90);
/** An extreme is sought among this many points on each side of its node. */
const REFINEMENT = 12;

export function shapeOf(cycle: CycleProfile): CycleShape {
  const { field, mesh, width, values } = cycle;
  const [{ inputs, system }, count] = [field, nodeCount(mesh)];
  const [state, mean] = [new Float64Array(system.size), new Float64Array(system.size)];
  const extremes = [-1, 1].map((sign) => ({ sign, levels: mean.map(() => -sign * Infinity), nodes: mean.slice() }));
  inputs[width] = parameterOf(cycle);
  for (let j = 0; j < mesh.length - 1; j++) {
    for (let l = 0; l <= DEGREE; l++) {
      const node = (j * DEGREE + l) % count;
      for (let i = 0; i < width; i++) inputs[i] = values[node * width + i];
      field.writeStates(inputs, state);
      for (let i = 0; i < state.length; i++) {
        mean[i] += (mesh[j + 1] - mesh[j]) * QUADRATURE[l] * state[i];
        for (const { sign, levels, nodes } of extremes) {
          if (sign * state[i] <= sign * levels[i]) continue;
          levels[i] = state[i];
          nodes[i] = node;
        }
      }
    }
  }
  const [least, greatest] = extremes.map(({ sign, levels, nodes }) =>
    levels.map((level, i) => {
      const node = nodes[i];
      const [from, to] = [
        node > 0 ? nodeTime(mesh, node - 1) : nodeTime(mesh, count - 1) - 1,
        nodeTime(mesh, node + 1),
      ];
      let best = sign * level;
      for (let k = 1; k < 2 * REFINEMENT; k++) {
        interpolate(cycle, from + ((to - from) * k) / (2 * REFINEMENT), inputs);
        field.writeStates(inputs, state);
        best = Math.max(best, sign * state[i]);
      }
      return sign * best;
    }),
  );
  return { value: parameterOf(cycle), period: periodOf(cycle), mean, least, greatest };
}
