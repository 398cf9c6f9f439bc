import type { Batch, Column } from '../../results/table.ts';
import { INDEX_NAMES, type MeasureAnalysis } from './indices.ts';

/** A row for each measure and parameter. */
export function sensitivityTable(
  analyses: ReadonlyMap<string, MeasureAnalysis>,
  parameters: readonly string[],
): { columns: Column[]; batch: Batch } {
  const rows = [...analyses.values()].flatMap(({ indices }) => indices);
  const numbers = INDEX_NAMES.flatMap((name) => [name, `${name}_low`, `${name}_high`] as const);
  return {
    columns: [
      { name: 'measure', categories: [...analyses.keys()] },
      { name: 'parameter', categories: parameters },
      ...numbers.map((name) => ({ name })),
    ],
    batch: [
      Float64Array.from(rows, (_, row) => Math.floor(row / parameters.length)),
      Float64Array.from(rows, (_, row) => row % parameters.length),
      ...numbers.map((name) => Float64Array.from(rows, (indices) => indices[name] ?? Number.NaN)),
    ],
  };
}
