import { type Expr, mul } from '../../../../kernels/expression/graph.ts';
import type { ReducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import type { ExtendedSystem } from '../extended-system.ts';
import type { CurveSeed, MapPoint, SENSES, Site } from '../plane.ts';
import { frequencyOfPair, otherEigenvalues, pairTest } from '../spectrum-tests.ts';

type Finding = Omit<MapPoint, keyof Site>;

/** What defines one kind of curve. Its unknowns are a point of `field`, and then at most one more. */
export interface CurveKind {
  field: ReducedField;
  system: ExtendedSystem;
  /** Curves with the same key have the same unknowns. */
  key: string;
  extra?: { startAt(seed: CurveSeed): number; low: number; high: number; unitAt(value: number): number };
  tests(at: Vector): number[] | undefined;
  /** What it means that these test functions change sign. Undefined if that is no bifurcation. */
  identify(at: Vector, changed: readonly boolean[], isJump: boolean): Finding | undefined;
  senseOf?(tests: readonly number[]): (typeof SENSES)[number] | undefined;
  /** Called with each point that is reached. */
  remember?(tests: readonly number[]): void;
}

/** An entry of a null vector below this share of the largest is rounding. */
export const SUPPORT = 1e-8;
/** A sum below this share of its terms has no trustworthy sign. */
export const CANCELLED = 1e-11;

export const scaled = (matrix: readonly Expr[][], scales: ArrayLike<number>): Expr[][] =>
  matrix.map((row, i) => row.map((entry, j) => mul(scales[j] / scales[i], entry)));

/** The test for a complex pair that crosses beside a zero eigenvalue, and what a change in it means. */
export function zeroHopf(field: ReducedField): { test(at: Vector): number; identify(at: Vector): Finding | undefined } {
  const others = (at: Vector): Complex[] | undefined => otherEigenvalues(field, at, [[0, 0]]);
  return {
    // An infinite slope leaves no eigenvalues, but the curve is still well defined.
    test: (at) => pairTest(others(at) ?? []),
    identify(at) {
      const frequency = frequencyOfPair(others(at) as Complex[]);
      return frequency > 0 ? { type: 'zero-hopf', seeds: [{ type: 'hopf', frequency }] } : undefined;
    },
  };
}
