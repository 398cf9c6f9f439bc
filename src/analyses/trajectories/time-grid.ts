import type { TimeGrid } from '../../../kernels/programs/trajectory.ts';
import { gridValues } from '../../model/axis-values.ts';
import { isoDate } from '../../model/dates.ts';
import type { Value } from '../../model/document/sweep-document.ts';
import { fromPlain } from '../../model/document/tree.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import { fixedNumberReader, readPositive } from '../../model/scopes.ts';
import type { Study } from '../../model/study.ts';
import type { Batch, Column } from '../../results/table.ts';

const MOST_DAYS = 1e6;

/** The times to record. By default that is every step, within reason. */
export interface Recorded {
  /** How many evenly spaced times, both ends included. */
  points?: number;
  /** Or how far apart they are, from the start on: a number, or an expression in the parameters. */
  every?: Value;
}

export function gridAskedFor(
  { model, axes, cases }: Study,
  { start, end }: Time,
  { points, every }: Recorded,
): TimeGrid | undefined {
  if (points !== undefined && !(Number.isInteger(points) && points >= 2)) {
    throw new InputError(`the number of points must be a whole number, 2 or more, not ${points}.`);
  }
  if (every === undefined) return points === undefined ? undefined : { intervals: points - 1, last: end };
  const place = atOption('every');
  if (points !== undefined) throw new InputError(`give this or ${flag('points')}, not both.`, place);
  const read = fixedNumberReader(
    model,
    [...axes, ...(cases?.axes ?? [])].map(({ name }) => name),
  );
  const apart = readPositive(read, fromPlain(every, place), 'the time between points');
  const intervals = Math.floor(((end - start) / apart) * (1 + 1e-12));
  if (intervals < 1) throw new InputError(`${apart} is longer than the whole span, of ${end - start}.`, place);
  return { intervals, last: Math.min(end, Number((start + intervals * apart).toPrecision(15))) };
}

/** `t`, and under a dated start the date, whose name gives way to any that is `taken`. */
export function timeColumns({ model, place }: Study, { end }: Time, taken: readonly string[]): Column[] {
  const { origin } = model;
  if (origin === undefined) return [{ name: 't' }];
  if (end > MOST_DAYS) throw new InputError('the span is too long for dates.', place);
  const categories = Array.from({ length: dayOf(end) + 1 }, (_, day) => isoDate(origin + day));
  return [{ name: 't' }, { name: taken.includes('date') ? 'calendar date' : 'date', categories }];
}

/** The values of `timeColumns`. */
export function timeValues({ model }: Study, { start }: Time, { intervals, last }: TimeGrid): Batch {
  const timeAt = gridValues({ from: start, to: last, count: intervals + 1, scale: 'linear' });
  const times = Float64Array.from({ length: intervals + 1 }, (_, point) => timeAt(point));
  return model.origin === undefined ? [times] : [times, times.map(dayOf)];
}

const dayOf = (t: number): number => Math.floor(t + 1e-9);
