import { basisAt, DEGREE } from './scheme.ts';

/** A periodic piecewise polynomial on [0, 1]. */
export interface Profile {
  /** The ends of its intervals, from 0 to 1. */
  mesh: Float64Array;
  /** Components for each node. */
  width: number;
  /** Node by node, without the last, which is the first again. Anything after them is ignored. */
  values: Float64Array;
}

/** An interval's length times the density is kept near this, for an error of about 1e-7 between nodes. */
const SPAN = 0.3;
const FEWEST_INTERVALS = 20;
export const MOST_INTERVALS = 1000;
/** The share of the intervals that is spread evenly, lest one grow too long to show what it hides. */
const EVEN_SHARE = 0.1;
/** The weights of the nodes in a difference of order `DEGREE`. */
const DIFFERENCE = [1, -4, 6, -4, 1];

export const evenMesh = (count = FEWEST_INTERVALS): Float64Array =>
  Float64Array.from({ length: count + 1 }, (_, j) => j / count);

export const nodeCount = (mesh: Float64Array): number => (mesh.length - 1) * DEGREE;

export function nodeTime(mesh: Float64Array, node: number): number {
  const j = Math.floor(node / DEGREE);
  return node % DEGREE === 0 ? mesh[j] : mesh[j] + (mesh[j + 1] - mesh[j]) * (node / DEGREE - j);
}

/** Writes the sum of the nodes of interval `j`, times `weights`. */
export function combineNodes(
  { mesh, width, values }: Profile,
  j: number,
  weights: readonly number[],
  out: Float64Array,
): void {
  const [first, end] = [j * DEGREE * width, j + 2 === mesh.length ? 0 : (j + 1) * DEGREE * width];
  for (let i = 0; i < width; i++) {
    let sum = weights[DEGREE] * values[end + i];
    for (let l = 0; l < DEGREE; l++) sum += weights[l] * values[first + l * width + i];
    out[i] = sum;
  }
}

/** Writes the profile at any time. */
export function interpolate(profile: Profile, time: number, out: Float64Array): void {
  const [{ mesh }, within] = [profile, time - Math.floor(time)];
  let [j, after] = [0, mesh.length - 1];
  while (after - j > 1) {
    const middle = (j + after) >> 1;
    if (mesh[middle] <= within) j = middle;
    else after = middle;
  }
  combineNodes(profile, j, basisAt((within - mesh[j]) / (mesh[j + 1] - mesh[j])), out);
}

/** The values of `write` at the nodes of a mesh, followed by `tail`. */
export function sampled(
  mesh: Float64Array,
  width: number,
  write: (time: number, out: Float64Array) => void,
  tail: ArrayLike<number>,
): Float64Array {
  const [count, node] = [nodeCount(mesh), new Float64Array(width)];
  const values = new Float64Array(count * width + tail.length);
  for (let k = 0; k < count; k++) {
    write(nodeTime(mesh, k), node);
    for (let i = 0; i < width; i++) values[k * width + i] = node[i];
  }
  values.set(tail, count * width);
  return values;
}

/**
 * A mesh that spreads the error evenly, by the jumps in the highest derivative (de Boor 1973; Russell and Christiansen
 * 1978). `strain` is how many times too long the worst of the present intervals is.
 */
export function adaptedMesh(profile: Profile, scales: Float64Array): { mesh: Float64Array; strain: number } {
  const { mesh, width } = profile;
  const lengths = mesh.subarray(1).map((end, j) => end - mesh[j]);
  const count = lengths.length;
  const [highest, difference] = [new Float64Array(count * width), new Float64Array(width)];
  for (let j = 0; j < count; j++) {
    combineNodes(profile, j, DIFFERENCE, difference);
    for (let i = 0; i < width; i++)
      highest[j * width + i] = (difference[i] / scales[i]) * (DEGREE / lengths[j]) ** DEGREE;
  }
  const atEnds = lengths.map((length, j) => {
    const next = (j + 1) % count;
    let jump = 0;
    for (let i = 0; i < width; i++) jump = Math.max(jump, Math.abs(highest[next * width + i] - highest[j * width + i]));
    return ((2 * jump) / (length + lengths[next])) ** (1 / (DEGREE + 1));
  });
  const spans = lengths.map((length, j) => (length * (atEnds[j] + atEnds[(j + count - 1) % count])) / 2);
  const total = spans.reduce((sum, span) => sum + span, 0);
  const shares = spans.map(
    (span, j) => ((1 - EVEN_SHARE) * span) / (total || 1) + (total ? EVEN_SHARE : 1) * lengths[j],
  );
  const wanted = Math.min(MOST_INTERVALS, Math.max(FEWEST_INTERVALS, Math.ceil(total / SPAN)));
  let [j, before] = [0, 0];
  const adapted = evenMesh(wanted).map((share) => {
    for (; j < count - 1 && before + shares[j] < share; j++) before += shares[j];
    return share === 1 ? 1 : mesh[j] + (lengths[j] * (share - before)) / shares[j];
  });
  return { mesh: adapted, strain: Math.max(...spans) / SPAN };
}
