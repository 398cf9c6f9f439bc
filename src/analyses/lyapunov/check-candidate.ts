import { add, type Expr, mul, variable } from '../../../kernels/expression/graph.ts';
import { fold } from '../../../kernels/expression/traverse.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { namedState } from '../../dynamics/system.ts';
import { InputError } from '../../model/errors.ts';
import { formatExpression } from '../../model/expression/format.ts';
import type { Study } from '../../model/study.ts';
import type { Progress } from '../../run/control.ts';
import type { Failures } from './evidence.ts';
import { estimateLevels } from './level.ts';
import { type Problem, pose, type Question } from './pose.ts';
import { reasonToDoubt, warningsFor } from './remarks.ts';
import { search } from './search.ts';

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
const FEWEST_POINTS = 16;

/** Searches for a point at which a candidate fails to be a Lyapunov function. */
export async function checkCandidate(
  study: Study,
  question: Question,
  { signal, onProgress }: { signal?: AbortSignal; onProgress?(progress: Progress): void } = {},
): Promise<LyapunovReport> {
  signal?.throwIfAborted();
  const problem = pose(study, question);
  const { system, equilibrium, probe, region } = problem;
  const count = study.sample?.count ?? Math.max(2 ** 14, Math.min(2 ** 17, Math.round(2e8 / probe.cost)));
  if (count < FEWEST_POINTS) throw new InputError(`a search needs at least ${FEWEST_POINTS} points.`, study.place);
  async function pause(share: number): Promise<void> {
    onProgress?.({ done: Math.round(share * count), total: count });
    await new Promise((resolve) => setTimeout(resolve));
    signal?.throwIfAborted();
  }
  const settings = { count, seed: study.sample?.seed ?? 1, pause };
  const findings = await search(probe, region, settings);
  const isInside = region.admits(Float64Array.from(region.centre));
  const levels = isInside ? await estimateLevels(system, probe, region, findings, settings) : undefined;
  const asLevel = (level = Infinity): number | null => (level < Infinity ? level + probe.offset : null);

  const failures = [
    ...describeFailure('increases', findings.rising, problem),
    ...describeFailure('negative', findings.dipping, problem),
  ];
  const reason = failures.length > 0 ? undefined : reasonToDoubt(problem, findings);
  const holds = reason ? null : failures.length === 0;
  const isFlat = findings.stalls && !findings.falls && !findings.rising.worst;
  return {
    holds,
    reason,
    counterexample: failures[0]?.state ?? null,
    failures,
    equilibrium: equilibrium.state,
    kind: equilibrium.kind,
    stability: equilibrium.stability,
    V: written(probe.V),
    dVdt: written(probe.rate),
    V_at_equilibrium: probe.offset,
    positive_definite: !findings.vanishes && !findings.dipping.worst,
    dVdt_zero: isFlat ? 'everywhere' : findings.stalls || findings.rising.worst ? 'somewhere' : 'nowhere',
    level: asLevel(levels?.failing),
    escape_level: asLevel(levels?.leaking),
    box: Object.fromEntries(system.states.map((name, i) => [name, [region.low[i], region.high[i]]])),
    held: system.conserved.map(({ weights }) => ({
      total: formatExpression(add(...system.states.map((name, i) => mul(weights[i], variable(name))))),
      value: weights.reduce((sum, weight, i) => sum + weight * region.centre[i], 0),
    })),
    points: findings.points,
    warnings: warningsFor(problem, findings, holds),
  };
}

function describeFailure(
  kind: LyapunovFailure['kind'],
  { plain, worst, isNear }: Failures,
  { system, probe }: Problem,
): LyapunovFailure[] {
  const x = (plain ?? worst)?.x;
  if (!x) return [];
  const { value, valueError, rate, rateError } = probe.at(x);
  const error = kind === 'increases' ? rateError : valueError;
  return [{ kind, state: namedState(system, x), V: value + probe.offset, dVdt: rate, error, near_equilibrium: isNear }];
}

/** Text repeats what the graph shares, and can be vastly longer. */
function written(expr: Expr): string | null {
  const [terms] = fold<number>([expr], (_, parts) => parts.reduce((sum, part) => sum + part, 1));
  return terms > MOST_TERMS_WRITTEN ? null : formatExpression(expr);
}
