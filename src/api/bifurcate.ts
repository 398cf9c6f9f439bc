import type { Table } from 'apache-arrow';
import type { BifurcationMap } from '../analyses/bifurcation-map/map-table.ts';
import type { Branches } from '../analyses/branches/branch-table.ts';
import { planOrbits } from '../analyses/orbits/plan.ts';
import type { OrbitSummary } from '../analyses/orbits/run-orbits.ts';
import { runOrbits } from '../analyses/orbits/run-orbits.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { fromPlain } from '../model/document/tree.ts';
import { InputError } from '../model/errors.ts';
import { withoutEvents } from '../model/interventions.ts';
import { atOption, flag } from '../model/option-names.ts';
import { rejectDistributions } from '../model/read-distribution.ts';
import { fixedNumberReader, readPositive } from '../model/scopes.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination, plainOutput, writeTable } from '../node/results/open-writer.ts';
import type { Computation } from '../results/metadata.ts';
import type { JobResult, StudyOptions, TableOptions, WithoutOut, WithTable } from './options.ts';

export interface BifurcateOptions extends StudyOptions, EngineOptions, TableOptions {
  /** At how many evenly spread values to search for branches that meet no other. The default is 48. With two parameters, along how many lines each way: 3. */
  searches?: number;
  /** Also follows the cycles that Hopf points give birth to, or those of a periodically forced model. */
  cycles?: boolean;
  /** Records where trajectories go in the long run, in place of following equilibria. */
  orbit?: boolean;
  /** Takes one sample each period, in place of the extrema. With `cycles`, the period of the forcing. A number, or an expression in parameters. */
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

export interface BifurcationMapResult extends Omit<DiagramResult, 'parameter'>, BifurcationMap {
  kind: 'bifurcation-map';
  /** The first two columns of the table. */
  parameters: string[];
}

export type BifurcateResult = BranchesResult | OrbitResult;

/** `bifurcate` adds the rest. */
type Outcome<Result> = Promise<Omit<Result, 'name' | 'seconds'>>;

const MOST_SEARCHES = 100_000;

/** A bifurcation diagram over one parameter: the branches of equilibria, or with `orbit` the long-run behaviour.
 * Over two it is a map, whose type `bifurcate<BifurcationMapResult>` gives. */
export function bifurcate(
  source: Source,
  options: WithoutOut<BifurcateOptions> & { orbit: true },
): Promise<WithTable<OrbitResult>>;
export function bifurcate<Result extends BranchesResult | BifurcationMapResult = BranchesResult>(
  source: Source,
  options?: WithoutOut<BifurcateOptions> & { orbit?: false },
): Promise<WithTable<NoInfer<Result>>>;
export function bifurcate(source: Source, options: BifurcateOptions & { orbit: true }): Promise<OrbitResult>;
export function bifurcate<Result extends BranchesResult | BifurcationMapResult = BranchesResult>(
  source: Source,
  options?: BifurcateOptions & { orbit?: false },
): Promise<NoInfer<Result>>;
export function bifurcate(source: Source, options?: BifurcateOptions): Promise<BifurcateResult>;
export async function bifurcate(
  source: Source,
  options: BifurcateOptions = {},
): Promise<BifurcateResult | BifurcationMapResult> {
  const started = performance.now();
  options.signal?.throwIfAborted();
  checkDestination(options.out);
  const study = await loadStudy(source, options);
  checkAxes(study, options.orbit || options.cycles ? 1 : 2);
  const result = await (options.orbit ? orbits : continuation)(study, options);
  return { name: study.name, ...result, seconds: (performance.now() - started) / 1000 };
}

/** One axis, or with `most` 2 perhaps two. */
function checkAxes({ axes, cases, model, place }: Study, most: number): void {
  if (model.states.length === 0) throw new InputError('a bifurcation diagram needs "states" and "equations".', place);
  if (cases) throw new InputError('a bifurcation diagram varies one parameter, so it cannot take "cases".', place);
  rejectDistributions(axes, 'a bifurcation diagram');
  if (axes.length === 0) {
    const [example = 'p'] = model.parameters.keys();
    throw new InputError(`say which parameter to vary, as in ${flag('sweep')} ${example}=0:1.`, place);
  }
  if (axes.length <= most) return;
  const [{ name, from, to }] = axes;
  const limit =
    most === 1
      ? 'a diagram of orbits or cycles varies one parameter'
      : 'a bifurcation diagram varies one parameter or two';
  throw new InputError(
    `${limit}, but ${axes.length} are swept. Choose one, as in ${flag('sweep')} ${name}=${from}:${to}.`,
    axes[most].place,
  );
}

function periodOf({ model, axes }: Study, { period }: BifurcateOptions): number | undefined {
  if (period === undefined) return undefined;
  return readPositive(fixedNumberReader(model, [axes[0].name]), fromPlain(period, atOption('period')), 'the period');
}

async function continuation(
  whole: Study,
  options: BifurcateOptions,
): Promise<Awaited<Outcome<BranchesResult> | Outcome<BifurcationMapResult>>> {
  const { searches, out, cycles } = options;
  const stray = (['period', 'variable'] as const).find(
    (key) => options[key] !== undefined && !(cycles && key === 'period'),
  );
  if (stray) throw new InputError(`this belongs to an orbit diagram. Add ${flag('orbit')}.`, atOption(stray));
  if (searches !== undefined && !(Number.isInteger(searches) && searches >= 1 && searches <= MOST_SEARCHES)) {
    throw new InputError(`it must be a whole number from 1 to ${MOST_SEARCHES}.`, atOption('searches'));
  }
  const study = cycles ? whole : withoutEvents(whole);
  const { found, columns, batch, metadata, warnings } =
    study.axes.length === 2
      ? await (await import('../analyses/bifurcation-map/map-table.ts')).computeBifurcationMap(study, options)
      : await (await import('../analyses/branches/branch-table.ts')).computeBranches(study, study.axes[0], {
          ...options,
          period: periodOf(study, options),
        });
  if ((options.backend ?? 'auto') !== 'auto' || options.precision === 'f32') {
    const flags = `${flag('backend')} and ${flag('precision')}`;
    warnings.push(`Branches are followed in f64 on the CPU. ${flags} apply only to ${flag('orbit')}.`);
  }
  const rows = batch[0].length;
  const table = await writeTable(out, columns, rows > 0 ? [batch] : [], metadata);
  const rest = { warnings: [...study.warnings, ...warnings], table };
  return metadata.kind === 'branches'
    ? { kind: metadata.kind, parameter: metadata.parameter, rows, ...(found as Branches), ...rest }
    : { kind: metadata.kind, parameters: metadata.parameters, rows, ...(found as BifurcationMap), ...rest };
}

async function orbits(study: Study, options: BifurcateOptions): Outcome<OrbitResult> {
  if (options.cycles) throw new InputError(`choose this or ${flag('orbit')}, not both.`, atOption('cycles'));
  const plan = planOrbits(study, study.axes[0], {
    period: periodOf(study, options),
    drawn: options.variable,
    extend: options.extend,
  });
  return withEngine(options, async (engine) => {
    const outcome = await runOrbits(plan, engine, { ...plainOutput(options.out), onProgress: options.onProgress });
    const warnings = [...new Set([...study.warnings, ...engine.warnings])];
    return { ...outcome, points: [], threads: engine.runner.threads, warnings };
  });
}
