import { isoDate, readIsoDate } from './dates.ts';
import type { Study } from './study.ts';

/** The day number from which a column or a parameter counts days. Undefined unless its values are dates. */
export function originOf(study: Study | undefined, name: string | undefined): number | undefined {
  if (study?.model.origin === undefined || name === undefined) return undefined;
  const { model, axes, measures, reductions, document } = study;
  const measure = measures.find((one) => one.name === name)?.value;
  const kind = reductions.find((one) => one.name === measure?.name)?.kind;
  const written = [document.parameters?.[name], (document.cases as Record<string, unknown> | undefined)?.[name]];
  const isDate =
    name === 't' ||
    kind === 'time_of_max' ||
    kind === 'time_when' ||
    axes.some((axis) => axis.isDate && axis.column === name) ||
    (model.parameters.has(name) && written.flat().some((value) => readIsoDate(value) !== undefined));
  return isDate ? model.origin : undefined;
}

/** A `Date` ends about 1e8 days from 1970. */
export const MOST_DAYS = 1e7;

/** Undefined where there is no date, so that the number is shown. */
export const dateText = (value: number, origin: number | undefined): string | undefined =>
  origin !== undefined && Math.abs(value) < MOST_DAYS ? isoDate(origin + value) : undefined;

/** A number as it was typed, or on an axis of dates an ISO date. */
export function daysOf(typed: string | number, origin: number | undefined): number {
  const day = readIsoDate(typed);
  return day === undefined || origin === undefined ? Number(typed) : day - origin;
}

/** An estimate as its date, if `dated` lists its name with the date of day 0. */
export const estimateDate = (
  dated: Record<string, string> | undefined,
  name: string,
  value: number | null,
): string | undefined => (value === null ? undefined : dateText(value, readIsoDate(dated?.[name])));
