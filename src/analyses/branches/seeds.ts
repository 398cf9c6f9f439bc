import type { ParameterLine } from '../../dynamics/equilibria/curve.ts';
import { freeOn } from '../../dynamics/equilibria/curve.ts';
import { defaultStarts, MOST_EQUILIBRIA, type SearchOptions } from '../../dynamics/equilibria/find-equilibria.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { type AxisRange, valueAlong } from '../../model/axis-values.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { Pause } from '../../run/control.ts';

export interface Seeds {
  /** Isolated equilibria, each with its parameter value last. */
  points: Vector[];
  /** The states that vary along any continuum of equilibria that was met. */
  varying: string[];
  /** True if some search found more equilibria than it keeps. */
  isOverLimit: boolean;
  /** The usual size of each state, and the largest of any. */
  typical: number[];
  largest: number;
}

export interface SearchedLine extends ParameterLine {
  /** Its place among the lines of a map, which share the effort. */
  among?: { index: number; count: number };
}

/** Shares of the range. A branch may only just reach into it, and a linear range from zero hides its small values. */
const MARGINS = [1.0471e-2, 1.0471e-3, 1.0471e-5];

const FEWEST_STARTS = 16;
/** A short run shows nothing, so one search in so many makes a long one. */
const [RUNS_APART, RUN_STEPS] = [9, 400];

/** Where to search. No value is a round one, since a bifurcation often is, and a branch cannot start on one. */
export function searchValues(range: AxisRange & SearchedLine, count: number, base: number): number[] {
  const shares = Array.from({ length: count }, (_, k) => (k + Math.SQRT1_2 / 1.5) / count);
  // Other lines of a map run across the ends.
  const margins = (range.among ? [MARGINS[1]] : MARGINS).flatMap((share) => [share, 1 - share]);
  const values = [...shares, ...margins].map((share) => valueAlong(range, share));
  const nearBase = base + MARGINS[2] * Math.min(Math.abs(base) || Infinity, Math.abs(range.to - range.from));
  return !range.among && (nearBase - range.from) * (nearBase - range.to) < 0 ? [...values, nearBase] : values;
}

/**
 * The effort of one of so many searches. Together they take more starts than `analyze`, but each takes few: it begins
 * from what the last one found, and a branch need be found only once.
 */
export function effortOfASearch(system: System, searches: number, index: number): SearchOptions {
  const starts = Math.max(FEWEST_STARTS, Math.round(defaultStarts(system) / Math.max(6, searches / 1.5)));
  // A search draws on three seeds in a row, and no two should try the same starts.
  return {
    seed: 3 * index + 1,
    starts,
    flows: starts / FEWEST_STARTS,
    steps: index % RUNS_APART === 0 ? RUN_STEPS : 0,
  };
}

/** Searches for equilibria at each of `values`, so that branches which meet no other are found too. */
export async function findSeeds(
  system: System,
  values: number[],
  line: SearchedLine,
  afterEach: Pause,
): Promise<Seeds> {
  const points: Vector[] = [];
  const varying = new Set<string>();
  let [isOverLimit, scale] = [false, 0];
  const { index: before, count } = line.among ?? { index: 0, count: 1 };
  let guesses: number[][] = [];
  for (const [index, value] of values.entries()) {
    system.setFree(freeOn(line, value));
    scale = Math.max(scale, scaleOf(system));
    const effort = effortOfASearch(system, count * values.length, before * values.length + index);
    const found = findEquilibria(system, { ...effort, guesses });
    guesses = found.map(({ point }) => point);
    isOverLimit ||= found.length >= MOST_EQUILIBRIA;
    for (const { point, family } of found) {
      if (family) for (const name of family.varying) varying.add(name);
      else points.push(Float64Array.of(...point, value));
    }
    await afterEach();
  }
  const sizesOf = (i: number): number[] => points.map((point) => Math.abs(point[i])).filter((size) => size > 0);
  const sizes = system.states.map((_, i) => sizesOf(i).sort((a, b) => a - b));
  const medians = sizes.map((sorted) => sorted[sorted.length >> 1] ?? 0);
  return {
    points,
    varying: [...varying],
    isOverLimit,
    typical: medians.map((median, i) => median || Math.abs(system.initial[i]) || Math.max(...medians) || scale),
    largest: Math.max(scale, ...sizes.map((sorted) => sorted.at(-1) ?? 0)),
  };
}
