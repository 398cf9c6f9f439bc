import { dateText, originOf } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import type { Output } from '../../results/output.ts';
import type { Batch, Column } from '../../results/table.ts';

/** A case's labels, what it sets and its measures. Dates are ISO text. */
export type CaseRow = Record<string, string | number | null>;

const [MOST_CASES, MOST_COLUMNS] = [24, 12];

/** Where a study is only a few cases, this keeps their rows as they go by to the output, whatever its format. */
export function keepingCases(
  study: Study,
  { openWriter }: Output,
): Pick<Output, 'openWriter'> & { cases(): CaseRow[] | undefined } {
  const { cases, axes, measures, model } = study;
  if (!cases || cases.count > MOST_CASES || axes.length > 0) return { openWriter, cases: () => undefined };
  let [columns, rows]: [readonly Column[], CaseRow[]] = [[], []];
  function rowOf(batch: Batch, row: number): CaseRow {
    const cells = columns.map(({ name, categories }, i) => {
      const value = batch[i][row];
      return [
        name,
        Number.isNaN(value) ? null : (categories?.[value] ?? dateText(value, originOf(study, name)) ?? value),
      ];
    });
    return Object.fromEntries(cells);
  }
  return {
    async openWriter(...given) {
      // A job that starts over opens its output again.
      [columns, rows] = [given[0], []];
      const writer = await openWriter(...given);
      const write = (batch: Batch): Promise<void> => {
        rows.push(...Array.from(batch[0], (_, row) => rowOf(batch, row)));
        return writer.write(batch);
      };
      return { ...writer, write };
    },
    cases() {
      // A shard, or a resumed job, sees only some.
      if (rows.length !== cases.count) return undefined;
      const results = (measures.length > 0 ? measures.map(({ name }) => name) : model.states).slice(0, MOST_COLUMNS);
      const set = [cases.labels, cases.axes].flatMap((some) => some.slice(0, MOST_COLUMNS).map(({ column }) => column));
      const status = rows.some((row) => (row.status ?? 'ok') !== 'ok') ? ['status'] : [];
      const names = [...set, ...results, ...status].filter((name) => Object.hasOwn(rows[0], name));
      return rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
    },
  };
}
