import { jacobian } from '../../../kernels/expression/derivative.ts';
import { add, type Expr, mul, variable } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { CurveProblem } from '../../numerics/continuation/curve.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { BorderedSolution, Borders } from '../../numerics/linear-algebra/bordered.ts';
import { createBorderedSolver, genericBorders, orthonormal } from '../../numerics/linear-algebra/bordered.ts';

/** Equations, and a matrix that must lose rank. Together they have one unknown to spare. */
export interface Singularity {
  names: readonly string[];
  equations: readonly Expr[];
  matrix: readonly (readonly Expr[])[];
  /** The dimension of the matrix's left null space. */
  corank: number;
  /** The entries of the bordered system's defect that must vanish for the rest to. */
  conditions: readonly { left: number; right: number }[];
}

export interface ExtendedSystem extends Pick<CurveProblem, 'size' | 'residual' | 'jacobian'> {
  /** Each points the way of the border that it is found with, so that signs keep their meaning along a curve. */
  nullVectors(at: Vector): Borders | undefined;
  /** Takes the null vectors at `at` for borders. With `isStart`, it finds them without the borders that it had. */
  fitBorders(at: Vector, isStart?: boolean): void;
}

/** A minimally extended system with exact derivatives (Govaerts 2000, chapter 4; Kuznetsov 2004, section 10.2). */
export function extendedSystem({ names, equations, matrix, corank, conditions }: Singularity): ExtendedSystem {
  const [n, rows, columns, width] = [equations.length, matrix.length, matrix[0].length, names.length];
  const size = n + conditions.length;
  const [w, v] = [rows, columns].map((length, side) => Array.from({ length }, (_, i) => `null vector ${side} ${i}`));
  const form = add(
    ...matrix.map((row, i) => mul(variable(w[i]), add(...row.map((entry, j) => mul(entry, variable(v[j])))))),
  );
  const writeEquations = compileFunction([...equations, ...magnitudesOf(equations)], names);
  const writeSlopes = compileFunction(jacobian(equations, names).flat(), names);
  const writeMatrix = compileFunction(matrix.flat(), names);
  const writeForm = compileFunction([...jacobian([form], names)[0], ...magnitudesOf([form])], [...names, ...w, ...v]);
  const [M, values, inputs, gradient] = [rows * columns, 2 * n, width + rows + columns, width + 1].map(
    (length) => new Float64Array(length),
  );
  const generic = genericBorders(rows, columns, corank);
  let borders = generic;
  const solveWithBorders = createBorderedSolver(borders);
  /** Newton's method and the test functions ask about the same point in turn. It is the first part of `inputs`. */
  let solvedWith: Borders | undefined;
  let solution: BorderedSolution | undefined;

  function solveAt(at: Vector): BorderedSolution | undefined {
    let isKnown = solvedWith === borders;
    for (let i = 0; i < width; i++) isKnown &&= inputs[i] === at[i];
    if (isKnown) return solution;
    inputs.set(at);
    writeMatrix(at, M);
    solvedWith = borders;
    solution = solveWithBorders(M, borders);
    return solution;
  }

  /** Leaves the derivatives and the magnitude of one condition in `gradient`, and returns its value. */
  function condition(at: Vector, index: number): number {
    solveAt(at);
    const { left: i, right: k } = conditions[index];
    if (!solution) return gradient.fill(Number.NaN)[0];
    inputs.set(solution.left[i], width);
    inputs.set(solution.right[k], width + rows);
    writeForm(inputs, gradient);
    return solution.defects[k][i];
  }

  return {
    size,
    residual(at, out) {
      writeEquations(at, values);
      for (let i = 0; i < size; i++) {
        out[i] = i < n ? values[i] : condition(at, i - n);
        out[size + i] = i < n ? values[n + i] : gradient[width];
      }
    },
    jacobian(at, out) {
      writeSlopes(at, out);
      for (let i = n; i < size; i++) {
        condition(at, i - n);
        for (let j = 0; j < width; j++) out[i * width + j] = -gradient[j];
      }
    },
    nullVectors: solveAt,
    fitBorders(at, isStart) {
      if (isStart) borders = generic;
      const found = solveAt(at);
      if (found) borders = { right: orthonormal(found.right), left: orthonormal(found.left) };
    },
  };
}
