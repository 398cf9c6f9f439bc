import {
  addScaled,
  cholesky,
  type Dense,
  invertFactored,
  product,
  scaledIdentity,
  sizeOf,
  solveFactored,
  symmetricPart,
} from '../linear-algebra/dense.ts';
import { dot } from '../linear-algebra/dot.ts';
import { applyAdjoint, applyConstraints, type Constraints, packConstraints, schurComplement } from './constraints.ts';
import type { Sdp, SdpProgress, SdpSolution } from './problem.ts';

/** Near the root of the unit roundoff, past which the Schur complement is too badly conditioned to gain more. */
const TOLERANCE = 1e-8;
const MAX_ITERATIONS = 80;
/** Iterations without a better point, once the error is this small, after which rounding has stalled the method. */
const STALL = { iterations: 10, error: 1e-3 };
/** An objective this many times its constraints' size is running off along a ray. */
const DIVERGENCE = 1e8;
/** Relative shifts of a singular Schur complement's diagonal: from rounding, up to where the direction is useless. */
const SHIFT = { least: 1e-14, most: 1e-5 };

/** X, and the dual variables y and Z = C - sum of y_i A_i. Also a direction in which to move them. */
interface Point {
  X: Dense[];
  y: Float64Array;
  Z: Dense[];
}

const inner = (a: Dense[], b: Dense[]): number => a.reduce((sum, block, k) => sum + dot(block, b[k]), 0);
const moved = (a: Dense[], step: number, b: Dense[]): Dense[] => a.map((block, k) => addScaled(block, step, b[k]));
const norm = (a: Dense[]): number => Math.sqrt(inner(a, a));

const isAccurate = (progress: SdpProgress): boolean => errorOf(progress) < TOLERANCE;

function errorOf({ primal, dual, primalResidual, dualResidual }: SdpProgress): number {
  return Math.max(Math.abs(primal - dual) / (1 + Math.abs(primal) + Math.abs(dual)), primalResidual, dualResidual);
}

/**
 * A primal-dual interior-point method from an infeasible start, with the HKM direction and Mehrotra's (1992)
 * predictor and corrector. `isEnough` lets a caller that needs only a rough answer stop it early.
 */
export function solveSdp(problem: Sdp, isEnough: (progress: SdpProgress) => boolean = isAccurate): SdpSolution {
  const constraints = packConstraints(problem);
  const { sizes, b } = constraints;
  const C = sizes.map((n) => new Float64Array(n * n));
  for (const { block, row, column, value } of problem.cost) {
    C[block][row * sizes[block] + column] += value;
    if (row !== column) C[block][column * sizes[block] + row] += value;
  }
  let point: Point = {
    X: sizes.map((n) => scaledIdentity(n, 10 * (1 + norm([b])))),
    y: new Float64Array(b.length),
    Z: sizes.map((n) => scaledIdentity(n, 1 + norm(C))),
  };
  let best: SdpSolution | undefined;
  for (let iterations = 0; ; iterations++) {
    const { X, y, Z } = point;
    const primalGap = addScaled(b, -1, applyConstraints(constraints, X));
    const dualGap = moved(moved(C, -1, Z), -1, applyAdjoint(constraints, y));
    const now: SdpSolution = {
      status: 'stalled',
      X,
      iterations,
      primal: inner(C, X),
      dual: dot(b, y),
      primalResidual: norm([primalGap]) / (1 + norm([b])),
      dualResidual: norm(dualGap) / (1 + norm(C)),
    };
    if (isEnough(now) || isAccurate(now)) return { ...now, status: 'solved' };
    if (now.dual > DIVERGENCE * (1 + norm([b])) * (norm(C) + norm(dualGap))) return { ...now, status: 'infeasible' };
    if (-now.primal > DIVERGENCE * (1 + norm(C)) * (norm([b]) + norm([primalGap])))
      return { ...now, status: 'unbounded' };
    if (!best || errorOf(now) < errorOf(best)) best = now;
    const isStalled = errorOf(best) < STALL.error && iterations > best.iterations + STALL.iterations;
    const next =
      isStalled || iterations >= MAX_ITERATIONS ? undefined : advance(constraints, point, primalGap, dualGap);
    if (!next) return best;
    point = next;
  }
}

