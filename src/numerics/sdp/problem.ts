import type { Dense } from '../linear-algebra/dense.ts';

/** One entry of a symmetric block-diagonal matrix. It stands for its mirror image too, and repeats add up. */
export interface SparseEntry {
  block: number;
  row: number;
  column: number;
  value: number;
}

/** Minimise <cost, X> over positive semidefinite block-diagonal X, with <entries, X> = value in each constraint. */
export interface Sdp {
  blockSizes: number[];
  cost: SparseEntry[];
  /** Linearly independent. */
  constraints: { entries: SparseEntry[]; value: number }[];
}

export interface SdpProgress {
  /** The cost of X. */
  primal: number;
  /** A lower bound on the least cost, once the dual residual is nil. */
  dual: number;
  /** These two are relative to the size of the data. */
  primalResidual: number;
  dualResidual: number;
}

export interface SdpSolution extends SdpProgress {
  /** `stalled`: rounding stopped the method short of its tolerance, and X is the best point it met. */
  status: 'solved' | 'stalled' | 'infeasible' | 'unbounded';
  X: Dense[];
  iterations: number;
}
