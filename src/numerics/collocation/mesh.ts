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
  new Float64Array(count + 1).map((_, j) => j / count);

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
  const first = j * DEGREE * width;
  const end = j + 2 === mesh.length ? 0 : first + DEGREE * width;
  for (let i = 0; i < width; i++) {
    let sum = weights[DEGREE] * values[end + i];
    for (let l = 0; l < DEGREE; l++) sum += weights[l] * values[first + l * width + i];
    out[i] = sum;
  }
}

/** Writes the profile at any time. */
export function interpolate(profile: Profile, time: number, out: Float64Array): void {
  const { mesh } = profile;
  const within = time - Math.floor(time);
  let j = 0;
  let after = mesh.length - 1;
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
  const count = nodeCount(mesh);
  const node = new Float64Array(width);
  const values = new Float64Array(count * width + tail.length);
  for (let k = 0; k < count; k++) {
    write(nodeTime(mesh, k), node);
    for (let i = 0; i < width; i++) values[k * width + i] = node[i];
  }
  values.set(tail, count * width);
  return values;
}

/** Each interval's length times the density that spreads the error evenly, from the jumps in the highest derivative. */
function spansOf(profile: Profile, scales: Float64Array): Float64Array {
  const { mesh, width } = profile;
  const count = mesh.length - 1;
  const highest = new Float64Array(width);
  const before = new Float64Array(width);
  const spans = new Float64Array(count);
  for (let k = 0, last = 0; k <= count; k++) {
    const j = k % count;
    const length = mesh[j + 1] - mesh[j];
    const power = (DEGREE / length) ** DEGREE;
    combineNodes(profile, j, DIFFERENCE, highest);
    let jump = 0;
    for (let i = 0; i < width; i++) {
      const derivative = (highest[i] / scales[i]) * power;
      jump = Math.max(jump, Math.abs(derivative - before[i]));
      before[i] = derivative;
    }
    if (k > 0) {
      const density = ((2 * jump) / (last + length)) ** (1 / (DEGREE + 1));
      spans[k - 1] += (last * density) / 2;
      spans[j] += (length * density) / 2;
    }
    last = length;
  }
  return spans;
}

/** How many times too long the worst interval is. */
export const strainOf = (profile: Profile, scales: Float64Array): number =>
  Math.max(...spansOf(profile, scales)) / SPAN;

/** A mesh that spreads the error evenly (de Boor 1973; Russell and Christiansen 1978). */
export function adaptedMesh(profile: Profile, scales: Float64Array): Float64Array {
  const [{ mesh }, spans] = [profile, spansOf(profile, scales)];
  const total = spans.reduce((sum, span) => sum + span, 0);
  const shares = spans.map(
    (span, j) => ((1 - EVEN_SHARE) * span) / (total || 1) + (total ? EVEN_SHARE : 1) * (mesh[j + 1] - mesh[j]),
  );
  const wanted = Math.min(MOST_INTERVALS, Math.max(FEWEST_INTERVALS, Math.ceil(total / SPAN)));
  let [j, before] = [0, 0];
  return evenMesh(wanted).map((share) => {
    for (; j < spans.length - 1 && before + shares[j] < share; j++) before += shares[j];
    return share === 1 ? 1 : mesh[j] + ((mesh[j + 1] - mesh[j]) * (share - before)) / shares[j];
  });
}
