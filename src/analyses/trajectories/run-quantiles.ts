import { OK } from '../../../kernels/integrators/status.ts';
import type { TimeGrid } from '../../../kernels/programs/trajectory.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Time } from '../../model/read-time.ts';
import type { Study } from '../../model/study.ts';
import { LEAST_SKETCH, rankErrorOf } from '../../numerics/quantile-sketch.ts';
import type { TrajectoryMetadata } from '../../results/kinds.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { Batch } from '../../results/table.ts';
import type { RowSample } from '../../run/accuracy/trial.ts';
import { pausing } from '../../run/control.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import { inOrder } from '../../run/in-order.ts';
import type { PassResult } from '../../run/job.ts';
import { rowsOf, spreadOf } from '../../run/rows.ts';
import type { Solver } from '../../run/solver.ts';
import { BandTally } from './band-tally.ts';
import { finalValues, MOST_VALUES, recorderOf, recordingJob, spanOf } from './recorder.ts';
import type { TrajectoriesSummary } from './run-trajectories.ts';
import type { Recorded } from './time-grid.ts';
import { gridAskedFor, timeColumns, timeValues } from './time-grid.ts';

export interface QuantilesSummary
  extends TrajectoriesSummary,
    Required<Omit<TrajectoryMetadata, keyof ResultMetadata>> {}

/** Up to this many values are kept for each name at each time. */
const MOST_KEPT = 2 ** 14;
/** A sketch takes about as much memory as this many values, beside those that it holds. */
const SKETCH_OVERHEAD = 64;
const [USUAL_INTERVALS, FEWEST_INTERVALS] = [200, 10];
/** A span of a whole number of time units in this range is recorded once in each. */
const [FEWEST_UNITS, MOST_UNITS] = [50, 1000];
const [CHECKED_ROWS, CHECKED_FAILURES] = [64, 8];
/** Chunks are small, since each row of one is a whole trajectory. */
const [CHUNK_VALUES, FEWEST_CHUNK_ROWS, MOST_IN_FLIGHT] = [2 ** 19, 32, 8];

/**
 * Quantiles at each time over all the rows of a study, less those that fail. The columns are `t`, any `date`,
 * `quantile`, the states and the outputs. All the times of one quantile come together.
 */
export function runQuantiles(
  study: Study,
  engine: Engine,
  target: Target,
  wanted: readonly number[],
  recorded: Recorded = {},
): Promise<Completed<QuantilesSummary>> {
  const quantiles = checkedQuantiles(wanted);
  const [rows, time] = [rowsOf(study), spanOf(study)];
  const grid = gridThatFits(study, time, rows.count, recorded);
  const recorder = recorderOf(study, rows, engine, () => grid);
  const { names } = recorder;
  const points = grid.intervals + 1;
  const capacity = Math.min(rows.count, MOST_KEPT, Math.floor(MOST_VALUES / (points * names.length)));
  const times = timeValues(study, time, grid);

  /** Feeds every row to the tally in order, and returns some whole for the accuracy check. */
  async function tallyRows(solver: Solver, tally: BandTally): Promise<RowSample> {
    const [range, pause] = [{ start: 0, end: rows.count }, pausing(engine.options.signal)];
    const [spread, kept] = [new Set(spreadOf(range, CHECKED_ROWS)), new Map<number, Batch>()];
    const { chunkRows, inFlight } = solver.pace();
    const fitting = FEWEST_CHUNK_ROWS * Math.ceil(CHUNK_VALUES / (points * (names.length + 1)) / FEWEST_CHUNK_ROWS);
    const pace = { chunkRows: Math.min(chunkRows, fitting), inFlight: Math.min(inFlight, MOST_IN_FLIGHT) };
    const compute = (start: number, count: number): Promise<Float64Array> =>
      recorder.record(solver, rows.take(start, count), count);
    let failures = 0;
    target.onProgress?.({ done: 0, total: rows.count });
    for await (const { start, rows: count, result } of inOrder(range, pace, compute)) {
      tally.add(result, count);
      for (const [row, status] of result.subarray(-count).entries()) {
        if (spread.has(start + row) || (status !== OK && failures++ < CHECKED_FAILURES))
          kept.set(start + row, recorder.unpack(result, row, count));
      }
      target.onProgress?.({ done: start + count, total: rows.count });
      await pause();
    }
    return recorder.sampleOf([...kept.keys()], [...kept.values()]);
  }

  async function finish(tally: BandTally): ReturnType<PassResult<QuantilesSummary>['finish']> {
    const curves = await tally.curves(quantiles, pausing(engine.options.signal));
    const failed = rows.count - tally.finished;
    const rankError = tally.finished > capacity ? rankErrorOf(capacity) : 0;
    const metadata = { quantiles, runs: rows.count, failed_runs: failed, rank_error: rankError };
    const final = curves.map((curve) => finalValues(names, curve));
    return {
      metadata,
      summary: { ...metadata, rows: quantiles.length * points, final },
      warnings: tally.warnings(),
      batches: curves.map((curve, i) => [...times, times[0].map(() => quantiles[i]), ...curve]),
    };
  }

  const job = recordingJob<QuantilesSummary>(recorder, engine, {
    columns: [...timeColumns(study, time, names), ...['quantile', ...names].map((name) => ({ name }))],
    metadata: describeStudy('trajectory', study),
    async run(solver) {
      const tally = new BandTally(names, points, capacity);
      return { sample: await tallyRows(solver, tally), finish: () => finish(tally) };
    },
  });
  // This keeps `auto` on the CPU: a GPU gains nothing on such small chunks. Nothing is written until the check is done.
  return drive(job, engine, { ...target, canStartOver: false });
}

/** In order, and each once. */
function checkedQuantiles(wanted: readonly number[]): number[] {
  const place = atOption('quantiles');
  if (!Array.isArray(wanted) || wanted.length === 0)
    throw new InputError('give a list of quantiles, such as 0.025,0.5,0.975.', place);
  for (const chance of wanted) {
    if (typeof chance !== 'number' || !(chance >= 0 && chance <= 1))
      throw new InputError(`a quantile is a number from 0 to 1, such as 0.975 for 97.5%, not ${chance}.`, place);
  }
  return [...new Set(wanted)].sort((a, b) => a - b);
}

function gridThatFits(study: Study, time: Time, runs: number, recorded: Recorded): TimeGrid {
  const width = study.model.states.length + study.outputs.length;
  const fitting = Math.floor(MOST_VALUES / (width * (Math.min(runs, LEAST_SKETCH) + SKETCH_OVERHEAD))) - 1;
  const asked = gridAskedFor(study, time, recorded);
  if (fitting < (asked?.intervals ?? FEWEST_INTERVALS)) {
    const reason = `the quantiles of ${width} states and outputs fit in memory for no more than ${fitting + 1} time points.`;
    throw new InputError(`${reason} Ask for fewer with ${flag('points')} or ${flag('every')}.`, study.place);
  }
  const span = time.end - time.start;
  const isByUnit =
    Number.isInteger(span) && span <= MOST_UNITS && (span >= FEWEST_UNITS || study.model.origin !== undefined);
  return asked ?? { intervals: Math.min(fitting, isByUnit ? span : USUAL_INTERVALS), last: time.end };
}
