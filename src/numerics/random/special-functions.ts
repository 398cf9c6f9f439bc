/** The chances of lying below and above a point. Both are kept, since 1 less a tiny chance has lost its digits. */
export type Tails = [below: number, above: number];

export const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];

/**
 * log Γ(a) less Stirling's formula, (a - 1/2) log a - a + log √(2π). A density that is written with this has no huge
 * terms that cancel (Loader 2000).
 */
export function stirlingError(a: number): number {
  if (a < 15) return stirlingError(a + 1) + (a + 0.5) * Math.log1p(1 / a) - 1;
  return STIRLING.reduceRight((sum, coefficient) => sum / (a * a) + coefficient) / a;
}

/** first + a(1)/(b(1) + a(2)/(b(2) + ...)), by Lentz's method (Press et al. 2007, section 5.2). */
function continuedFraction(first: number, a: (m: number) => number, b: (m: number) => number): number {
  let [value, c, d] = [first, first, 0];
  for (let m = 1; ; m++) {
    const [above, below] = [a(m), b(m)];
    c = below + above / c;
    d = 1 / (below + above * d);
    value *= c * d;
    if (!(Math.abs(c * d - 1) > 4 * Number.EPSILON)) return value;
  }
}

/** The regularised incomplete gamma functions (Press et al. 2007, section 6.2), given `front` = x^a e^-x / Γ(a). */
export function incompleteGamma(a: number, x: number, front: number): Tails {
  if (x < a + 1) {
    let sum = 0;
    for (let m = 1, term = 1 / a; sum + term > sum; term *= x / (a + m++)) sum += term;
    return [front * sum, Math.max(0, 1 - front * sum)];
  }
  const above =
    front &&
    front /
      continuedFraction(
        x + 1 - a,
        (m) => m * (a - m),
        (m) => x + 1 - a + 2 * m,
      );
  return [1 - above, above];
}

/**
 * The regularised incomplete beta function and its complement, given y = 1 - x and `front` = x^a y^b / B(a, b). The
 * fraction is that of DiDonato and Morris (1992), which keeps its digits where x is near 1.
 */
export function incompleteBeta(a: number, b: number, x: number, y: number, front: number): Tails {
  if ((b + 1) * x > (a + 1) * y) return incompleteBeta(b, a, y, x, front).reverse() as Tails;
  const lead = a * y - b * x + 1;
  const below =
    front /
    continuedFraction(
      (a * lead) / (a + 1),
      (m) => ((a + (m - 1)) * (a + b + (m - 1)) * m * (b - m) * x * x) / (a + (2 * m - 1)) ** 2,
      (m) => m + (m * (b - m) * x) / (a + (2 * m - 1)) + ((a + m) * (lead + m * (1 + y))) / (a + 2 * m + 1),
    );
  return [below, Math.max(0, 1 - below)];
}

export function normalTails(z: number): Tails {
  const front = Math.abs(z) * Math.exp((-z * z) / 2 - LOG_ROOT_TWO_PI);
  const far = incompleteGamma(0.5, (z * z) / 2, front)[1] / 2;
  return z < 0 ? [far, 1 - far] : [1 - far, far];
}
