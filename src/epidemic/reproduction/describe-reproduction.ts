import type { Expr } from '../../../kernels/expression/graph.ts';
import { evaluate, substitute } from '../../../kernels/expression/traverse.ts';
import { withSidesTaken } from '../../dynamics/from-above.ts';
import { namedState, type System } from '../../dynamics/system.ts';
import { AGREEMENT } from '../../dynamics/tolerances.ts';
import { baseValues } from '../../model/bind.ts';
import { formulaWriter } from '../../model/formulas/formula-writer.ts';
import { addScaled, toRows } from '../../numerics/linear-algebra/dense.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createAlgebra } from '../../numerics/polynomials/symbolic/algebra.ts';
import { unlessTooLarge } from '../../numerics/polynomials/symbolic/budget.ts';
import { diseaseFreeFormulas } from './disease-free-formulas.ts';
import { radiusFormula } from './formula.ts';
import { type NextGeneration, symbolicMatrices } from './next-generation.ts';

/** How R0 was reached. A formula is null where none was found, or it would be too long to read. */
export interface NextGenerationReport {
  /** The order of the rows and columns of F and V. */
  infected: string[];
  new_infections: Record<string, string | null>;
  inferred: boolean;
  /** This and all below are null where there is no disease-free state. */
  disease_free: Record<string, number> | null;
  disease_free_formulas: Record<string, string | null> | null;
  F: number[][] | null;
  V: number[][] | null;
  /** A state's name in these stands for its disease-free value. */
  F_formulas: (string | null)[][] | null;
  V_formulas: (string | null)[][] | null;
  /** The largest real part among the eigenvalues of F - V: the growth rate of a small outbreak. */
  growth_rate: number | null;
}

/** Past this many infected states, the algebra takes long and gives nothing readable. */
const MOST_INFECTED = 12;

/** `R0` is what `nextGeneration` has just returned. */
export function describeReproduction(
  system: System,
  nextGeneration: NextGeneration,
  R0: number,
): { report: NextGenerationReport; formula: string | null } {
  const { model } = system;
  const { transmission, diseaseFree, F, V } = nextGeneration;
  const k = model.infected.length;
  const text = formulaWriter(model);
  const report: NextGenerationReport = {
    infected: [...model.infected],
    new_infections: Object.fromEntries([...transmission.newInfections].map(([name, term]) => [name, text(term)])),
    inferred: !model.newInfections,
    disease_free: null,
    disease_free_formulas: null,
    F: null,
    V: null,
    F_formulas: null,
    V_formulas: null,
    growth_rate: null,
  };
  if (!nextGeneration.hasDiseaseFree) return { report, formula: null };

  const values = new Map([...baseValues(model), ['t', 0]]);
  for (const [i, name] of system.states.entries()) values.set(name, diseaseFree.state[i]);
  const numberFor = (expr: Expr): number => evaluate([expr], values)[0];
  const algebra = createAlgebra([...model.parameters.keys(), ...model.states], (expr) => numberFor(expr) < 0);
  /** Algebra in floating point can go astray, so each formula must give the number that it stands for. */
  const checked = (expr: Expr | undefined, value: number): string | null =>
    expr && Math.abs(numberFor(expr) - value) <= AGREEMENT * Math.abs(value) ? text(expr) : null;

  const solved = k <= MOST_INFECTED ? diseaseFreeFormulas(system, algebra, values) : new Map<string, Expr>();
  const symbolic = symbolicMatrices(system, transmission);
  const [exactF, exactV] = [symbolic.F, symbolic.V].map((matrix) =>
    k <= MOST_INFECTED
      ? unlessTooLarge(() => algebra.read(substitute(withSidesTaken(matrix, values), solved)))
      : undefined,
  );
  const formulas = (exact: typeof exactF, numbers: Float64Array): (string | null)[][] | null =>
    exact
      ? toRows(numbers).map((row, i) => row.map((value, j) => checked(algebra.write(exact[i * k + j]), value)))
      : null;
  const radius =
    exactF && exactV && !Number.isNaN(R0) ? unlessTooLarge(() => radiusFormula(algebra, exactF, exactV, k)) : undefined;
  const stateFormula = (name: string): string | null => checked(solved.get(name), values.get(name) as number);
  report.disease_free = namedState(system, diseaseFree.state);
  report.disease_free_formulas = Object.fromEntries(system.states.map((name) => [name, stateFormula(name)]));
  if ([...F, ...V].every(Number.isFinite)) {
    [report.F, report.V] = [toRows(F), toRows(V)];
    [report.F_formulas, report.V_formulas] = [formulas(exactF, F), formulas(exactV, V)];
    report.growth_rate = eigenvaluesOf(addScaled(F, -1, V), k)?.[0][0] ?? null;
  }
  return { report, formula: checked(radius, R0) };
}
