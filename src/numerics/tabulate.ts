const [WIDTH, NODES] = [0.5, 12];
const TOLERANCE = 1e-12;
const ANGLES = Array.from({ length: NODES }, (_, k) => (Math.PI * (k + 0.5)) / NODES);

/**
 * A quick stand-in for a costly smooth function, good to about 1e-12 of 1 + |f|. Each short piece of the line gets a
 * Chebyshev series when it is first asked for (Press et al. 2007, section 5.8), or keeps `f` if that does not converge.
 */
export function tabulated(f: (x: number) => number): (x: number) => number {
  const pieces = new Map<number, Float64Array | null>();

  function seriesOn(piece: number): Float64Array | null {
    const values = ANGLES.map((angle) => f(WIDTH * (piece + (1 + Math.cos(angle)) / 2)));
    const series = Float64Array.from(
      ANGLES,
      (_, j) => (2 / NODES) * values.reduce((sum, value, k) => sum + value * Math.cos(j * ANGLES[k]), 0),
    );
    const left = Math.abs(series[NODES - 1]) + Math.abs(series[NODES - 2]);
    return left <= TOLERANCE * (1 + Math.min(...values.map(Math.abs))) ? series : null;
  }

  return (x) => {
    const piece = Math.floor(x / WIDTH);
    if (!pieces.has(piece)) pieces.set(piece, seriesOn(piece));
    const series = pieces.get(piece);
    if (!series) return f(x);
    const u = 2 * (x / WIDTH - piece) - 1;
    let sum = 0;
    let previous = 0;
    for (let j = NODES - 1; j > 0; j--) {
      const next = 2 * u * sum - previous + series[j];
      previous = sum;
      sum = next;
    }
    return u * sum - previous + series[0] / 2;
  };
}
