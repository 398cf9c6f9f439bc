import type { Column } from '../../results/table.ts';

export interface TableBuilder<Row> {
  columns: Column[];
  batch: Float64Array[];
  addNumbers(name: string, value: (row: Row) => number | undefined): Float64Array;
  addLabels(name: string, categories: readonly string[], label: (row: Row) => string | undefined): Float64Array;
}

/** Builds a table column by column. What a row lacks is null, and so are the `spare` rows at the end. */
export function tableOf<Row>(rows: readonly Row[], spare = 0): TableBuilder<Row> {
  const [columns, batch]: [Column[], Float64Array[]] = [[], []];
  const addColumn = (column: Column, value: (row: Row) => number | undefined): Float64Array => {
    const values = new Float64Array(rows.length + spare).fill(Number.NaN);
    for (let i = 0; i < rows.length; i++) values[i] = (value(rows[i]) ?? Number.NaN) + 0;
    columns.push(column);
    batch.push(values);
    return values;
  };
  return {
    columns,
    batch,
    addNumbers: (name, value) => addColumn({ name }, value),
    addLabels: (name, categories, label) =>
      addColumn({ name, categories }, (row) => {
        const text = label(row);
        return text && categories.includes(text) ? categories.indexOf(text) : undefined;
      }),
  };
}

export const reproductionColumn = (taken: readonly string[]): string =>
  taken.includes('R0') ? 'reproduction number' : 'R0';
