export type Vector = Float64Array;

/** The inner product, with each entry measured in its own unit. */
export function dotIn(a: Vector, b: Vector, units: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] / units[i]) * (b[i] / units[i]);
  return sum;
}

export const lengthIn = (a: Vector, units: Vector): number => Math.sqrt(dotIn(a, a, units));

export function distanceIn(a: Vector, b: Vector, units: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += ((a[i] - b[i]) / units[i]) * ((a[i] - b[i]) / units[i]);
  return Math.sqrt(sum);
}

export const cosine = (a: Vector, b: Vector, units: Vector): number =>
  dotIn(a, b, units) / Math.sqrt(dotIn(a, a, units) * dotIn(b, b, units));

/** The direction in which only entry `index` changes. */
export const axisOf = (units: Vector, index: number): Vector => units.map((unit, i) => (i === index ? unit : 0));
