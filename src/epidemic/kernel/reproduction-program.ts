import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Expr, Operand } from '../../../kernels/expression/graph.ts';
import {
  abs,
  add,
  and,
  asNumber,
  constant,
  eq,
  ge,
  gt,
  le,
  lt,
  max,
  mul,
  ne,
  neg,
  ONE,
  or,
  select,
  sub,
  TRUE,
  variable,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import { isFiniteValue } from '../../../kernels/math/float.ts';
import { perronIteration } from '../../../kernels/math/perron.ts';
import { factorSparse, isCheapToFactor } from '../../../kernels/math/sparse-lu.ts';
import { isMMatrix, stabilityTest } from '../../../kernels/math/stability.ts';
import type { Statement } from '../../../kernels/program.ts';
import { assign, assignedWhere, each, exitWhenAll, loop } from '../../../kernels/program.ts';
import type { System } from '../../dynamics/system.ts';
import { NOISE } from '../../dynamics/tolerances.ts';
import { blockAt, findReach } from '../../numerics/linear-algebra/blocks.ts';
import type { DiseaseFree } from '../reproduction/disease-free.ts';
import type { NextGeneration } from '../reproduction/next-generation.ts';
import { smallDomain } from '../reproduction/small-domain.ts';

/** Part of a kernel. Its values mean nothing in a row that it has not settled, which is left to the scalar code. */
export interface Settling {
  statements: Statement[];
  isSettled: Expr;
}

export interface ReproductionPart extends Settling {
  R0: Expr;
  /** The disease-free state, and the proportions of a small outbreak among the infected, if it reaches them all. */
  diseaseFree: Expr[];
  outbreak?: Expr[];
}

/** A kernel this large takes longer to compile than it would save. */
const [MOST_NONLINEAR_STATES, MOST_FACTOR_OPERATIONS] = [16, 20_000];
/** Beside 1, the last digits of R0 decide the regime. */
const NEAR_THRESHOLD = 1e-9;
const MOST_NEWTON_STEPS = 30;

/** R0 for each lane, or undefined if the model does not suit a kernel. */
export function reproductionPart(system: System, nextGeneration: NextGeneration): ReproductionPart | undefined {
  const { formulas, diseaseFree, transmission } = nextGeneration;
  const { states, infected, definition } = system;
  const found = system.autonomous && !diseaseFree.isTrapped ? diseaseFreePart(diseaseFree) : undefined;
  if (
    !found ||
    !isCheapToFactor(
      infected.map((_, i) => formulas.V.slice(i * infected.length, (i + 1) * infected.length)),
      MOST_FACTOR_OPERATIONS,
    )
  )
    return undefined;
  const state = diseaseFree.start.map((value, i) => found.state[diseaseFree.open.indexOf(i)] ?? value);
  const there = (exprs: readonly Expr[]): Expr[] =>
    substitute(exprs, new Map(states.map((name, i) => [name, state[i]])));
  const { entries, stays, matrix, isUsual } = smallDomain(there(formulas.F), there(formulas.V));
  if (entries.length === 0) return undefined;

  const [reach, members] = [new Uint8Array(entries.length ** 2), new Int32Array(entries.length)];
  findReach(
    matrix.flat().map((entry) => Number(entry !== ZERO)),
    entries.length,
    reach,
  );
  const blocks = entries
    .map((_, first) => [...members.subarray(0, blockAt(reach, entries.length, first, members))])
    .filter((block) => block.length > 0)
    .map((block, k) =>
      perronIteration(
        block.map((i) => block.map((j) => matrix[i][j])),
        `Perron ${k}`,
      ),
    );
  const R0 = variable('R0 found');
  const held = definition.rates.filter((_, i) => !diseaseFree.open.includes(i));
  const sources = [...transmission.sources.values()].map((name) => state[states.indexOf(name)] ?? ONE);
  const checks = [
    found.isSettled,
    isUsual,
    ...state.map((value, i) => (infected.includes(i) ? eq(value, 0) : ge(value, 0))),
    ...there([...formulas.obstacles.map((value) => eq(value, 0)), ...held.map(isZero)]),
    and(isFiniteValue(R0), gt(abs(sub(R0, 1)), NEAR_THRESHOLD)),
    // An R0 of 0 for want of susceptibles needs a warning.
    or(gt(R0, 0), and(...sources.map((value) => gt(value, 0)))),
  ];
  return {
    statements: [
      ...found.statements,
      ...blocks.flatMap(({ statements }) => statements),
      assign([R0, blocks.map(({ root }) => root).reduce((a, b) => max(a, b))]),
    ],
    isSettled: and(...checks),
    R0,
    diseaseFree: state,
    outbreak:
      blocks.length === 1
        ? infected.map((_, i) => add(...stays.map((times, k) => mul(times[i], blocks[0].vector[k]))))
        : undefined,
  };
}

const isZero = (expr: Expr): Expr => le(abs(expr), mul(NOISE, magnitudesOf([expr])[0]));

/** The states that the disease-free equations leave to be solved for. */
function diseaseFreePart({
  field,
  open,
  isLinear,
  state,
  find,
}: DiseaseFree): (Settling & { state: Expr[] }) | undefined {
  const { states, equations, definition, formulas, independent } = field;
  if (
    ![...variablesOf(equations)].some((name) => definition.free.has(name)) &&
    (isLinear || definition.initial.every(({ op }) => op === 'constant'))
  ) {
    return find() === undefined
      ? { statements: [], isSettled: TRUE, state: open.map((i) => constant(state[i])) }
      : undefined;
  }
  const slopes = formulas.residualJacobian();
  if (isLinear ? !isCheapToFactor(slopes, MOST_FACTOR_OPERATIONS) : field.size > MOST_NONLINEAR_STATES)
    return undefined;
  const at = (exprs: readonly Expr[], x: readonly Operand[]): Expr[] =>
    substitute(exprs, new Map(states.map((name, i) => [name, x[i]])));
  const x = states.map((_, i) => variable(`disease-free ${i}`));
  const holds = and(...at(equations.map(isZero), x));
  if (isLinear) {
    const solution = factorSparse(slopes)(
      at(
        equations,
        states.map(() => 0),
      ).map(neg),
    );
    // With the states that totals fix left out, flows between compartments give a Metzler matrix.
    const losses = independent.map((i) => independent.map((j) => neg(slopes[i][j])));
    const isFlows = and(
      ...jacobian(definition.rates, states).flatMap((row, i) =>
        row.filter((_, j) => j !== i).map((entry) => ge(entry, 0)),
      ),
    );
    return { statements: [assign(...each(x, solution))], isSettled: and(holds, isFlows, isMMatrix(losses)), state: x };
  }
  const corrections = factorSparse(slopes.map((row) => at(row, x)))(at(equations, x));
  const next = x.map((value, i) =>
    select(lt(abs(sub(value, corrections[i])), mul(NOISE, abs(value))), 0, sub(value, corrections[i])),
  );
  const stability = stabilityTest(
    formulas.reducedJacobian().map((row) => at(row, x)),
    TRUE,
    'disease-free',
  );
  // One step past the test, which is looser than rounding.
  const isDone = variable('disease-free found');
  const step = assign(...assignedWhere(eq(isDone, 0), [isDone, ...x], [asNumber(holds), ...next]));
  return {
    statements: [
      assign([isDone, 0], ...each(x, definition.initial)),
      loop(variable('disease-free step'), MOST_NEWTON_STEPS, [step, exitWhenAll(ne(isDone, 0))], 6),
      ...stability.statements,
    ],
    isSettled: and(holds, stability.isStable),
    state: x,
  };
}
