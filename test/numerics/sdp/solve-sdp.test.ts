import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { toRows } from '../../../src/numerics/linear-algebra/dense.ts';
import { monomials } from '../../../src/numerics/polynomials/monomial.ts';
import { seededRandom } from '../../../src/numerics/random/random.ts';
import type { Sdp, SparseEntry } from '../../../src/numerics/sdp/problem.ts';
import { solveSdp } from '../../../src/numerics/sdp/solve-sdp.ts';
import { expectClose } from '../../support/close.ts';
import { findProgram, needs } from '../../support/needs.ts';
import { solveWithCsdp } from './csdp.ts';

const at = (row: number, column: number, value = 1, block = 0): SparseEntry => ({ block, row, column, value });
const range = (n: number) => Array.from({ length: n }, (_, k) => k);
const upper = (n: number) => range(n).flatMap((i) => range(n - i).map((k) => [i, i + k]));
const inner = (entries: SparseEntry[], X: number[][][]) =>
  entries.reduce(
    (sum, { block, row, column, value }) => sum + (row === column ? 1 : 2) * value * X[block][row][column],
    0,
  );

/** Built around a strictly feasible primal and dual pair, with rows of very different sizes. */
function randomProblem(seed: number): Sdp {
  const random = seededRandom(seed);
  const blockSizes = range(1 + (seed % 4)).map((k) => (k === 0 ? 6 : 1) + Math.floor(9 * random()));
  const definite = () =>
    blockSizes.map((n) => {
      const root = Matrix.rand(n, n, { random }).sub(0.5);
      return root.mmul(root.transpose()).add(Matrix.eye(n).mul(0.05)).to2DArray();
    });
  const cells = blockSizes.flatMap((n, block) => upper(n).map(([i, j]) => at(i, j, 0, block)));
  const [X, C] = [definite(), definite()];
  const constraints = range(4 + (seed % 12)).map((own) => {
    const [size, y] = [10 ** (4 * random() - 2), random() - 0.5];
    const entries = cells
      .filter((_, k) => k === own || random() < 0.3)
      .map((cell) => ({ ...cell, value: size * (random() - 0.5) }));
    for (const { block, row, column, value } of entries) C[block][row][column] += (y * value) / size;
    return { entries, value: inner(entries, X) };
  });
  return {
    blockSizes,
    constraints,
    cost: cells.map((cell) => ({ ...cell, value: C[cell.block][cell.row][cell.column] })),
  };
}

/** The constant term that a random sextic in three variables needs to be a sum of squares. Its optimum has low rank. */
function sumOfSquaresProblem(seed: number): Sdp {
  const random = seededRandom(seed);
  const basis = monomials(3, 0, 3);
  const sixthPowers = monomials(3, 1, 1).map((monomial) => 6 * monomial);
  const constraints = monomials(3, 1, 6).map((monomial) => ({
    entries: upper(basis.length)
      .filter(([i, j]) => basis[i] + basis[j] === monomial)
      .map(([i, j]) => at(i, j)),
    value: sixthPowers.includes(monomial) ? 5 : random() - 0.5,
  }));
  return { blockSizes: [basis.length], cost: [at(0, 0)], constraints };
}

const INFEASIBLE: Sdp = {
  blockSizes: [2],
  cost: [at(0, 0)],
  constraints: [at(0, 0), at(1, 1), at(0, 1, 0.25)].map((entry) => ({ entries: [entry], value: 1 })),
};
const UNBOUNDED: Sdp = { blockSizes: [2], cost: [at(1, 1, -1)], constraints: [{ entries: [at(0, 0)], value: 1 }] };

describe('solveSdp', () => {
  test('finds the Lovász number of the pentagon, which is the root of 5', () => {
    const edges = range(5).map((i) => ({ entries: [i < 4 ? at(i, i + 1) : at(0, 4)], value: 0 }));
    const trace = { entries: range(5).map((i) => at(i, i)), value: 1 };
    const cost = upper(5).map(([i, j]) => at(i, j, -1));
    const { status, primal, dual } = solveSdp({ blockSizes: [5], cost, constraints: [trace, ...edges] });
    expect(status).toBe('solved');
    for (const value of [primal, dual]) expectClose(value, -Math.sqrt(5), 1e-7);
  });

  test('returns a positive semidefinite X that meets the constraints', () => {
    const problem = randomProblem(7);
    const X = solveSdp(problem).X.map(toRows);
    for (const { entries, value } of problem.constraints) expectClose(inner(entries, X), value, 1e-7, 1e-7);
    for (const block of X) expect(Math.min(...new EigenvalueDecomposition(block).realEigenvalues)).toBeGreaterThan(0);
  });

  test('says when there is no solution', () => {
    expect([INFEASIBLE, UNBOUNDED].map((problem) => solveSdp(problem).status)).toEqual(['infeasible', 'unbounded']);
  });

  test('agrees with CSDP', (context) => {
    needs(context, 'csdp', findProgram('csdp') !== undefined);
    for (const problem of [...range(24).map(randomProblem), ...range(6).map(sumOfSquaresProblem)]) {
      const [ours, theirs] = [solveSdp(problem), solveWithCsdp(problem)];
      expect([ours.status, theirs.status]).toEqual(['solved', 'solved']);
      expectClose(ours.primal, theirs.cost, 1e-6, 1e-7);
    }
    for (const problem of [INFEASIBLE, UNBOUNDED]) expect(solveSdp(problem).status).toBe(solveWithCsdp(problem).status);
  });
});