function advance(constraints: Constraints, point: Point, primalGap: Float64Array, dualGap: Dense[]): Point | undefined {
  const { X, y, Z } = point;
  const factors = Z.map(cholesky);
  if (!factors.every((factor) => factor !== undefined)) return undefined;
  const W = factors.map(invertFactored);
  const schur = regularisedCholesky(schurComplement(constraints, X, W));
  if (!schur) return undefined;
  const timesW = (a: Dense[], b: Dense[]): Dense[] =>
    a.map((block, k) => symmetricPart(product(product(block, b[k]), W[k])));
  const carried = timesW(X, dualGap);

  /** Newton's step for the constraints and for dX + X dZ W = target. */
  const direction = (target: Dense[]): Point => {
    let step: Point = { X: moved(target, -1, carried), y: new Float64Array(y.length), Z: dualGap };
    // The second pass refines the first, which is inexact once the Schur complement is badly conditioned.
    for (let pass = 0; pass < 2; pass++) {
      const dy = solveFactored(schur, addScaled(primalGap, -1, applyConstraints(constraints, step.X)));
      const change = applyAdjoint(constraints, dy);
      step = { X: moved(step.X, 1, timesW(X, change)), y: addScaled(step.y, 1, dy), Z: moved(step.Z, -1, change) };
    }
    return step;
  };

  const minusX = moved(X, -2, X);
  const predictor = direction(minusX);
  const [primalLength, dualLength] = [longestStep(X, predictor.X, 1), longestStep(Z, predictor.Z, 1)];
  const gap = inner(X, Z);
  const shrinkage = inner(moved(X, primalLength, predictor.X), moved(Z, dualLength, predictor.Z)) / gap;
  const shorter = Math.min(primalLength, dualLength);
  const centring = Math.min(1, shrinkage ** Math.max(1, 3 * shorter * shorter));
  const order = constraints.sizes.reduce((sum, n) => sum + n, 0);
  const step = direction(moved(moved(minusX, (centring * gap) / order, W), -1, timesW(predictor.X, predictor.Z)));

  // The fraction of the way to the boundary, which like the centring is after Toh, Todd and Tütüncü (1999).
  const damping = 0.9 + 0.08 * shorter;
  const [primal, dual] = [damping * longestStep(X, step.X, 1 / damping), damping * longestStep(Z, step.Z, 1 / damping)];
  if (primal === 0 && dual === 0) return undefined;
  return { X: moved(X, primal, step.X), y: addScaled(y, dual, step.y), Z: moved(Z, dual, step.Z) };
}

function regularisedCholesky(matrix: Dense): Dense | undefined {
  const n = sizeOf(matrix);
  for (let shift = SHIFT.least; shift < SHIFT.most; shift *= 100) {
    const factor = cholesky(matrix);
    if (factor) return factor;
    for (let i = 0; i < n; i++) matrix[i * n + i] = matrix[i * n + i] * (1 + shift) || 1;
  }
  return undefined;
}

/** Within 2% of the longest step up to `limit` that stays positive definite. Trial factors cost less than eigenvalues. */
function longestStep(from: Dense[], direction: Dense[], limit: number): number {
  let step = limit;
  for (const [k, block] of from.entries()) {
    const fits = (length: number): boolean => cholesky(addScaled(block, length, direction[k])) !== undefined;
    if (fits(step)) continue;
    do step /= 2;
    while (step > TOLERANCE && !fits(step));
    if (step <= TOLERANCE) return 0;
    for (let extra = step / 2, tries = 0; tries < 6; extra /= 2, tries++) if (fits(step + extra)) step += extra;
  }
  return step;
}
