import type { Expr } from '../../../kernels/expression/graph.ts';
import type { System } from '../../dynamics/system.ts';
import type { Box } from './box.ts';

/** Distances in `units`: beside the equilibrium, and well away from it. */
export const [NEAR, AWAY] = [1e-6, 0.01];
/** A ratio of lengths or of values that is below this is mostly rounding. */
export const NEGLIGIBLE = 1e-12;

/** Where to search: the part of a box that has the equilibrium's conserved totals and meets the user's condition. */
export interface Region extends Box {
  readonly centre: readonly number[];
  /** The point of the box that is nearest to the centre. */
  readonly anchor: Float64Array;
  /** The states that a search moves. The rest are pinned by the box, or follow from a conserved total. */
  readonly free: readonly number[];
  /** A natural length for each state: its value at the centre, or else the width of the box. */
  readonly units: readonly number[];
  /** Sets the states that follow from the totals, then says if the point lies in the region. */
  admits(x: Float64Array): boolean;
  /** Brings the free states into the box. */
  clamp(x: Float64Array): void;
  /** From the centre, in `units`. */
  distance(x: Float64Array): number;
}

/** `where` is in the states alone. */
export function regionOf(system: System, centre: readonly number[], { low, high }: Box, where?: Expr): Region {
  const { size, conserved } = system;
  const free = system.independent.filter((i) => high[i] > low[i]);
  const units = centre.map((value, i) => Math.min(Math.abs(value) || Infinity, high[i] - low[i] || 1));
  const condition = where && system.compile([where]);
  const truth = new Float64Array(1);
  return {
    low,
    high,
    centre,
    anchor: Float64Array.from(centre, (value, i) => Math.min(high[i], Math.max(low[i], value))),
    free,
    units,
    admits(x) {
      for (const { pivot, weights } of conserved) {
        let value = centre[pivot];
        for (let j = 0; j < size; j++) if (j !== pivot) value -= weights[j] * (x[j] - centre[j]);
        x[pivot] = value;
      }
      for (let i = 0; i < size; i++) if (!(x[i] >= low[i] && x[i] <= high[i])) return false;
      condition?.(x, truth);
      return !condition || Math.abs(truth[0]) > 0;
    },
    clamp(x) {
      for (const i of free) x[i] = Math.min(high[i], Math.max(low[i], x[i]));
    },
    distance(x) {
      let squares = 0;
      for (let i = 0; i < size; i++) squares += ((x[i] - centre[i]) / units[i]) ** 2;
      return Math.sqrt(squares);
    },
  };
}

export const holdsCentre = (region: Region): boolean => region.admits(Float64Array.from(region.centre));

/** Writes to `out` the point a `share` of the way from the anchor to `x`. */
export function along({ anchor }: Region, x: Float64Array, share: number, out: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) out[i] = share === 1 ? x[i] : anchor[i] + share * (x[i] - anchor[i]);
  return out;
}
