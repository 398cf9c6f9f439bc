import { derivativeAlong } from '../../../kernels/expression/derivative.ts';
import { variable } from '../../../kernels/expression/graph.ts';
import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { EquilibriumCurve } from '../../dynamics/equilibria/curve.ts';
import type { System } from '../../dynamics/system.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { Matrix, solveDense } from '../../numerics/linear-algebra/matrix.ts';

export type Criticality = 'supercritical' | 'subcritical';

/** A complex vector over the independent states: its real part, then its imaginary part. */
type ComplexVector = [re: number[], im: number[]];

/** Inverse iteration shifts this far off the eigenvalue, lest its matrix be singular. The terms are then good to ten times that. */
const [SHIFT, TERM_ERROR] = [1e-8, 1e-7];

/**
 * Whether the cycles born at a Hopf point attract (supercritical) or repel, within the plane of the oscillation. This
 * is the sign of the first Lyapunov coefficient, from exact derivatives (Kuznetsov 2004, formula 3.20).
 * Undefined where rounding could flip it.
 */
export function hopfCriticality(curve: EquilibriumCurve, at: Vector, frequency: number): Criticality | undefined {
  const { system } = curve;
  const m = system.independent.length;
  const flat = new Float64Array(m * m);
  const units = curve.unitsAt(at);
  system.setFree([at[curve.size]]);
  system.reducedJacobian(at, flat);
  const scales = system.independent.map((i) => units[i]);
  const A = new Matrix(toRows(flat).map((row, i) => row.map((entry, j) => (entry * scales[j]) / scales[i])));
  const form = multilinearForms(system, at, scales);
  let terms: number[];
  try {
    const q = eigenvector(A, frequency);
    const p = eigenvector(A.transpose(), -frequency);
    const [overlapRe, overlapIm] = inner(p, q);
    const share = (vector: ComplexVector): number => {
      const [re, im] = inner(p, vector);
      return re * overlapRe + im * overlapIm;
    };
    const conjugate: ComplexVector = [q[0], q[1].map((part) => -part)];
    terms = [
      share(form(q, q, conjugate)),
      2 * share(form(q, resolvent(A, 0, form(q, conjugate)))),
      share(form(conjugate, resolvent(A, 2 * frequency, form(q, q)))),
    ].map((term) => term / (overlapRe ** 2 + overlapIm ** 2));
  } catch {
    // A second eigenvalue at zero or at twice the frequency makes a matrix singular, and the coefficient meaningless.
    return undefined;
  }
  const sum = terms[0] + terms[1] + terms[2];
  const noise = TERM_ERROR * Math.max(...terms.map(Math.abs)) + ROUNDING * frequency;
  return sum < -noise ? 'supercritical' : sum > noise ? 'subcritical' : undefined;
}

/** The second or third derivative of the rates, applied to as many complex vectors, in units of `scales`. */
function multilinearForms(system: System, at: Vector, scales: number[]): (...args: ComplexVector[]) => ComplexVector {
  const { states, independent, conserved, definition } = system;
  const directions = [0, 1, 2].map((k) => states.map((_, i) => `direction ${k} ${i}`));
  let derivatives = independent.map((i) => definition.rates[i]);
  const compiled = directions.map((names) => {
    derivatives = derivativeAlong(derivatives, new Map(states.map((state, i) => [state, variable(names[i])])));
    return compileFunction(derivatives, [...states, ...definition.free.keys(), ...directions.flat()]);
  });
  const inAllStates = (part: number[]): number[] => {
    const full = states.map(() => 0);
    for (const [j, i] of independent.entries()) full[i] = part[j] * scales[j];
    for (const { pivot, weights } of conserved)
      full[pivot] = -independent.reduce((sum, i) => sum + weights[i] * full[i], 0);
    return full;
  };
  return (...vectors) => {
    const result: ComplexVector = [scales.map(() => 0), scales.map(() => 0)];
    for (let choice = 0; choice < 2 ** vectors.length; choice++) {
      const parts = vectors.map((_, k) => (choice >> k) & 1);
      const values: number[] = [];
      compiled[vectors.length - 1]([...at, ...vectors.flatMap((vector, k) => inAllStates(vector[parts[k]]))], values);
      const powerOfI = parts.reduce((sum, part) => sum + part, 0);
      for (const [j, value] of values.entries())
        result[powerOfI % 2][j] += ((powerOfI < 2 ? 1 : -1) * value) / scales[j];
    }
    return result;
  };
}

/** Solves (i omega - A) x = vector. */
function resolvent(A: Matrix, omega: number, [re, im]: ComplexVector): ComplexVector {
  const m = A.rows;
  const doubled = Matrix.zeros(2 * m, 2 * m)
    .setSubMatrix(Matrix.mul(A, -1), 0, 0)
    .setSubMatrix(Matrix.mul(A, -1), m, m);
  doubled.setSubMatrix(Matrix.eye(m, m, -omega), 0, m).setSubMatrix(Matrix.eye(m, m, omega), m, 0);
  const x = solveDense(doubled, Matrix.columnVector([...re, ...im])).to1DArray();
  return [x.slice(0, m), x.slice(m)];
}

/** For the eigenvalue i omega, by inverse iteration. */
function eigenvector(A: Matrix, omega: number): ComplexVector {
  const spread = (phase: number): number[] => Array.from({ length: A.rows }, (_, i) => Math.sin(phase + i * i));
  let vector: ComplexVector = [spread(1), spread(2)];
  for (let iteration = 0; iteration < 3; iteration++) {
    vector = resolvent(A, omega * (1 + SHIFT), vector);
    const length = Math.sqrt(inner(vector, vector)[0]);
    vector = vector.map((part) => part.map((entry) => entry / length)) as ComplexVector;
  }
  return vector;
}

/** The complex inner product, conjugate in `a`. */
function inner(a: ComplexVector, b: ComplexVector): [re: number, im: number] {
  return [dot(a[0], b[0]) + dot(a[1], b[1]), dot(a[0], b[1]) - dot(a[1], b[0])];
}
