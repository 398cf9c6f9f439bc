/**
 * The rational number digits × 10^exponent. Sums and products of these are exact, and need no common divisors. There
 * is no division: callers multiply through instead.
 */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

const powers = [1n];

function tenToThe(power: number): bigint {
  if (power > 1000) return 10n ** BigInt(power);
  while (powers.length <= power) powers.push(powers[powers.length - 1] * 10n);
  return powers[power];
}

/** Exactly the decimal that `value` prints as, so 0.1 is one tenth. */
export function fromNumber(value: number): Decimal {
  if (!Number.isFinite(value)) throw new RangeError(`${value} is not a decimal number`);
  const [mantissa, exponent] = value.toExponential().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}

export const toNumber = ({ digits, exponent }: Decimal): number => Number(`${digits}e${exponent}`);

export function add(a: Decimal, b: Decimal): Decimal {
  if (a.digits === 0n) return b;
  if (b.digits === 0n) return a;
  const [fine, coarse] = a.exponent <= b.exponent ? [a, b] : [b, a];
  return { digits: fine.digits + coarse.digits * tenToThe(coarse.exponent - fine.exponent), exponent: fine.exponent };
}

export const multiply = (a: Decimal, b: Decimal): Decimal => ({
  digits: a.digits * b.digits,
  exponent: a.exponent + b.exponent,
});

export const ZERO: Decimal = { digits: 0n, exponent: 0 };
export const powerOfTen = (exponent: number): Decimal => ({ digits: 1n, exponent });
export const negate = ({ digits, exponent }: Decimal): Decimal => ({ digits: -digits, exponent });
export const subtract = (a: Decimal, b: Decimal): Decimal => add(a, negate(b));
export const sum = (terms: readonly Decimal[]): Decimal => terms.reduce(add, ZERO);
export const abs = (a: Decimal): Decimal => (a.digits < 0n ? negate(a) : a);
export const isZero = (a: Decimal): boolean => a.digits === 0n;
export const isPositive = (a: Decimal): boolean => a.digits > 0n;
export const isBelow = (a: Decimal, b: Decimal): boolean => isPositive(subtract(b, a));

/** The k with 10^k <= |a| < 10^(k + 1), for a that is not zero. */
export const magnitude = (a: Decimal): number => abs(a).digits.toString().length - 1 + a.exponent;

/** The same text for equal numbers, however they were reached. */
export const canonical = (a: Decimal): string => `${a.digits.toString().replace(/0+$/, '')}@${magnitude(a)}`;
