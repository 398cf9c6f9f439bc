import { type Expr, eq, select, variable } from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';
import { assign, each, loop, type Statement, zeroed } from '../program.ts';
import { type InitialValueProblem, registersFor } from './integrator.ts';

/** Where a Runge-Kutta stage takes its slope. `switchTime` decides jumps in time, and is `time` by default. */
export interface StagePoint {
  time: Expr;
  states: Expr[];
  switchTime?: Expr;
}

/** A stage, given the slopes of those before it. */
export type StageFormula = (slopes: Expr[][]) => StagePoint;

/** Compile time grows faster than code does, so rates with more operations than this are printed only once a step. */
const MOST_INLINED_OPERATIONS = 1000;
/** Unless they are so sparse that choosing the stage would cost as much as they do. */
const LOOP_COST_PER_STATE = 20;

export function isLarge({ rates }: InitialValueProblem): boolean {
  const operations = inDependencyOrder(rates).filter(({ args }) => args.length > 0).length;
  return operations > Math.max(MOST_INLINED_OPERATIONS, LOOP_COST_PER_STATE * rates.length);
}

/** The `known` slopes, then one for each stage. They hold once `statements` have run. */
export function takeStages(
  system: InitialValueProblem,
  f: (probe: StagePoint) => Expr[],
  known: Expr[][],
  stages: StageFormula[],
): { statements: Statement[]; slopes: Expr[][] } {
  const slopes = [...known];
  if (!isLarge(system)) {
    for (const stage of stages) slopes.push(f(stage(slopes)));
    return { statements: [], slopes };
  }

  const taken = stages.map((_, i) => registersFor(system, `slope of stage ${i}`));
  slopes.push(...taken);
  const [turn, probes] = [variable('stage index'), stages.map((stage) => stage(slopes))];
  // Selects and not branches: a shader compiler is very slow to merge this many values after a branch.
  const current = (part: (probe: StagePoint) => Expr): Expr =>
    probes.map(part).reduce((others, own, i) => select(eq(turn, i), own, others));
  const slope = f({
    time: current(({ time }) => time),
    switchTime: current(({ time, switchTime = time }) => switchTime),
    states: system.states.map((_, i) => current(({ states }) => states[i])),
  });
  const keep = taken.flatMap((registers, stage) =>
    each(
      registers,
      registers.map((old, i) => select(eq(turn, stage), slope[i], old)),
    ),
  );
  return { statements: [assign(...zeroed(taken.flat())), loop(turn, stages.length, [assign(...keep)])], slopes };
}
