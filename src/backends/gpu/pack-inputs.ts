import { INPUT_HEADER } from '../../../kernels/targets/wgsl.ts';
import { REPETITIONS } from '../kernel.ts';

/** Some rows of the input columns, as the shader reads them. A grid's axis goes up as its distinct values alone. */
export function packInputs(columns: readonly Float64Array[], start: number, rows: number): Float32Array {
  const packed = new Float32Array(1 + columns.length * (INPUT_HEADER + rows));
  let length = columns.length * INPUT_HEADER;
  for (const [i, column] of columns.entries()) {
    const known = REPETITIONS.get(column) ?? { hold: 1, spent: 0, period: rows };
    // A hold longer than these rows is cut down to them, so that it fits a float exactly.
    const hold = Math.min(known.hold, rows);
    const spent = hold - Math.min(hold, known.hold - ((known.spent + start) % known.hold));
    const period = Math.min(known.period, Math.ceil((rows + spent) / hold));
    packed.set([length, hold, spent, period], i * INPUT_HEADER);
    for (let k = 0; k < period; k++) packed[length++] = column[start + Math.max(0, k * hold - spent)];
  }
  return packed.subarray(0, length + 1);
}
