import type { IntervalWriter } from '../../../numerics/collocation/condensation.ts';
import { combineNodes } from '../../../numerics/collocation/mesh.ts';
import { DEGREE, GAUSS } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { CycleProfile } from './cycle.ts';
import { moveTo, periodOf } from './cycle.ts';

/** How far the polynomials' slopes are from the rates at the Gauss points, in units of `scales`. `start` is the time at node 0. */
export function writeDefects(cycle: CycleProfile, scales: Vector, start: number, out: Vector): void {
  const { mesh, width: m, field } = cycle;
  const { inputs, outputs } = field;
  for (let j = 0, row = 0; j < mesh.length - 1; j++) {
    const length = periodOf(cycle) * (mesh[j + 1] - mesh[j]);
    for (let point = 0; point < DEGREE; point++) {
      moveTo(cycle, start, j, GAUSS.points[point], GAUSS.values[point]);
      field.writeRates(inputs, outputs);
      combineNodes(cycle, j, GAUSS.slopes[point], inputs);
      for (let i = 0; i < m; i++) out[row++] = (inputs[i] - length * outputs[i]) / scales[i];
    }
  }
}

/** The derivatives of those defects, with `b` as the right-hand side. */
export function writeLinearised(cycle: CycleProfile, scales: Vector, start: number, b: Vector): IntervalWriter {
  const { mesh, width: m, field } = cycle;
  const { inputs, outputs } = field;
  const period = periodOf(cycle);
  return (j, block, first, width) => {
    for (let point = 0, row = first; point < DEGREE; point++) {
      const values = GAUSS.values[point];
      const slopes = GAUSS.slopes[point];
      moveTo(cycle, start, j, GAUSS.points[point], values);
      field.writeSlopes(inputs, outputs);
      for (let r = 0; r < m; r++, row += width) {
        const unit = 1 / scales[r];
        const share = (mesh[j] - mesh[j + 1]) * unit;
        for (let l = 0, at = row; l <= DEGREE; l++, at += m) {
          const weight = share * period * values[l];
          for (let c = 0; c < m; c++) block[at + c] = weight * outputs[(2 + r) * m + c];
          block[at + r] += slopes[l] * unit;
        }
        block[row + width - 3] = share * outputs[r];
        block[row + width - 2] = share * period * outputs[m + r];
        block[row + width - 1] = b[(j * DEGREE + point) * m + r];
      }
    }
  };
}
