/** What a few operations in floating point, or rounding to 15 digits, can do to a number. */
const DRIFT = 2e-14;
/** A number with more digits than this was computed, not typed. */
const TYPED_DIGITS = 6;
/** Almost any number is close to a ratio with more digits than this. */
const RATIO_DIGITS = 9;

/** Factors that the graph multiplies out, as in `2*pi/365` and `log(2)/14`. */
const CONSTANTS = new Map([
  ['', 1],
  ['pi', Math.PI],
  ['log(2)', Math.LN2],
]);

/** `above` times `constant`, which is a formula or empty, over `below`. */
export interface Ratio {
  above: number;
  below: number;
  constant: string;
  digits: number;
}

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));
const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= DRIFT * Math.abs(b);
const digitsOf = (value: number): number => value.toExponential().replace(/e.*|\D/g, '').length;

/** 1 in place of 0.9999999999999998. */
export function withoutDrift(value: number): number {
  if (Number.isInteger(value)) return value;
  return isClose(rounded(value, 12), value) ? rounded(value, 12) : value;
}

/** The convergents of a continued fraction, which are the best approximations of their size. */
function* convergents(value: number): Generator<[number, number]> {
  let [p, q, lastP, lastQ] = [1, 0, 0, 1];
  for (let rest = value; Math.max(p, q) < 10 ** TYPED_DIGITS; rest = 1 / (rest % 1)) {
    [p, q, lastP, lastQ] = [Math.floor(rest) * p + lastP, Math.floor(rest) * q + lastQ, p, q];
    yield [p, q];
  }
}

/** A positive number as it was most likely typed: 0.0714285714285714 is 1/14. With `hasPi`, it may use `pi`. */
export function simplestRatio(value: number, hasPi = true): Ratio {
  const decimal = rounded(withoutDrift(value), 15);
  let best: Ratio = { above: decimal, below: 1, constant: '', digits: digitsOf(decimal) };
  if (best.digits <= TYPED_DIGITS) return best;
  for (const [constant, size] of CONSTANTS) {
    if (constant === 'pi' && !hasPi) continue;
    const rest = value / size;
    for (const pair of [[rest, 1], [1, 1 / rest], ...convergents(rest)]) {
      const [above, below] = pair.map((part) => rounded(part, TYPED_DIGITS));
      const digits = digitsOf(above) + digitsOf(below);
      if (digits < best.digits && digits <= RATIO_DIGITS && isClose(above / below, rest))
        best = { above, below, constant, digits };
    }
  }
  return best;
}
