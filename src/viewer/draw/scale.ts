import { range, ticks } from 'd3';
import { MOST_DAYS } from '../../model/dated-values.ts';
import { dateTicks } from './date-ticks.ts';
import { formatSteps, formatValue, stepsTakePowers, takesPower, timesTenTo } from './numbers.ts';
import { joined, type Text } from './text.ts';

export type Range = [from: number, to: number];

export interface Domain {
  range: Range;
  isLog?: boolean;
  /** Present if its values are dates: the day number from which they count. */
  origin?: number;
  /** True in a figure that writes its small and large numbers with powers of ten. */
  hasPowers?: boolean;
  /** Whole numbers with no comma in them. */
  isInYears?: boolean;
}

/** Lighter than D3's own scales, which are too slow to call for each of a million rows. */
export interface Scale extends Domain {
  at(value: number): number;
  invert(position: number): number;
}

export interface Tick {
  value: number;
  /** Absent on a minor tick. */
  label?: Text;
}

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

export function scaleOf({ range: [from, to], isLog }: Domain, start: number, end: number): Scale {
  const domain = { range: [from, to] as Range, isLog };
  if (!isLog) {
    const slope = (end - start) / (to - from);
    return { ...domain, at: (value) => start + (value - from) * slope, invert: (at) => from + (at - start) / slope };
  }
  const [sign, origin] = [Math.sign(from), Math.log(Math.abs(from))];
  const slope = (end - start) / (Math.log(Math.abs(to)) - origin);
  return {
    ...domain,
    at: (value) => start + (Math.log(sign * value) - origin) * slope,
    invert: (at) => sign * Math.exp(origin + (at - start) / slope),
  };
}

/** The least and greatest finite value; for a log scale, among the positive ones. Undefined if there is none. */
export function extentOf(columns: readonly ArrayLike<number>[], isLog = false): Range | undefined {
  let [low, high] = [Infinity, -Infinity];
  const floor = isLog ? 0 : -Infinity;
  for (const values of columns) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value < low && value > floor) low = value;
      if (value > high && value > floor && value < Infinity) high = value;
    }
  }
  return low <= high ? [low, high] : undefined;
}

/** A range that differs only by rounding would be drawn as a landscape of noise. */
const isFlat = ([low, high]: Range): boolean => high - low <= 1e-11 * Math.max(Math.abs(low), Math.abs(high));

/** Nearer to the ends of floating point than this, a scale's own arithmetic overflows. */
const [TINY, HUGE] = [1e-280, 1e280];

function drawable(end: number, isLog: boolean): number {
  if (Math.abs(end) < TINY) return isLog ? Math.sign(end) * TINY : 0;
  return clamp(end, -HUGE, HUGE);
}

export function widened(extent: Range | undefined, isLog = false): Range {
  if (!extent) return isLog ? [1, 10] : [0, 1];
  const [value, high] = extent.map((end) => drawable(end, isLog));
  if (!isFlat([value, high])) return [value, high];
  if (isLog) return value > 0 ? [value / 2, value * 2] : [value * 2, value / 2];
  return value === 0 ? [0, 1] : [value - Math.abs(value) / 10, value + Math.abs(value) / 10];
}

/** A range with a margin at each end. It takes in zero if that is near. */
export function padded(extent: Range | undefined, isLog = false, margin = 0.04): Range {
  const [low, high] = widened(extent, isLog);
  const from = !isLog && low > 0 && low < 0.2 * high ? 0 : low;
  const { invert } = scaleOf({ range: [from, high], isLog }, 0, 1);
  return [invert(-margin), invert(1 + margin)];
}

/** The labels of dates go no finer than minutes. */
const LEAST_DAYS = 0.02;

/** A log scale over less than this ratio gets evenly spaced ticks. */
const LEAST_LOG_RATIO = 8;

export function needsPowers({ range: ends, isLog, origin, hasPowers }: Domain): boolean {
  const [least, largest] = ends.map(Math.abs).sort((a, b) => a - b);
  if (origin !== undefined) return false;
  if (!isLog || largest / least < LEAST_LOG_RATIO) return stepsTakePowers(largest, hasPowers);
  // No label lies below the first power of ten in a wide range.
  const first = largest / least > 1e3 ? 10 ** Math.ceil(Math.log10(least) - 1e-9) : least;
  return takesPower(first, hasPowers) || takesPower(largest, hasPowers);
}

export function ticksOf(domain: Domain, count: number): Tick[] {
  const { range: ends, isLog, origin, isInYears } = domain;
  const [low, high] = ends.toSorted((a, b) => a - b);
  if (!(low < high)) return [];
  if (isLog && high < 0 && low / high >= LEAST_LOG_RATIO) {
    const mirrored = ticksOf({ ...domain, range: [-high, -low] }, count);
    return mirrored.map(({ value, label }) => ({ value: -value, label: label && joined(['−', label]) })).reverse();
  }
  if (isLog && high / low >= LEAST_LOG_RATIO) return logTicks(low, high, count, needsPowers(domain));
  const isDated = origin !== undefined && Math.max(-low, high) < MOST_DAYS && high - low > LEAST_DAYS;
  for (let more = count; isDated && more < count + 4; more++) {
    const dates = dateTicks(low, high, more, origin);
    if (dates.length > 1) return dates;
  }
  let values = ticks(low, high, count);
  for (let more = count + 1; values.length < 2 && more < count + 4; more++) values = ticks(low, high, more);
  const labels = formatSteps(values, needsPowers({ ...domain, isLog: false, origin: undefined }), isInYears);
  return values.map((value, i) => ({ value, label: labels[i] }));
}

function logTicks(low: number, high: number, count: number, arePowers: boolean): Tick[] {
  const decades = Math.log10(high) - Math.log10(low);
  const stride = [1, 2, 3, 5, 10, 20, 50, 100].find((step) => decades / step <= count * 1.2) ?? 200;
  const labelled = decades * 3 <= count * 1.3 || decades < 1.5 ? [1, 2, 5] : [1];
  const found: Tick[] = [];
  for (const power of range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)) + 1)) {
    if (stride > 5 && power % stride !== 0) continue;
    for (const digit of decades <= count ? range(1, 10) : [1]) {
      const value = Number(`${digit}e${power}`);
      if (value < low * (1 - 1e-9) || value > high * (1 + 1e-9)) continue;
      const hasLabel = labelled.includes(digit) && power % stride === 0;
      const label = arePowers ? timesTenTo(`${digit}`, power) : formatValue(value);
      found.push({ value, label: hasLabel ? label : undefined });
    }
  }
  return found;
}
