export function formatNumber(value: number | null | undefined, digits = 6): string {
  if (value === null || value === undefined) return 'null';
  const short = Number(value.toPrecision(digits));
  return short !== 0 && (Math.abs(short) < 1e-4 || Math.abs(short) >= 1e9) ? short.toExponential() : `${short}`;
}
