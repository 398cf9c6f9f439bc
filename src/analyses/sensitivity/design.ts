import { sampledValues } from '../../model/axis-values.ts';
import type { Axis } from '../../model/read-axes.ts';
import { MOST_SOBOL_DIMENSIONS, sampleCoordinate } from '../../numerics/random/sample.ts';
import { type Rows, sampledRows } from '../../run/rows.ts';

/**
 * The rows of one sweep that serves both methods. First comes a Latin hypercube, for PRCC. Then, for the Sobol
 * indices, come groups of rows: two points A and B, and for each axis A with that one value taken from B
 * (Saltelli et al. 2010).
 */
export interface Design {
  rows: Rows;
  hypercube: Rows;
  groups: number;
}

const FEWEST_GROUPS = 64;

export function designOf(axes: readonly Axis[], count: number, seed: number): Design {
  const hypercube = sampledRows(axes, { method: 'lhs', count, seed });
  // Sobol points are evenly spread only in powers of two.
  const groups = Math.max(FEWEST_GROUPS, 2 ** Math.ceil(Math.log2(count)));
  const groupSize = axes.length + 2;
  const valuesOf = (axis: Axis, dimension: number): ((group: number) => number) => {
    const method = dimension < MOST_SOBOL_DIMENSIONS ? 'sobol' : 'lhs';
    const [coordinate, valueAt] = [sampleCoordinate({ method, count: groups, seed }, dimension), sampledValues(axis)];
    return (group) => valueAt(coordinate(group));
  };
  const pairs = axes.map((axis, i) => [valuesOf(axis, 2 * i), valuesOf(axis, 2 * i + 1)]);

  function take(start: number, rows: number): Float64Array[] {
    const leading = Math.max(0, Math.min(rows, count - start));
    return hypercube.take(start, leading).map((drawn, i) => {
      const column = new Float64Array(rows);
      column.set(drawn);
      let [a, b] = [0, 0];
      for (let row = leading; row < rows; row++) {
        const position = start + row - count;
        const member = position % groupSize;
        if (member === 0 || row === leading)
          [a, b] = pairs[i].map((valueAt) => valueAt((position - member) / groupSize));
        column[row] = member === 1 || member === i + 2 ? b : a;
      }
      return column;
    });
  }
  return { rows: { ...hypercube, count: count + groups * groupSize, take }, hypercube, groups };
}
