import { dayNumber, isoDate } from '../../dates.ts';
import { InputError } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { caseFolded } from '../../spelling.ts';
import { type CellReader, looksNumeric } from './cell-numbers.ts';
import type { Cell } from './table.ts';

/** Where the year, the month and the day stand among the three parts of a date. */
type Order = readonly [year: number, month: number, day: number];
const DAY_FIRST: Order = [2, 1, 0];
const MONTH_FIRST: Order = [2, 0, 1];
const YEAR_FIRST: Order = [0, 1, 2];
const ORDERS = [DAY_FIRST, MONTH_FIRST, YEAR_FIRST];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*/;
const CLOCK =
  /(?:t|,?\s+)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:[-+]\d\d(?::?\d\d)?)?$/;
const PARTS = /^(\d{1,4}|[a-z]{3,9})[-/.,\s年]+(\d\d?|[a-z]{3,9})[-/.,\s月]+(\d{1,4})[.日]?$/;
const COMPACT = /^((?:1[5-9]|2[01])\d\d)(\d\d)(\d\d)$/;
/** The number that spreadsheets give to 1970-01-01. */
const SERIAL_OF_1970 = 25_569;

/** The three parts of what is written like a date, and its time of day in days. A time zone is passed over. */
function split(cell: Cell): { parts: string[]; clock: number } | undefined {
  const text = caseFolded(String(cell))
    .replace(/[‐-―−]/g, '-')
    .replace(WEEKDAY, '');
  const [, hours = 0, minutes = 0, seconds = 0, half] = CLOCK.exec(text) ?? [];
  const date = text
    .replace(CLOCK, '')
    .replace(/(?<=\d)(st|nd|rd|th)\b( of)?/, '')
    .replace(/^(\d\d?)([a-z]{3})(\d+)$/, '$1 $2 $3');
  const parts = (PARTS.exec(date) ?? COMPACT.exec(date))?.slice(1);
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
  if (!parts || hour > 24 || Number(minutes) > 59) return undefined;
  return { parts, clock: (3600 * hour + 60 * Number(minutes) + Number(seconds)) / 86_400 };
}

/** Not true of 20200301, which is a date only where one is expected. */
export function looksLikeDate(cell: Cell): boolean {
  const date = looksNumeric(cell) ? undefined : split(cell);
  return date !== undefined && ORDERS.some((order) => daysIn(order, date.parts, 0) !== undefined);
}

/** 2020/3/1 and 1 Mar 2020 have one reading, and say nothing of how other dates are written. */
const isPlain = (parts: string[]): boolean =>
  /^\d{4}$/.test(parts[0]) || (parts[2].length === 4 && /[a-z]/.test(parts.join('')));

/** Days since `origin`, if the parts make a date in this order. A year of two digits is in the nearest century. */
function daysIn(order: Order, parts: string[], origin: number): number | undefined {
  const [year, month, day] = order.map((at) => parts[at]);
  if (!/^(\d\d){1,2}$/.test(year) || day.length > 2) return undefined;
  const century = year.length === 2 ? 100 * Math.round((1970 + origin / 365.25 - Number(year)) / 100) : 0;
  const monthNumber = /^\d/.test(month) ? Number(month) : MONTHS.findIndex((name) => name.startsWith(month)) + 1;
  const days = dayNumber(century + Number(year), monthNumber, Number(day));
  return days === undefined ? undefined : days - origin;
}

/**
 * A reader for one column of times: numbers, or dates, which become days since `origin`. The dates that can be read in
 * one way only settle the order of day and month for the rest.
 */
export function timeReader(column: ArrayLike<Cell>, origin: number | undefined, readNumber: CellReader): CellReader {
  const cells = Array.from(column);
  const zero = origin ?? 0;
  const readingsOf = (parts: string[]): (number | undefined)[] => ORDERS.map((order) => daysIn(order, parts, zero));
  const telling = cells
    .flatMap((cell) => split(cell) ?? [])
    .filter(({ parts }) => !isPlain(parts))
    .map(({ parts }) => readingsOf(parts))
    .filter((readings) => readings.some((days) => days !== undefined));
  const reach = ORDERS.map((_, at) => telling.reduce((far, days) => Math.max(far, Math.abs(days[at] ?? Infinity)), 0));
  // Most dates like 15/03/20 could have the year first. That is a rival only if it lands nearer to the start.
  const settled = [0, 1, 2].filter((at) => reach[at] < (at === 2 ? Math.min(reach[0], reach[1]) : Infinity));
  const isFar = (cell: Cell): boolean =>
    origin !== undefined && Number.parseFloat(String(cell)) > Math.max(10_000, (origin + SERIAL_OF_1970) / 2);
  // Days that count up from near the start may reach as far.
  const countsDays = cells.some((cell) => looksNumeric(cell) && !isFar(cell));

  return (cell, where) => {
    const fail = (reason: string): never => {
      const { name, place } = where();
      throw new InputError(`${name}: ${quote(String(cell))} ${reason}`, place);
    };
    const fix = 'Write the dates as year-month-day, like 2024-03-01.';
    const date = looksNumeric(cell) && (origin === undefined || !COMPACT.test(String(cell))) ? undefined : split(cell);
    if (!date) {
      if (cell !== '' && !looksNumeric(cell)) fail(`is not a number or a date. ${fix}`);
      if (isFar(cell) && !countsDays)
        fail(`is too far from the start to be a number of days. Is it a spreadsheet's date number? ${fix}`);
      return readNumber(cell, where);
    }
    if (origin === undefined)
      fail('is a date, so time.start must be a date too, as in "time: {start: 2024-03-01, end: 100}".');
    const readings = readingsOf(date.parts);
    const possible = [0, 1, 2].filter((at) => readings[at] !== undefined);
    if (possible.length === 0) fail('is not a valid date.');
    const agreed = possible.filter((at) => isPlain(date.parts) || settled.includes(at));
    if (agreed.length === 0) fail(`is in a column that has day and month in both orders. ${fix}`);
    const [days, rival] = new Set(agreed.map((at) => readings[at] as number));
    if (rival !== undefined) fail(`could be ${isoDate(zero + days)} or ${isoDate(zero + rival)}. ${fix}`);
    return days + date.clock;
  };
}
