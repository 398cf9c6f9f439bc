/** On each interval, a polynomial of this degree through evenly spaced nodes. */
export const DEGREE = 4;

/** Where in an interval the equations must hold, and each node's weight in the value and the slope there. */
export interface Scheme {
  points: number[];
  values: number[][];
  slopes: number[][];
}

const NODES = Array.from({ length: DEGREE + 1 }, (_, k) => k);

/** The Lagrange polynomials of the nodes, `share` of the way along an interval. */
export function basisAt(share: number, skipped = -1): number[] {
  const weights: number[] = [];
  for (let l = 0; l <= DEGREE; l++) {
    let product = l === skipped ? 0 : 1;
    for (let k = 0; k <= DEGREE; k++) if (k !== l) product *= (k === skipped ? DEGREE : DEGREE * share - k) / (l - k);
    weights.push(product);
  }
  return weights;
}

/** Their slopes there. */
export function slopesAt(share: number): number[] {
  return NODES.reduce(
    (sum, k) => basisAt(share, k).map((term, l) => sum[l] + term),
    NODES.map(() => 0),
  );
}

const schemeAt = (points: number[]): Scheme => ({
  points,
  values: points.map((share) => basisAt(share)),
  slopes: points.map((share) => slopesAt(share)),
});

const [INNER, OUTER] = [-1, 1].map((sign) => Math.sqrt(3 / 7 + sign * (2 / 7) * Math.sqrt(6 / 5)) / 2);

/** Of order 8 at the ends of intervals (de Boor and Swartz 1973). */
export const GAUSS: Scheme = schemeAt([0.5 - OUTER, 0.5 - INNER, 0.5 + INNER, 0.5 + OUTER]);
export const GAUSS_WEIGHTS: number[] = [-1, 1, 1, -1].map((sign) => (18 + sign * Math.sqrt(30)) / 72);
/** Radau IIA, of order 7. Unlike Gauss points, it damps a stiff direction. */
export const RADAU: Scheme = schemeAt([0.08858795951270394, 0.4094668644407347, 0.787659461760847, 1]);
