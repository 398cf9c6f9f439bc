import type { Expr } from '../../../kernels/expression/graph.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { namedState } from '../../dynamics/system.ts';
import { formatExpression } from '../../model/expression/format.ts';
import { formulaWriter, weightedSum } from '../../model/formulas/formula-writer.ts';
import type { Study } from '../../model/study.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { lengthOf } from '../../numerics/polynomials/symbolic/algebra.ts';
import { type Control, pausing } from '../../run/control.ts';
import type { Failures } from './evidence.ts';
import { estimateLevels } from './level.ts';
import { type Problem, type Question, readProblem } from './problem.ts';
import { holdsCentre } from './region.ts';
import { search } from './search.ts';
import { reasonToDoubt, warningsFor } from './warnings.ts';

type State = Record<string, number>;

export interface LyapunovFailure {
  /** `increases`: dV/dt > 0. `negative`: V is below its value at the equilibrium. */
  kind: 'increases' | 'negative';
  state: State;
  V: number;
  dVdt: number;
  /** A bound on the rounding error of the one that fails. */
  error: number;
  /** Whether such points were found right beside the equilibrium, so that no smaller region would do. */
  near_equilibrium: boolean;
}

export interface LyapunovReport {
  /** True if no counterexample was found, which is not a proof. Null, with a `reason`, if the search cannot say. */
  holds: boolean | null;
  reason?: string;
  /** The state of the first of `failures`. */
  counterexample: State | null;
  failures: LyapunovFailure[];
  equilibrium: State;
  kind: Equilibrium['kind'];
  stability: Equilibrium['stability'];
  /** In the states alone. Null if it is too long to write out. */
  V: string | null;
  dVdt: string | null;
  V_at_equilibrium: number;
  /** Whether V was above that at every other point tried. */
  positive_definite: boolean;
  /** Where dV/dt was seen to be zero, besides at the equilibrium. */
  dVdt_zero: 'nowhere' | 'somewhere' | 'everywhere';
  /** An estimate: no point fails in the part of V < level around the equilibrium. Null if none fails at all. */
  level: number | null;
  /** An estimate of the least V at which trajectories leave the region. Null if none was seen to. */
  escape_level: number | null;
  box: Record<string, [number, number]>;
  /** Conserved totals, which the search keeps at their values at the equilibrium. */
  held: { total: string; value: number }[];
  points: number;
  warnings: string[];
}

const MOST_TERMS_WRITTEN = 20_000;

/** Searches for a point at which a candidate fails to be a Lyapunov function. */
export async function checkCandidate(study: Study, question: Question & Control): Promise<LyapunovReport> {
  question.signal?.throwIfAborted();
  const problem = readProblem(study, question);
  const { system, equilibrium, evaluator, region } = problem;
  const findings = await search(problem, question);
  const levels = holdsCentre(region) ? await estimateLevels(problem, findings, pausing(question.signal)) : undefined;
  const asLevel = (level = Infinity): number | null => (level < Infinity ? level + evaluator.offset : null);

  const failures = [
    ...describeFailure('increases', findings.increasing, problem),
    ...describeFailure('negative', findings.negative, problem),
  ];
  const reason = failures.length > 0 ? undefined : reasonToDoubt(problem, findings);
  const holds = reason ? null : failures.length === 0;
  const isFlat = findings.isStationary && !findings.falls && !findings.increasing.worst;
  return {
    holds,
    reason,
    counterexample: failures[0]?.state ?? null,
    failures,
    equilibrium: equilibrium.state,
    kind: equilibrium.kind,
    stability: equilibrium.stability,
    V: written(evaluator.V),
    dVdt: formulaWriter({ ...study.model, definitions: new Map() })(evaluator.rate) ?? written(evaluator.rate),
    V_at_equilibrium: evaluator.offset,
    positive_definite: !findings.vanishes && !findings.negative.worst,
    dVdt_zero: isFlat ? 'everywhere' : findings.isStationary || findings.increasing.worst ? 'somewhere' : 'nowhere',
    level: asLevel(levels?.failing),
    escape_level: asLevel(levels?.escape),
    box: Object.fromEntries(system.states.map((name, i) => [name, [region.low[i], region.high[i]]])),
    held: system.conserved.map(({ weights }) => ({
      total: weightedSum(weights, system.states),
      value: dot(weights, region.centre),
    })),
    points: findings.points,
    warnings: warningsFor(problem, findings, holds),
  };
}

function describeFailure(
  kind: LyapunovFailure['kind'],
  { plain, worst, isNear }: Failures,
  { system, evaluator }: Problem,
): LyapunovFailure[] {
  const x = (plain ?? worst)?.x;
  if (!x) return [];
  const { value, valueError, rate, rateError } = evaluator.at(x);
  const error = kind === 'increases' ? rateError : valueError;
  return [
    { kind, state: namedState(system, x), V: value + evaluator.offset, dVdt: rate, error, near_equilibrium: isNear },
  ];
}

/** Text repeats what the graph shares, and can be vastly longer. */
const written = (expr: Expr): string | null => (lengthOf(expr) > MOST_TERMS_WRITTEN ? null : formatExpression(expr));
