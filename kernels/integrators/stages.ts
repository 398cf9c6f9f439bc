import { type Expr, eq, type Operand, select, toExpr, variable, ZERO } from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';
import { assign, assignedWhere, loop, type Statement, zeroed } from '../program.ts';
import { registersFor } from './integrator.ts';

/** Where a Runge-Kutta stage takes its slope. */
export interface StagePoint {
  time: Expr;
  states: Expr[];
}

/** With `extra`, which an implicit method adds to the rates there. */
export type StageInput = StagePoint & { extra?: Expr[] };

/** A stage, given the slopes of those before it. */
export type StageFormula = (slopes: Expr[][]) => StageInput;

/** Compile time grows faster than code does, so a stage with more operations than this is printed only once a step. */
const MOST_INLINED_OPERATIONS = 1000;
/** Unless it is so sparse that choosing the stage would cost as much as it does. */
const LOOP_COST_PER_STATE = 20;

export function isLargeStage(rates: readonly Expr[], moreOperations = 0): boolean {
  const operations = moreOperations + inDependencyOrder(rates).filter(({ args }) => args.length > 0).length;
  return operations > Math.max(MOST_INLINED_OPERATIONS, LOOP_COST_PER_STATE * rates.length);
}

/** The counter of a loop over stages. */
export const STAGE: Expr = variable('stage index');

/** Selects and not branches: a shader compiler is very slow to merge many values after a branch. */
export const atStage = (values: readonly Operand[]): Expr =>
  values.map(toExpr).reduce((others, own, i) => select(eq(STAGE, i), own, others));

/** The `known` slopes, then one for each stage. They hold once `statements` have run, which is a loop if `isLarge`. */
export function takeStages(
  states: readonly Expr[],
  evaluate: (input: StageInput) => Expr[],
  known: Expr[][],
  stages: StageFormula[],
  isLarge: boolean,
): { statements: Statement[]; slopes: Expr[][] } {
  const slopes = [...known];
  if (!isLarge) {
    for (const stage of stages) slopes.push(evaluate(stage(slopes)));
    return { statements: [], slopes };
  }
  const taken = stages.map((_, i) => registersFor({ states }, `slope of stage ${i}`));
  slopes.push(...taken);
  const inputs = stages.map((stage) => stage(slopes));
  const current = (part: (input: StageInput) => Expr): Expr => atStage(inputs.map(part));
  const slope = evaluate({
    time: current(({ time }) => time),
    states: states.map((_, i) => current((input) => input.states[i])),
    extra: states.map((_, i) => current(({ extra }) => extra?.[i] ?? ZERO)),
  });
  const keep = taken.flatMap((registers, stage) => assignedWhere(eq(STAGE, stage), registers, slope));
  return { statements: [assign(...zeroed(taken.flat())), loop(STAGE, stages.length, [assign(...keep)])], slopes };
}
