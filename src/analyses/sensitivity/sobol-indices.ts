import { BLOCKS, type Estimate, marginFrom } from './estimate.ts';

const FEWEST_GROUPS = 32;

type Sums = Record<'groups' | 'values' | 'squares' | 'changes' | 'products' | 'squaredChanges', number>;

const noSums = (): Sums => ({ groups: 0, values: 0, squares: 0, changes: 0, products: 0, squaredChanges: 0 });

/**
 * The indices of one of `axes` inputs, from outputs laid out in the groups of a `Design`. A group counts if its three
 * rows for this input all have a value. Undefined if too few do, or if they do not vary.
 */
export function sobolIndices(
  output: Float64Array,
  axes: number,
  input: number,
): { first: Estimate; total: Estimate } | undefined {
  const blocks = sumsByBlock(output, axes + 2, input);
  const whole = pooled(blocks);
  if (whole.groups < FEWEST_GROUPS) return undefined;
  const withoutEach = blocks.map((left) => pooled(blocks.filter((block) => block !== left)));
  const [first, total] = [firstOrder, totalOrder].map((index) => withInterval(index(whole), withoutEach.map(index)));
  return Number.isFinite(first.value + total.value) ? { first, total } : undefined;
}

/** Consecutive groups make a block, which is then evenly spread in itself. */
function sumsByBlock(output: Float64Array, groupSize: number, input: number): Sums[] {
  const groups = output.length / groupSize;
  const blocks = Array.from({ length: BLOCKS }, noSums);
  // Taken about one of the values and in units of their range, squares neither cancel nor overflow.
  const origin = output.find((value) => !Number.isNaN(value)) ?? 0;
  let unit = 0;
  for (let row = 0; row < output.length; row += groupSize) {
    unit = Math.max(unit, Math.abs(output[row] - origin) || 0, Math.abs(output[row + 1] - origin) || 0);
  }
  for (let group = 0; group < groups; group++) {
    const row = group * groupSize;
    const a = (output[row] - origin) / unit;
    const b = (output[row + 1] - origin) / unit;
    const change = (output[row + 2 + input] - output[row]) / unit;
    if (Number.isNaN(a + b + change)) continue;
    const sums = blocks[Math.floor((group * BLOCKS) / groups)];
    sums.groups++;
    sums.values += a + b;
    sums.squares += a * a + b * b;
    sums.changes += change;
    sums.products += b * change;
    sums.squaredChanges += change * change;
  }
  return blocks;
}

function pooled(blocks: readonly Sums[]): Sums {
  const all = noSums();
  for (const block of blocks) for (const key of Object.keys(all) as (keyof Sums)[]) all[key] += block[key];
  return all;
}

const meanOf = ({ values, groups }: Sums): number => values / (2 * groups);
const varianceOf = (sums: Sums): number => sums.squares / (2 * sums.groups) - meanOf(sums) ** 2;
/** The estimator of Saltelli et al. (2010), with the mean taken out. */
const firstOrder = (sums: Sums): number =>
  (sums.products - meanOf(sums) * sums.changes) / sums.groups / varianceOf(sums);
/** Jansen's (1999) estimator. */
const totalOrder = (sums: Sums): number => sums.squaredChanges / (2 * sums.groups) / varianceOf(sums);

function withInterval(value: number, withoutEach: readonly number[]): Estimate {
  const margin = marginFrom(withoutEach);
  // If one block holds all the variation, nothing is known beyond what holds for any index.
  if (!Number.isFinite(margin)) return { value, low: Math.min(0, value), high: Math.max(1, value) };
  return { value, low: value - margin, high: value + margin };
}
