import { format } from 'd3';
import type { Text } from './text.ts';

const withCommas = format(',');
const withMinus = (text: string): string => text.replace('-', '−');

export const formatCount = (count: number): string => withCommas(Math.round(count));

export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return '< 0.1%';
  return share > 0.999 && share < 1 ? '> 99.9%' : `${Number((100 * share).toFixed(1))}%`;
}

/** With `isScientific` left out, a power of ten is used only where plain digits would be hard to read. */
export function formatValue(value: number, digits = 4, isScientific?: boolean): Text {
  if (!Number.isFinite(value)) return 'null';
  const short = Number(value.toPrecision(digits));
  const size = Math.abs(short);
  if (size === 0) return '0';
  if (!(isScientific ?? (size < 1e-4 || size >= 1e7))) return size >= 1e4 ? withCommas(short) : withMinus(`${short}`);
  const [mantissa, exponent] = short.toExponential().split('e');
  const factor = Math.abs(Number(mantissa)) === 1 ? mantissa.replace('1', '') : `${mantissa}×`;
  return [`${withMinus(factor)}10`, { text: withMinus(`${Number(exponent)}`), shift: 'up' }];
}

/** Evenly spaced values, all in one style and with the same number of decimals. */
export function formatSteps(values: readonly number[]): Text[] {
  const largest = Math.max(...values.map(Math.abs));
  if (largest < 1e-3 || largest >= 1e7) return values.map((value) => formatValue(value, 14, true));
  const decimalsOf = (value: number): number => {
    const [mantissa, exponent] = Number(value.toPrecision(14)).toExponential().split('e');
    return Math.max(0, (mantissa.split('.')[1]?.length ?? 0) - Number(exponent));
  };
  const fixed = format(`${largest >= 1e4 ? ',' : ''}.${Math.max(...values.map(decimalsOf))}f`);
  return values.map((value) => (value === 0 ? '0' : fixed(value)));
}
