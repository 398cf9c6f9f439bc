import { InputError, type Place } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import type { Cell } from './table.ts';

const WITH_POINT = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?\d*,\d+(e[-+]?\d+)?$/i;
/** 1,234 and 1.234 are a little over one in one country, and over a thousand in the next. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED_BY_COMMAS = /^[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?$/;
const GROUPED_BY_POINTS = /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/;

/** Drops what cannot change a number's value: typography, and spaces or apostrophes between thousands. */
function plain(cell: string): string {
  if (!/[^-+\d.,eE]/.test(cell)) return cell;
  const text = cell.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC')).replace(/[−–]/g, '-');
  return /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?$/.test(text) ? text.replace(/[\s'’]/g, '') : text;
}

const withoutPercent = (text: string): string => (text.endsWith('%') ? text.slice(0, -1).trimEnd() : text);

export function looksNumeric(cell: Cell): boolean {
  if (typeof cell === 'number') return true;
  const text = withoutPercent(plain(cell));
  return [WITH_POINT, WITH_COMMA, GROUPED_BY_COMMAS, GROUPED_BY_POINTS].some((form) => form.test(text));
}

/** `where` names the cell, and is called only for a message. */
export type CellReader = (cell: Cell, where: () => { name: string; place: Place }) => number;

/** A reader for the numbers of one sheet. The cells that can be read in one way only settle those that could be two. */
export function cellReader(columns: ArrayLike<Cell>[], delimiter: string | undefined): CellReader {
  let settled: Map<string, 'decimal' | 'thousands'> | undefined;
  return (cell, where) => {
    if (typeof cell === 'number' && Number.isFinite(cell)) return cell;
    const fail = (reason: string): never => {
      const { name, place } = where();
      throw new InputError(`${name}: ${reason}`, place);
    };
    if (cell === '') fail('the cell is empty. Give it a number.');
    const written = plain(String(cell));
    let text = withoutPercent(written);
    if (AMBIGUOUS.test(text)) {
      settled ??= meaningOfMarks(columns, delimiter);
      const [asDecimal, asThousands] = [text.replace(',', '.'), text.replace(/[.,]/, '')];
      const meaning = settled.get(text[text.length - 4]);
      if (!meaning)
        fail(
          `${quote(text)} could be ${asDecimal} or ${asThousands}. For the whole number, write ${asThousands}. For the decimal, add a zero at its end.`,
        );
      text = meaning === 'decimal' ? asDecimal : asThousands;
    } else if (!WITH_POINT.test(text)) {
      if (WITH_COMMA.test(text)) text = text.replace(',', '.');
      else if (GROUPED_BY_COMMAS.test(text)) text = text.replaceAll(',', '');
      else if (GROUPED_BY_POINTS.test(text)) text = text.replaceAll('.', '').replace(',', '.');
      else fail(`${quote(String(cell))} is not a number.`);
    }
    const [digits, power = 0] = written.endsWith('%') ? text.split(/e/i) : [];
    const value = Number(digits ? `${digits}e${Number(power) - 2}` : text);
    return Number.isFinite(value) ? value : fail(`${quote(String(cell))} is too large.`);
  };
}

function meaningOfMarks(
  columns: ArrayLike<Cell>[],
  delimiter: string | undefined,
): Map<string, 'decimal' | 'thousands'> {
  const [decimal, thousands] = [new Set<string>(), new Set<string>()];
  for (const cells of columns) {
    for (let row = 0; row < cells.length; row++) {
      const text = withoutPercent(plain(String(cells[row])));
      if (AMBIGUOUS.test(text)) continue;
      if (WITH_POINT.test(text)) {
        if (text.includes('.')) decimal.add('.');
      } else if (WITH_COMMA.test(text)) decimal.add(',');
      else if (GROUPED_BY_COMMAS.test(text) || GROUPED_BY_POINTS.test(text)) {
        const [groups, decimals] = GROUPED_BY_COMMAS.test(text) ? ',.' : '.,';
        thousands.add(groups);
        decimal.add(decimals);
      }
    }
  }
  // Spreadsheets separate with semicolons where the comma is the decimal mark.
  if (decimal.size === 0 && delimiter !== ';') decimal.add('.');
  const meanings = new Map<string, 'decimal' | 'thousands'>();
  if (decimal.size === 1) {
    for (const mark of thousands) meanings.set(mark, 'thousands');
    for (const mark of decimal) meanings.set(mark, 'decimal');
  }
  return meanings;
}
