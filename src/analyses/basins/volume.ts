import type { Axis } from '../../model/read-axes.ts';
import type { Batch } from '../../results/table.ts';
import type { BasinsPlan } from './plan.ts';

/** The axes that span the box of starts. There is no box if starts come from a list or a table of cases. */
export function boxAxes({ startAxes, study }: BasinsPlan): Axis[] {
  const spanning = startAxes.filter(
    ({ from, to, count, values }) => from !== to && (values || count !== 1 || study.sample),
  );
  return study.cases || spanning.some(({ values }) => values) ? [] : spanning;
}

/**
 * The volume of the box that each row stands for. A point on the edge of a grid stands for half a cell, and one on a
 * log axis for a cell in proportion to its value.
 */
export function cellVolumes(plan: BasinsPlan): ((batch: Batch) => Float64Array) | undefined {
  const [axes, { sample }] = [boxAxes(plan), plan.study];
  if (axes.length === 0) return undefined;
  // Rows that differ only along an axis with one value repeated share their cell.
  const perSlice = plan.rows.count / plan.slices.length;
  const share = (sample ? 1 : axes.reduce((all, { count = 1 }) => all * count, 1)) / perSlice;
  return (batch) => {
    const volumes = new Float64Array(batch[0].length).fill(share);
    for (const { name, from, to, count = 1, scale } of axes) {
      const values = batch[plan.rows.free.indexOf(name)];
      const [low, high] = [Math.min(from, to), Math.max(from, to)];
      const length = scale === 'log' ? Math.abs(Math.log(to / from)) : high - low;
      const half = length / (count - 1) / 2;
      const [up, down] = [Math.expm1(half), -Math.expm1(-half)];
      for (let row = 0; row < volumes.length; row++) {
        const x = values[row];
        if (sample) volumes[row] *= scale === 'log' ? length * Math.abs(x) : length;
        else if (scale === 'linear') volumes[row] *= x === low || x === high ? half : 2 * half;
        else
          volumes[row] *= Math.abs(
            Math.max(low, Math.min(high, x + x * up)) - Math.max(low, Math.min(high, x - x * down)),
          );
      }
    }
    return volumes;
  };
}

const Z = 1.959963984540054;

/** Wilson's (1927) 95% interval for a proportion. Unlike the usual one, it is not empty where the count is 0. */
export function wilsonInterval(count: number, total: number): [number, number] {
  const middle = (count + Z ** 2 / 2) / (total + Z ** 2);
  const half = (Z * Math.sqrt((count * (total - count)) / total + Z ** 2 / 4)) / (total + Z ** 2);
  return [count === 0 ? 0 : middle - half, count === total ? 1 : middle + half];
}

/** The 95% interval of a sum over a sample of unequal cells, from the sum of their squares. */
export function sumInterval(sum: number, squares: number, total: number): [number, number] {
  const half = Z * Math.sqrt(Math.max(0, squares - sum ** 2 / total));
  return [Math.max(0, sum - half), sum + half];
}
