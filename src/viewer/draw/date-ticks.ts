import { utcFormat, utcTicks } from 'd3';
import type { Tick } from './scale.ts';

const DAY = 86_400_000;

/** Round dates between two times, which are days since the day number `origin`. A year is named where it changes. */
export function dateTicks(low: number, high: number, count: number, origin: number): Tick[] {
  const dates = utcTicks(new Date((origin + low) * DAY), new Date((origin + high) * DAY), count);
  const areMonths = dates.every((date) => date.getUTCDate() === 1 && +date % DAY === 0);
  function patternOf(date: Date, before?: Date): string {
    if (+date % DAY !== 0) return '%H:%M';
    if (areMonths && dates.every((other) => other.getUTCMonth() === 0)) return '%Y';
    return `${areMonths ? '' : '%-d '}%b${before?.getUTCFullYear() === date.getUTCFullYear() ? '' : ' %Y'}`;
  }
  const days = dates.filter((date) => +date % DAY === 0);
  return dates.map((date) => ({
    value: +date / DAY - origin,
    label: utcFormat(patternOf(date, days[days.indexOf(date) - 1]))(date),
  }));
}
