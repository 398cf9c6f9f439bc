import { type Expr, eq, select, variable } from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';
import { assign, each, loop, type Statement, zeroed } from '../program.ts';
import { type InitialValueProblem, registersFor } from './integrator.ts';
import type { StepStart } from './method.ts';

/** Where a Runge-Kutta stage takes its slope. `switchTime` decides jumps in time. */
export interface StagePoint {
  time: Expr;
  states: Expr[];
  switchTime: Expr;
}

/** A stage, given the slopes of those before it. */
export type StageFormula = (slopes: Expr[][]) => StagePoint;

/** Compile time grows faster than code does, so rates with more operations than this are printed only once a step. */
const MOST_INLINED_OPERATIONS = 1000;
/** Unless they are so sparse that choosing the stage would cost as much as they do. */
const LOOP_COST_PER_STATE = 20;

export function hasLargeRates({ rates }: InitialValueProblem): boolean {
  const operations = inDependencyOrder(rates).filter(({ args }) => args.length > 0).length;
  return operations > Math.max(MOST_INLINED_OPERATIONS, LOOP_COST_PER_STATE * rates.length);
}

/** The `known` slopes, then one for each stage. They hold once `statements` have run. */
export function takeStages(
  { states, rates: f, isLarge }: StepStart,
  known: Expr[][],
  stages: StageFormula[],
): { statements: Statement[]; slopes: Expr[][] } {
  const slopes = [...known];
  if (!isLarge) {
    for (const stage of stages) slopes.push(f(stage(slopes)));
    return { statements: [], slopes };
  }

  const taken = stages.map((_, i) => registersFor({ states }, `slope of stage ${i}`));
  slopes.push(...taken);
  const [turn, points] = [variable('stage index'), stages.map((stage) => stage(slopes))];
  // Selects and not branches: a shader compiler is very slow to merge this many values after a branch.
  const current = (part: (point: StagePoint) => Expr): Expr =>
    points.map(part).reduce((others, own, i) => select(eq(turn, i), own, others));
  const slope = f({
    time: current(({ time }) => time),
    switchTime: current(({ switchTime }) => switchTime),
    states: states.map((_, i) => current((point) => point.states[i])),
  });
  const keep = taken.flatMap((registers, stage) =>
    each(
      registers,
      registers.map((old, i) => select(eq(turn, stage), slope[i], old)),
    ),
  );
  return { statements: [assign(...zeroed(taken.flat())), loop(turn, stages.length, [assign(...keep)])], slopes };
}
