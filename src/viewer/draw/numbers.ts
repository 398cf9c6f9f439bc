import { format } from 'd3';
import { spansOf, type Text } from './text.ts';

const withCommas = format(',');
const withMinus = (text: string): string => text.replace('-', '−');

export const formatCount = (count: number): string => withCommas(Math.round(count));

export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return '< 0.1%';
  return share > 0.999 && share < 1 ? '> 99.9%' : `${Number((100 * share).toFixed(1))}%`;
}

/**
 * A figure has powers of ten if one of its numbers would be hard to read without. It then uses them for all its
 * small and large numbers, so that 0.0002 never stands beside 2×10⁻⁵.
 */
export function takesPower(value: number, hasPowers = false): boolean {
  const [size, least, most] = [Math.abs(value), hasPowers ? 1e-2 : 1e-4, hasPowers ? 1e4 : 1e7];
  return size > 0 && size < Infinity && (size < least * (1 - 1e-9) || size >= most);
}

export function timesTenTo(mantissa: string, exponent: number): Text {
  const factor = /^-?1$/.test(mantissa) ? mantissa.replace('1', '') : `${mantissa}×`;
  return [`${withMinus(factor)}10`, { text: withMinus(`${exponent}`), shift: 'up' }];
}

export function formatValue(value: number, digits = 4, hasPowers = false): Text {
  if (!Number.isFinite(value)) return 'null';
  const short = Number(value.toPrecision(digits));
  if (!takesPower(short, hasPowers)) return Math.abs(short) >= 1e3 ? withCommas(short) : withMinus(`${short}`);
  const [mantissa, exponent] = short.toExponential().split('e');
  return timesTenTo(mantissa, Number(exponent));
}

/** A number that `withPowers` can write again, once the whole figure is known. */
export const numberText = (value: number, digits = 4): Text =>
  spansOf(formatValue(value, digits)).map((span) => ({ ...span, number: { value, digits } }));

export const withPowers = (text: Text): Text =>
  spansOf(text).flatMap((span) => {
    if (!span.number) return span;
    return span.shift ? [] : spansOf(formatValue(span.number.value, span.number.digits, true));
  });

/** The steps of an axis are about a tenth of its largest value. */
export const stepsTakePowers = (largest: number, hasPowers = false): boolean =>
  takesPower(largest < 1 && !hasPowers ? largest / 10 : largest, hasPowers);

/** Evenly spaced values, all with the same number of decimals and the same power of ten. */
export function formatSteps(values: readonly number[], arePowers: boolean, areYears = false): Text[] {
  const split = (value: number): string[] => Number(value.toPrecision(14)).toExponential().split('e');
  const power = arePowers ? Number(split(Math.max(...values.map(Math.abs)))[1]) : 0;
  const shifted = values.map(split).map(([mantissa, exponent]) => ({ mantissa, exponent: Number(exponent) - power }));
  const decimals = shifted.map(({ mantissa, exponent }) =>
    mantissa === '0' ? 0 : (mantissa.split('.')[1]?.length ?? 0) - exponent,
  );
  const fixed = format(`${areYears ? '' : ','}.${Math.max(0, ...decimals)}f`);
  return shifted.map(({ mantissa, exponent }) => {
    const digits = fixed(Number(`${mantissa}e${exponent}`));
    return mantissa === '0' ? '0' : arePowers ? [`${digits}×10`, { text: withMinus(`${power}`), shift: 'up' }] : digits;
  });
}
