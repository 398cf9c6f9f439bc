import type { Profile } from '../../../numerics/collocation/mesh.ts';
import { combineNodes, interpolate, nodeCount, nodeTime, sampled } from '../../../numerics/collocation/mesh.ts';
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

/** Sets the field's inputs to the place `share` of the way along interval `j`, where the nodes have these `weights`. */
export function moveTo(cycle: CycleProfile, start: number, j: number, share: number, weights: readonly number[]): void {
  const { mesh, width, values, field } = cycle;
  combineNodes(cycle, j, weights, field.inputs);
  field.inputs[width] = values[values.length - 1];
  field.inputs[width + 1] = start + values[values.length - 2] * (mesh[j] + share * (mesh[j + 1] - mesh[j]));
}

/** The same orbit on another mesh. With `turns`, it is gone round so many times. */
export function onMesh(cycle: CycleProfile, mesh: Float64Array, turns = 1): CycleProfile {
  const tail = [turns * periodOf(cycle), parameterOf(cycle)];
  const { width, field } = cycle;
  const values = sampled(mesh, width, (time, out) => interpolate(cycle, turns * time, out), tail);
  return { mesh, width, field, values };
}

/** The part of an orbit that begins at `from` and lasts `share` of its period, taken as a cycle. */
export function partOf(cycle: CycleProfile, from: number, share: number): CycleProfile {
  const { mesh, width, field } = cycle;
  const inner = mesh.filter((time, j) => (mesh[j - 1] + time) / 2 > from && (time + mesh[j + 1]) / 2 < from + share);
  const part = Float64Array.from([0, ...inner.map((time) => (time - from) / share), 1]);
  const tail = [share * periodOf(cycle), parameterOf(cycle)];
  return {
    mesh: part,
    width,
    field,
    values: sampled(part, width, (time, out) => interpolate(cycle, from + share * time, out), tail),
  };
}

/** The least and the greatest of each coordinate at the nodes. */
export function extentOfNodes({ mesh, width, values }: Profile): { low: Vector; high: Vector } {
  const low = values.slice(0, width);
  const high = values.slice(0, width);
  const end = nodeCount(mesh) * width;
  for (let i = 0; i < width; i++) {
    for (let k = i; k < end; k += width) {
      if (values[k] < low[i]) low[i] = values[k];
      if (values[k] > high[i]) high[i] = values[k];
    }
  }
  return { low, high };
}

/** Boole's rule, for the nodes of an interval. */
const QUADRATURE = [7, 32, 12, 32, 7].map((weight) => weight / 90);
/** Fitting a parabola about an extreme so many times, each an eighth as wide, reaches the accuracy of the mesh. */
const PARABOLAS = 2;

export function shapeOf(cycle: CycleProfile): CycleShape {
  const { field, mesh, width, values } = cycle;
  const { inputs, system } = field;
  const count = nodeCount(mesh);
  const state = new Float64Array(system.size);
  const mean = state.slice();
  const least = state.slice().fill(Infinity);
  const greatest = state.slice().fill(-Infinity);
  const lowest = state.slice();
  const highest = state.slice();
  inputs[width] = parameterOf(cycle);
  for (let node = 0; node < count; node++) {
    const l = node % DEGREE;
    const j = (node - l) / DEGREE;
    const before = l > 0 ? 0 : j > 0 ? mesh[j] - mesh[j - 1] : 1 - mesh[mesh.length - 2];
    const weight = (mesh[j + 1] - mesh[j] + before) * QUADRATURE[l];
    for (let i = 0; i < width; i++) inputs[i] = values[node * width + i];
    field.writeStates(inputs, state);
    for (let i = 0; i < state.length; i++) {
      mean[i] += weight * state[i];
      if (state[i] < least[i]) {
        least[i] = state[i];
        lowest[i] = node;
      }
      if (state[i] > greatest[i]) {
        greatest[i] = state[i];
        highest[i] = node;
      }
    }
  }
  for (let i = 0; i < state.length; i++) {
    least[i] = extremeNear(cycle, lowest[i], i, -1, state);
    greatest[i] = extremeNear(cycle, highest[i], i, 1, state);
  }
  return { value: parameterOf(cycle), period: periodOf(cycle), mean, least, greatest };
}

/** The maximum of state `i` beside `node`, or with `sign` -1 its minimum, by successive parabolic interpolation. */
function extremeNear(cycle: CycleProfile, node: number, i: number, sign: number, state: Vector): number {
  const { field, mesh } = cycle;
  let best = -Infinity;
  const levelAt = (time: number): number => {
    interpolate(cycle, time, field.inputs);
    field.writeStates(field.inputs, state);
    best = Math.max(best, sign * state[i]);
    return sign * state[i];
  };
  let time = nodeTime(mesh, node);
  let middle = levelAt(time);
  for (let k = 0, reach = nodeTime(mesh, node + 1) - time; k < PARABOLAS; k++, reach /= 8) {
    const before = levelAt(time - reach);
    const after = levelAt(time + reach);
    const bend = 2 * middle - before - after;
    if (!(bend > 0)) break;
    time += (reach * (after - before)) / (2 * bend);
    middle = levelAt(time);
  }
  return sign * best;
}
