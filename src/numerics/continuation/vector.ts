export type Vector = Float64Array;

/** The inner product, with each entry measured in its own unit. */
export function dot(a: Vector, b: Vector, units: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] / units[i]) * (b[i] / units[i]);
  return sum;
}

/** start + times * direction. */
export const moved = (start: Vector, direction: Vector, times: number): Vector =>
  start.map((value, i) => value + times * direction[i]);

export function distance(a: Vector, b: Vector, units: Vector): number {
  const gap = moved(a, b, -1);
  return Math.sqrt(dot(gap, gap, units));
}

export const cosine = (a: Vector, b: Vector, units: Vector): number =>
  dot(a, b, units) / Math.sqrt(dot(a, a, units) * dot(b, b, units));

/** The direction in which only entry `index` changes. */
export const axisOf = (units: Vector, index: number): Vector => units.map((unit, i) => (i === index ? unit : 0));
