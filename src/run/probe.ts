import { rowCost } from '../../kernels/compile/cost.ts';
import { USUAL_STEPS } from '../../kernels/integrators/adaptive-steps.ts';
import { mayTurnNegative } from '../../kernels/integrators/near-zero.ts';
import { STEP_LIMIT } from '../../kernels/integrators/status.ts';
import type { MethodName, Stepping } from '../../kernels/integrators/stepping.ts';
import { DEFAULT_ADAPTIVE_METHOD, steppingOf, stiffMethodFor } from '../../kernels/integrators/stepping.ts';
import { PROBE_OUTPUTS, probeProgram, probeSettings } from '../../kernels/programs/probe.ts';
import type { Engine } from '../backends/engine.ts';
import { columnsOf } from '../backends/kernel.ts';
import type { Time } from '../model/read-time.ts';
import { hasBlownUp } from './accuracy/trial.ts';
import type { Job } from './job.ts';
import { systemOf } from './problem.ts';
import { pickRows, spreadOf } from './rows.ts';
import type { Task } from './solver.ts';
import { loadPlainSolver } from './solver.ts';
import { negativeWarnings } from './warnings.ts';

export type Probed = Pick<Job<unknown>, 'study' | 'rows' | 'time'>;

/** What an adaptive method made of one row. */
interface ProbedRow {
  status: number;
  /** The steps that the whole span takes, or would at the same pace. */
  steps: number;
  /** The values of the row's parameters, and `t` and the states where its step collapsed. */
  point: Map<string, number>;
  output(name: keyof typeof PROBE_OUTPUTS): number;
}

/** `stepCost` is in operations. */
type Probe = { found: ProbedRow[]; stepCost: number; warnings: string[] };

/** Integrates some rows of a job on `wasm`, with nothing measured. */
export async function probe(job: Probed, engine: Engine, rows: number[], stepping: Stepping): Promise<Probe> {
  const time = job.time as Time;
  const { inputs, system } = systemOf(job.study, job.rows.free);
  const task: Task = {
    program: (method, precision) => probeProgram(inputs, system, method, precision),
    settings: (own) => probeSettings(system, time, own),
  };
  const solver = await loadPlainSolver(engine, task, stepping, { isExact: true });
  const given = pickRows(job.rows, rows).slice(0, inputs.length);
  const outputs = PROBE_OUTPUTS.states + system.states.length + 1;
  const columns = columnsOf(await solver.run({ rows: rows.length, inputs: given, outputs }), rows.length);
  const [names, values] = [
    [...inputs, 't', ...system.states],
    [...given, ...columns.slice(PROBE_OUTPUTS.collapseTime)],
  ];
  const found = rows.map((_, row): ProbedRow => {
    const status = columns[outputs - 1][row];
    const share =
      status === STEP_LIMIT ? (columns[PROBE_OUTPUTS.reached][row] - time.start) / (time.end - time.start) : 1;
    const point = new Map(names.map((name, i) => [name, values[i][row]]));
    return {
      status,
      steps: columns[PROBE_OUTPUTS.steps][row] / share,
      point,
      output: (name) => columns[PROBE_OUTPUTS[name]][row],
    };
  });
  return {
    found,
    stepCost: rowCost(solver.kernel.listing, task.settings(stepping)) / USUAL_STEPS,
    warnings: negativeWarnings({ system }, solver),
  };
}

export interface AdaptiveChoice extends Pick<Stepping, 'method' | 'maxSteps'> {
  /** The operations that a row takes, on average. */
  cost: number;
  stepCost: number;
}

export const PROBED_ROWS = 16;
/** A probe stops after this many steps. An explicit method that needs under a tenth of them has no rival. */
export const PROBE_STEPS = 20_000;
/** The limit on a row's steps is this many times what the probe foresees, if it foresees less than `HOPELESS`. */
const [HEADROOM, HOPELESS] = [10, 3e6];

/** The adaptive method that does a spread of rows with least work. For a stiff model, that is the implicit one. */
export async function cheaperAdaptive(job: Probed, engine: Engine): Promise<AdaptiveChoice> {
  const rows = spreadOf({ start: 0, end: job.rows.count }, PROBED_ROWS);
  const tryMethod = (method: MethodName): Promise<Probe> =>
    probe(job, engine, rows, steppingOf({ ...job.time, method, maxSteps: PROBE_STEPS }));
  function weigh(method: MethodName, { found, stepCost }: Probe, counts: (row: number) => boolean): AdaptiveChoice {
    const steps = found.filter((_, row) => counts(row)).map((row) => row.steps || 1);
    const most = Math.max(...steps);
    const mayRaise = most < HOPELESS && job.study.document.time?.max_steps === undefined;
    const maxSteps = Math.max((job.time as Time).maxSteps, mayRaise ? Math.ceil(HEADROOM * most) : 0);
    const cost = most > maxSteps ? Infinity : (stepCost * steps.reduce((a, b) => a + b)) / steps.length;
    return { method, maxSteps, cost, stepCost };
  }
  const explicit = await tryMethod(DEFAULT_ADAPTIVE_METHOD);
  if (explicit.found.every(({ steps }) => steps < PROBE_STEPS / 10))
    return weigh(DEFAULT_ADAPTIVE_METHOD, explicit, () => true);
  const stiff = stiffMethodFor(systemOf(job.study, job.rows.free).system);
  const implicit = await tryMethod(stiff);
  // A row that no method gets through says nothing of which is better.
  const isSound = implicit.found.map(({ status, steps }) => !hasBlownUp(status) && steps < HOPELESS);
  const counts = (row: number): boolean => isSound[row] || !isSound.includes(true);
  const [first, second] = [weigh(DEFAULT_ADAPTIVE_METHOD, explicit, counts), weigh(stiff, implicit, counts)];
  return second.cost < first.cost ? second : first;
}

/** For a job that leaves some states out of its kernel: warnings of any that turn negative in a spread of rows. */
export async function probeSigns(job: Probed, engine: Engine): Promise<string[]> {
  const { system } = systemOf(job.study, job.rows.free);
  if (mayTurnNegative(system).length === 0) return [];
  const rows = spreadOf({ start: 0, end: job.rows.count }, 4 * PROBED_ROWS);
  return (await probe(job, engine, rows, steppingOf({ method: stiffMethodFor(system), rtol: 1e-6 }))).warnings;
}
