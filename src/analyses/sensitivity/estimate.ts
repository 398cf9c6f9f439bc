/** A value with its 95% interval. */
export interface Estimate {
  value: number;
  low: number;
  high: number;
}

/** A sample is cut into this many blocks, to see how an estimate moves as each is left out. */
export const BLOCKS = 16;
/** Student's t with BLOCKS - 1 degrees of freedom. */
const T_95 = 2.13145;

/** Half the width of a 95% interval, by the grouped jackknife (Tukey 1958). */
export function marginFrom(withoutEachBlock: readonly number[]): number {
  const mean = withoutEachBlock.reduce((sum, part) => sum + part, 0) / BLOCKS;
  const scatter = withoutEachBlock.reduce((sum, part) => sum + (part - mean) ** 2, 0);
  return T_95 * Math.sqrt((scatter * (BLOCKS - 1)) / BLOCKS);
}
