import type { MapTree } from './document/tree.ts';
import type { Place } from './errors.ts';
import { InputError } from './errors.ts';

const DAY_MILLISECONDS = 86_400_000;

/** Days since 1970, or undefined if the calendar has no such day. */
export function dayNumber(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / DAY_MILLISECONDS : undefined;
}

/** The ISO date of the day in which a time since 1970 falls. */
export const isoDate = (days: number): string =>
  new Date(Math.floor(days + 1e-9) * DAY_MILLISECONDS).toISOString().split('T')[0];

/** The day number of text that is an ISO date and nothing else. */
export function readIsoDate(text: unknown): number | undefined {
  const [, year, month, day] = /^\s*(\d{4})-(\d\d)-(\d\d)\s*$/.exec(String(text)) ?? [];
  return year ? dayNumber(Number(year), Number(month), Number(day)) : undefined;
}

/** The day number of `t` = 0, where the start is a date. */
export function originOf(document: MapTree): number | undefined {
  const time = document.entries.get('time');
  const start = time?.kind === 'map' ? time.entries.get('start') : undefined;
  return start?.kind === 'text' ? readIsoDate(start.text) : undefined;
}

const YEAR = String.raw`(?:1[5-9]|2[01])\d\d`;
const DATE_LIKE = new RegExp(
  String.raw`(?<![\p{L}\p{N}_.])(?:${YEAR}([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2${YEAR}|\d{4}-\d\d-\d\d)(?![\p{L}\p{N}_.])`,
  'gu',
);

/**
 * A formula with each date replaced by its days since `origin`. As arithmetic a date would give a wrong number
 * silently, so one that cannot be read is refused.
 */
export function withDatesAsDays(text: string, origin: number | undefined, place: Place): string {
  return text.replace(DATE_LIKE, (found) => {
    const fail = (reason: string): never => {
      throw new InputError(`${reason} For arithmetic, put spaces around the signs.`, place);
    };
    // 1/12/2000 may well be a rate, unless the file has dates.
    if (found.includes('/') && origin === undefined && !/\b0\d/.test(found)) return found;
    if (!/^\d{4}-\d\d-\d\d$/.test(found))
      fail(`"${found}" looks like a date. Write it as year-month-day, like 2024-03-01.`);
    const day = readIsoDate(found) ?? fail(`there is no date ${found}.`);
    if (origin === undefined) {
      return fail(`${found} is a date, so time.start must be a date too, as in "time: {start: ${found}, end: 100}".`);
    }
    return day < origin ? `(${day - origin})` : `${day - origin}`;
  });
}
