import type { Batch, Column } from './table.ts';

/** Quoted where CSV needs it. A leading apostrophe keeps a spreadsheet from running text as a formula. */
export function csvText(text: string): string {
  const inert = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvHeader(columns: readonly Column[]): string {
  return `${columns.map(({ name }) => csvText(name)).join(',')}\n`;
}

/** Numbers are written with the fewest digits that read back exactly. A null is an empty cell. */
export function csvRows(columns: readonly Column[], batch: Batch): string {
  let text = '';
  for (let row = 0; row < batch[0].length; row++) {
    for (let column = 0; column < batch.length; column++) {
      const [value, { categories }] = [batch[column][row], columns[column]];
      if (column > 0) text += ',';
      if (!Number.isNaN(value)) text += categories ? csvText(categories[value]) : Object.is(value, -0) ? '-0' : value;
    }
    text += '\n';
  }
  return text;
}

/** Reads back what `csvRows` wrote, and nothing looser. */
export function parseCsvRows(columns: readonly Column[], text: string): Batch {
  const codes = columns.map(({ categories }) => categories && new Map(categories.map((one, i) => [csvText(one), i])));
  const values = columns.map((): number[] => []);
  let column = 0;
  for (const [, cell] of text.matchAll(/((?:"[^"]*")+|[^,\n]*)[,\n]/gy)) {
    values[column].push(cell === '' ? Number.NaN : Number(codes[column] ? codes[column]?.get(cell) : cell));
    column = (column + 1) % columns.length;
  }
  return values.map((list) => Float64Array.from(list));
}
