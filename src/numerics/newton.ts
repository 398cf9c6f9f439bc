import type { Lu } from './linear-algebra/lu.ts';
import { createLu, factor, solve } from './linear-algebra/lu.ts';

/** `undefined` asks for another iteration. */
export type Convergence = 'converged' | 'failed' | undefined;

/** Equations F(x) = 0. What counts as close enough, and how far to move, depends on the problem, so it supplies both. */
export interface NewtonProblem {
  size: number;
  /** Writes F(x). */
  residual(x: Float64Array, out: Float64Array, iteration: number): Convergence;
  /** Writes F'(x) row by row, and the size of each unknown, by which pivots are chosen. */
  jacobian?(x: Float64Array, out: Float64Array, sizes: Float64Array): void;
  /** For a Jacobian with structure, in place of `jacobian`: overwrites `b` with F'(x)^-1 b. False if that is singular. */
  solveLinear?(x: Float64Array, b: Float64Array): boolean;
  /** Takes `correction` from x, damped or projected as the problem needs. It is NaN if F'(x) is singular. */
  update(x: Float64Array, correction: Float64Array, iteration: number): Convergence;
}

export interface Newton {
  /** Iterates on `x` in place. False if that fails, or has not converged after `iterations`. */
  solve(x: Float64Array, iterations: number): boolean;
  /** The last Jacobian, factored. */
  readonly lu: Lu;
}

/** Newton's method (Kelley 1995, chapter 5). It allocates only here, so a sweep can run it for every row. */
export function createNewton(problem: NewtonProblem): Newton {
  const lu = createLu(problem.solveLinear ? 0 : problem.size);
  const [correction, sizes] = [new Float64Array(problem.size), new Float64Array(problem.size).fill(1)];
  const solveDensely = (x: Float64Array, b: Float64Array): boolean => {
    problem.jacobian?.(x, lu.matrix, sizes);
    if (!factor(lu, sizes)) return false;
    solve(lu, b);
    return true;
  };
  const solveLinear = problem.solveLinear ?? solveDensely;
  return {
    lu,
    solve(x, iterations) {
      for (let iteration = 0; iteration < iterations; iteration++) {
        let state = problem.residual(x, correction, iteration);
        if (state === undefined) {
          if (!solveLinear(x, correction)) correction.fill(Number.NaN);
          state = problem.update(x, correction, iteration);
        }
        if (state !== undefined) return state === 'converged';
      }
      return false;
    },
  };
}
