// JavaScript leaves the last bit of `**` and `Math.log10` open, and it differs between versions of Node. These use only
// decimal conversion and the four operations, which are the same everywhere.

const LEAST = -324;
let decades: Float64Array | undefined;

export function tenToThe(x: number): number {
  decades ??= Float64Array.from({ length: 309 - LEAST }, (_, i) => Number(`1e${i + LEAST}`));
  const whole = Math.max(LEAST + 1, Math.min(308, Math.round(x)));
  const rest = (x - whole) * Math.LN10;
  let series = 1;
  for (let k = 21; k > 0; k--) series = 1 + (rest / k) * series;
  return decades[whole - LEAST] * series;
}

/** Of a positive number. Newton's method on its leading digits. */
export function logBaseTen(x: number): number {
  const [digits, exponent] = x.toExponential().split('e').map(Number);
  let fraction = digits > 3 ? 1 : 0;
  for (let k = 0; k < 20; k++) fraction += (digits / tenToThe(fraction) - 1) / Math.LN10;
  return exponent + fraction;
}
