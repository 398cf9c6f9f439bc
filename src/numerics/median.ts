/** The upper of the two middle values where their count is even, and 0 of none. */
export const upperMedian = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
