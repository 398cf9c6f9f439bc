export interface NullVector {
  /** The entry that is 1 here and 0 in the other vectors of the basis. */
  pivot: number;
  weights: number[];
}

/**
 * A basis of the vectors that `rows` sends to zero, where entries below `tolerance` count as zero. Columns late in
 * `order` become the pivots; without it, those that reveal the rank best.
 */
export function nullSpace(rows: readonly number[][], tolerance: number, order?: readonly number[]): NullVector[] {
  const waiting = rows.map((row) => [...row]);
  const solved = new Map<number, number[]>();
  const columns = [...(rows[0] ?? []).keys()];
  const largestColumn = (): number => {
    const heights = new Float64Array(columns.length);
    for (const row of waiting) for (let j = 0; j < row.length; j++) heights[j] = Math.max(heights[j], Math.abs(row[j]));
    for (const j of solved.keys()) heights[j] = -1;
    return heights.indexOf(Math.max(...heights));
  };
  for (const turn of columns) {
    const column = order ? order[turn] : largestColumn();
    let best = 0;
    waiting.forEach((row, i) => {
      if (Math.abs(row[column]) > Math.abs(waiting[best][column])) best = i;
    });
    if (waiting.length === 0 || !(Math.abs(waiting[best][column]) > tolerance)) continue;
    const [chosen] = waiting.splice(best, 1);
    const unit = chosen.map((entry) => entry / chosen[column]);
    for (const row of [...waiting, ...solved.values()]) {
      const ratio = row[column];
      if (ratio !== 0) for (let j = 0; j < row.length; j++) row[j] -= ratio * unit[j];
    }
    solved.set(column, unit);
  }
  return columns
    .filter((column) => !solved.has(column))
    .map((pivot) => ({ pivot, weights: columns.map((j) => (j === pivot ? 1 : 0 - (solved.get(j)?.[pivot] ?? 0))) }));
}
