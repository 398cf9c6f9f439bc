import type { Expr } from '../expression/graph.ts';
import type { Statement } from '../program.ts';
import type { SolutionPoint } from './integrator.ts';
import type { StagePoint } from './stages.ts';

/** A one-step method. Kernels, the scalar stepper and the accuracy check know it only through this. */
export interface Method {
  order: number;
  /** Of the solution that its error estimate compares with. A method without one takes fixed steps. */
  embeddedOrder?: number;
  /** The longest stable step on x' = -x. */
  stabilityLimit: number;
  step(start: StepStart): Step;
  /** The states a `share` of the way through a step. */
  denseOutput(start: SolutionPoint, end: SolutionPoint, share: Expr): Expr[];
}

/** What a method is given. Every slope that it takes or returns lacks its state's factor in `scales`. */
export interface StepStart {
  states: Expr[];
  /** The slopes there, if the last step's still hold. */
  slopes?: Expr[];
  h: Expr;
  /** Constant along a row, so that a method can fold them into `h` and save a product at each stage. */
  scales: Expr[];
  /** The point with these states, a `share` of the way through the step. */
  at(share: number, states: Expr[]): StagePoint;
  rates(point: StagePoint): Expr[];
  /** The derivatives of the rates at the start. */
  linearise(): Linearisation;
  /** Whether a stage, with this many operations besides the rates, is too large to write out each time. */
  isLarge(operations: number): boolean;
}

export interface Step {
  /** The expressions below hold once these have run. */
  statements: Statement[];
  startSlopes: Expr[];
  increments: Expr[];
  /** Given the new states: the slopes there, and the estimate of each state's local error if the method has one. */
  end(states: Expr[]): { slopes: Expr[]; errors: Expr[] };
}

export interface Linearisation {
  byStates: Expr[][];
  byTime: Expr[];
}
