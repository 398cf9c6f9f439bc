import { add, div, type Expr, log, mul, pow, sub, variable } from '../../../kernels/expression/graph.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import type { System } from '../../dynamics/system.ts';
import { InputError } from '../../model/errors.ts';
import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { solveLyapunov } from '../../numerics/linear-algebra/lyapunov-equation.ts';
import { Matrix } from '../../numerics/linear-algebra/matrix.ts';
import { withNumbers } from './evaluator.ts';
import { CANDIDATE, starOf } from './read-input.ts';

export const FAMILIES = ['goh', 'quadratic', 'composite', 'krasovskii', 'linearized'] as const;
export type CandidateFamily = (typeof FAMILIES)[number];

/** V has n²/2 terms, and the search evaluates them all at every point. */
const MOST_LINEARIZED_STATES = 30;

/** A member of a family, in the states, their values at the equilibrium and the parameters. */
export function familyMember(
  family: CandidateFamily,
  system: System,
  { point, stability }: Equilibrium,
  weights: readonly Expr[],
): Expr {
  const { states, model } = system;
  const offsets = states.map((name) => sub(variable(name), starOf(name)));
  const weighted = (terms: readonly Expr[]): Expr => add(...terms.map((term, i) => mul(weights[i], term)));
  switch (family) {
    case 'quadratic':
      return weighted(offsets.map((offset) => pow(offset, 2)));
    case 'composite':
      return pow(weighted(offsets), 2);
    case 'krasovskii':
      return weighted(states.map((name) => pow(model.rates[model.states.indexOf(name)], 2)));
    case 'goh': {
      const negative = states.find((_, i) => point[i] < 0);
      if (negative) refuse(`"goh" takes logarithms, but ${negative} is negative at this equilibrium.`);
      // Goh (1977). Where x* is 0 the product vanishes, which leaves x.
      return weighted(
        states.map((name, i) => sub(offsets[i], mul(starOf(name), log(div(variable(name), starOf(name)))))),
      );
    }
    case 'linearized':
      if (stability !== 'stable') refuse(`"linearized" needs a stable equilibrium, and this one is ${stability}.`);
      return linearized(system, point, offsets, weights);
  }
}

/** z'Pz in the independent states, where A'P + PA = -diag(weights). */
function linearized(system: System, point: number[], offsets: readonly Expr[], weights: readonly Expr[]): Expr {
  const { independent } = system;
  const n = independent.length;
  if (n > MOST_LINEARIZED_STATES) refuse(`"linearized" takes at most ${MOST_LINEARIZED_STATES} states, not ${n}.`);
  const slopes = new Float64Array(n * n);
  system.reducedJacobian(point, slopes);
  const numbers = withNumbers(weights, system, point);
  const Q = Matrix.diag(independent.map((i) => numbers[i].value));
  const P =
    solveLyapunov(new Matrix(toRows(slopes)), Q)?.to2DArray() ??
    refuse('"linearized" needs a stable equilibrium, and this one is within rounding error of losing its stability.');
  const z = independent.map((i) => offsets[i]);
  const terms = P.flatMap((row, i) => row.slice(0, i + 1).map((p, j) => mul((i === j ? 1 : 2) * p, z[i], z[j])));
  return add(...terms);
}

function refuse(reason: string): never {
  throw new InputError(reason, CANDIDATE);
}
