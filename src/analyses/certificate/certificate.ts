import type { SweepDocument } from '../../model/document/sweep-document.ts';

export const CERTIFICATE_FORMAT = 1;

/**
 * Shows that a polynomial p is positive where V <= level, by p = |multiplier m|² (level - V) + m' gram m.
 * m holds the monomials of the frame's variables in their standard order, as many as each matrix needs.
 */
export interface Witness {
  multiplier: number[][];
  gram: number[][];
}

/** The evidence. The check trusts none of it. */
export interface Proof {
  /** The level that the witnesses are for. */
  level: number;
  /** The witnesses use the variables z of x = equilibrium + frame z. */
  frame: number[][];
  /** For V itself, whose monomials start at degree 1. */
  positive: number[][];
  /** For -dV/dt times the common denominator, whose monomials start at degree 1. */
  decreasing: Witness;
  /** For each factor that the equations divide by, in order of use. Their monomials start with 1. */
  divisors: Witness[];
}

/** The claim that every start with V <= level tends to one equilibrium, and its proof. docs/certify.md has the format. */
export interface Certificate {
  episweep: 'certificate';
  format: typeof CERTIFICATE_FORMAT;
  /** With `model:` and all overrides merged in, and without its sweep and measures. */
  model: SweepDocument;
  /** The zero of V. States that nothing else depends on may be absent. */
  equilibrium: Record<string, number>;
  /** An expression in the states. */
  V: string;
  level: number;
  proof: Proof;
}

/** The highest degree of V. */
export const MAX_V_DEGREE = 6;

/** The most coefficients that one polynomial identity may have. The solver's time grows with the cube of this. */
export const MAX_COEFFICIENTS = 1001;
