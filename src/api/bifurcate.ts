import type { Table } from 'apache-arrow';
import type { Branches } from '../analyses/branches/branch-table.ts';
import { planOrbits } from '../analyses/orbits/plan.ts';
import type { OrbitSummary } from '../analyses/orbits/run-orbits.ts';
import { runOrbits } from '../analyses/orbits/run-orbits.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { fromPlain } from '../model/document/tree.ts';
import { InputError } from '../model/errors.ts';
import { withoutEvents } from '../model/interventions.ts';
import { atOption, flag } from '../model/option-names.ts';
import type { Axis } from '../model/read-axes.ts';
import { rejectDistributions } from '../model/read-distribution.ts';
import { fixedNumberReader, readPositive } from '../model/scopes.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination, plainOutput, writeTable } from '../node/results/open-writer.ts';
import type { Computation } from '../results/metadata.ts';
import type { JobResult, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface BifurcateOptions extends StudyOptions, EngineOptions, TableOptions {
  /** At how many evenly spread values to search for branches that meet no other. The default is 48. */
  searches?: number;
  /** Records where trajectories go in the long run, in place of following equilibria. */
  orbit?: boolean;
  /** Takes one sample each period, in place of the extrema. A number, or an expression in parameters. */
  period?: number | string;
  /** The state whose extrema are recorded. The default is the infectious state, or else the first. */
  variable?: string;
  /** Whether a run that has not settled by the end may go on, to eight times the span. The default is true. */
  extend?: boolean;
}

interface DiagramResult extends Omit<JobResult, 'threads'> {
  /** The first column of the table. */
  parameter: string;
  rows: number;
  table?: Table;
}

export interface BranchesResult extends DiagramResult, Branches {
  kind: 'branches';
}

export interface OrbitResult extends DiagramResult, OrbitSummary, Computation {
  /** Always empty: trajectories locate no bifurcation exactly. */
  points: [];
  threads: number;
}

export type BifurcateResult = BranchesResult | OrbitResult;

/** `bifurcate` adds the rest. */
type Outcome<Result> = Promise<Omit<Result, 'name' | 'seconds'>>;

const MOST_SEARCHES = 100_000;

/** A bifurcation diagram over one parameter: the branches of equilibria, or with `orbit` the long-run behaviour. */
export function bifurcate(
  source: Source,
  options: WithoutOut<BifurcateOptions> & { orbit: true },
): Promise<WithTable<OrbitResult>>;
export function bifurcate(
  source: Source,
  options?: WithoutOut<BifurcateOptions> & { orbit?: false },
): Promise<WithTable<BranchesResult>>;
export function bifurcate(source: Source, options: BifurcateOptions & { orbit: true }): Promise<OrbitResult>;
export function bifurcate(source: Source, options?: BifurcateOptions & { orbit?: false }): Promise<BranchesResult>;
export function bifurcate(source: Source, options?: BifurcateOptions): Promise<BifurcateResult>;
export async function bifurcate(source: Source, options: BifurcateOptions = {}): Promise<BifurcateResult> {
  const started = performance.now();
  options.signal?.throwIfAborted();
  checkDestination(options.out);
  const study = await loadStudy(source, options);
  const axis = onlyAxis(study);
  const result = await (options.orbit ? orbits(study, axis, options) : branches(withoutEvents(study), axis, options));
  return { name: study.name, ...result, seconds: (performance.now() - started) / 1000 };
}

function onlyAxis({ axes, cases, model, place }: Study): Axis {
  if (model.states.length === 0) throw new InputError('a bifurcation diagram needs "states" and "equations".', place);
  if (cases) throw new InputError('a bifurcation diagram varies one parameter, so it cannot take "cases".', place);
  rejectDistributions(axes, 'a bifurcation diagram');
  if (axes.length === 1) return axes[0];
  if (axes.length === 0) {
    const [example = 'p'] = model.parameters.keys();
    throw new InputError(`say which parameter to vary, as in ${flag('sweep')} ${example}=0:1.`, place);
  }
  const [{ name, from, to }, second] = axes;
  const reason = `a bifurcation diagram varies one parameter, but ${axes.length} are swept.`;
  throw new InputError(`${reason} Choose one, as in ${flag('sweep')} ${name}=${from}:${to}.`, second.place);
}

async function branches(study: Study, axis: Axis, options: BifurcateOptions): Outcome<BranchesResult> {
  const { searches, out } = options;
  const stray = (['period', 'variable'] as const).find((key) => options[key] !== undefined);
  if (stray) throw new InputError(`this belongs to an orbit diagram. Add ${flag('orbit')}.`, atOption(stray));
  if (searches !== undefined && !(Number.isInteger(searches) && searches >= 1 && searches <= MOST_SEARCHES)) {
    throw new InputError(`it must be a whole number from 1 to ${MOST_SEARCHES}.`, atOption('searches'));
  }
  const { computeBranches } = await import('../analyses/branches/branch-table.ts');
  const { found, columns, batch, metadata, warnings } = await computeBranches(study, axis, options);
  if ((options.backend ?? 'auto') !== 'auto' || options.precision === 'f32') {
    const flags = `${flag('backend')} and ${flag('precision')}`;
    warnings.push(`Branches are followed in f64 on the CPU. ${flags} apply only to ${flag('orbit')}.`);
  }
  const rows = batch[0].length;
  const table = await writeTable(out, columns, rows > 0 ? [batch] : [], metadata);
  warnings.unshift(...study.warnings);
  return { kind: 'branches', parameter: metadata.parameter, rows, ...found, warnings, table };
}

async function orbits(study: Study, axis: Axis, options: BifurcateOptions): Outcome<OrbitResult> {
  const period =
    options.period === undefined
      ? undefined
      : readPositive(
          fixedNumberReader(study.model, [axis.name]),
          fromPlain(options.period, atOption('period')),
          'the period',
        );
  const plan = planOrbits(study, axis, { period, drawn: options.variable, extend: options.extend });
  return withEngine(options, async (engine) => {
    const outcome = await runOrbits(plan, engine, { ...plainOutput(options.out), onProgress: options.onProgress });
    const warnings = [...new Set([...study.warnings, ...engine.warnings])];
    return { ...outcome, points: [], threads: engine.runner.threads, warnings };
  });
}
