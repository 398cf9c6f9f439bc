type Place = readonly number[];
type Segment = { curve: number; a: Place; b: Place };

/** The part of one line of the grid between two curves, in shares of the first axis. */
interface GridInterval {
  line: number;
  from: number;
  to: number;
}

/** A narrower interval is joined to no other, since two regions may touch there. */
const NARROW = 1e-3;

/**
 * Cuts the unit square's lines at rising `heights` by the curves, and joins intervals of neighbouring lines that share a
 * side and that no curve parts. Each list lies within one region, though a region may have several lists.
 */
export function regionsOf(paths: readonly (readonly Place[])[], heights: readonly number[]): GridInterval[][] {
  // Each line gets the segments that reach between it and the line below.
  const nearby = heights.map((): Segment[] => []);
  for (const [curve, path] of paths.entries()) {
    for (let i = 1, line = 0; i < path.length; i++) {
      const segment = { curve, a: path[i - 1], b: path[i] };
      const low = Math.min(segment.a[1], segment.b[1]);
      const high = Math.max(segment.a[1], segment.b[1]);
      while (line > 0 && heights[line - 1] >= low) line--;
      while (heights[line] < low) line++;
      for (let k = line; k < heights.length && heights[Math.max(0, k - 1)] <= high; k++) nearby[k].push(segment);
    }
  }
  const regions: GridInterval[][] = [];
  let below: { sides: number[]; middle: Place; region: GridInterval[] }[] = [];
  for (const [line, height] of heights.entries()) {
    const near = nearby[line];
    const crossings = near
      .filter(({ a, b }) => a[1] < height !== b[1] < height)
      .map(({ curve, a, b }) => ({ curve, share: a[0] + ((b[0] - a[0]) * (height - a[1])) / (b[1] - a[1]) }))
      .sort((one, other) => one.share - other.share);
    const edges = [{ curve: -1, share: 0 }, ...crossings, { curve: -1, share: 1 }];
    below = edges.slice(1).flatMap((right, k) => {
      const [from, to, sides] = [edges[k].share, right.share, [edges[k].curve, right.curve]];
      const [middle, isWide] = [[(from + to) / 2, height], to - from > NARROW];
      const joined = below.find(
        (one) =>
          isWide &&
          one.sides.some((curve, side) => curve === sides[side]) &&
          !near.some((segment) => cuts(segment, one.middle, middle)),
      );
      const region = joined?.region ?? [];
      if (region.push({ line, from, to }) === 1) regions.push(region);
      return isWide ? { sides, middle, region } : [];
    });
  }
  return regions;
}

const isLeft = (a: Place, b: Place, c: Place): boolean => (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
const cuts = ({ a, b }: Segment, c: Place, d: Place): boolean =>
  isLeft(a, b, c) !== isLeft(a, b, d) && isLeft(c, d, a) !== isLeft(c, d, b);
