import type { Column } from '../../results/table.ts';

export interface TableBuilder<Row> {
  columns: Column[];
  batch: Float64Array[];
  addNumbers(name: string, value: (row: Row) => number | undefined): void;
  addLabels(name: string, categories: readonly string[], label: (row: Row) => string | undefined): void;
}

/** Builds a table column by column. What a row lacks is null. */
export function tableOf<Row>(rows: readonly Row[]): TableBuilder<Row> {
  const [columns, batch]: [Column[], Float64Array[]] = [[], []];
  const addColumn = (column: Column, value: (row: Row) => number | undefined): void => {
    columns.push(column);
    batch.push(new Float64Array(rows.length).map((_, i) => (value(rows[i]) ?? Number.NaN) + 0));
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
