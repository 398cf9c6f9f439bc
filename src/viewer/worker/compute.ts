import { planBasins } from '../../analyses/basins/plan.ts';
import { runBasins } from '../../analyses/basins/run-basins.ts';
import { computeBifurcationMap } from '../../analyses/bifurcation-map/map-table.ts';
import { computeBranches } from '../../analyses/branches/branch-table.ts';
import { runFit } from '../../analyses/fit/run-fit.ts';
import { planOrbits } from '../../analyses/orbits/plan.ts';
import { runOrbits } from '../../analyses/orbits/run-orbits.ts';
import { planSweep } from '../../analyses/sweep/plan.ts';
import { runSweep } from '../../analyses/sweep/run-sweep.ts';
import { runQuantiles } from '../../analyses/trajectories/run-quantiles.ts';
import { runTrajectories } from '../../analyses/trajectories/run-trajectories.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError, RunError } from '../../model/errors.ts';
import { withoutEvents } from '../../model/interventions.ts';
import { grouped } from '../../model/limits.ts';
import type { Study } from '../../model/study.ts';
import { encodeArrow, memoryWriter } from '../../results/in-memory.ts';
import { inLargerBatches } from '../../results/writer.ts';
import type { Control } from '../../run/control.ts';
import type { Target } from '../../run/driver.ts';
import { type Rows, rowsOf } from '../../run/rows.ts';
import type { Recipe } from './protocol.ts';

type Bytes = Uint8Array<ArrayBuffer>;

const MOST_TRAJECTORY_VALUES = 1e6;
/** A page holds its whole table in memory, and for a moment three times over. */
const MOST_VALUES = 1 << 25;

/** The Arrow file that the command behind `like` would write for a study, by the same code. */
export async function compute(
  whole: Study,
  like: Recipe,
  engine: Engine,
  onProgress?: Control['onProgress'],
): Promise<Bytes> {
  const { kind, quantiles, searches, cycles } = like;
  const isOfEquations = kind === 'basins' || kind === 'bifurcation-map' || (kind === 'branches' && !cycles);
  const study = isOfEquations ? withoutEvents(whole) : whole;
  engine.warnings.push(...study.warnings);
  let bytes = new Uint8Array();
  const target: Target = {
    canStartOver: true,
    onProgress,
    openWriter: async (columns) =>
      inLargerBatches(
        memoryWriter(async (batches, metadata) => {
          bytes = encodeArrow(columns, batches, metadata);
          return undefined;
        }),
      ),
  };
  const [axis] = study.axes;
  if (kind === 'sweep') {
    const plan = planSweep(study);
    checkSize(plan.rows, plan.outputs.length);
    await runSweep({ ...plan, isPreview: like.isPreview }, engine, target);
  } else if (kind === 'basins') {
    const plan = planBasins(study);
    checkSize(plan.rows, plan.system.size);
    await runBasins(plan, engine, target);
  } else if (kind === 'trajectory') {
    checkSize(rowsOf(study), study.model.states.length);
    if (quantiles) await runQuantiles(study, engine, target, quantiles);
    else await runTrajectories(study, engine, target, { points: pointsFor(study) });
  } else if (kind === 'orbit') {
    const { period, variable, extend } = like;
    await runOrbits(planOrbits(study, axis, { period: period ?? undefined, drawn: variable, extend }), engine, target);
  } else if (kind === 'fit') await runFit(study, engine, target, { posterior: like.draws, seed: study.sample?.seed });
  else if (kind === 'branches' || kind === 'bifurcation-map') {
    const period = study.model.period ? undefined : like.forcing_period;
    const options = { searches, onProgress, cycles: !!cycles, period };
    const { columns, batch, metadata, warnings } = await (kind === 'branches'
      ? computeBranches(study, axis, options)
      : computeBifurcationMap(study, options));
    engine.warnings.push(...warnings);
    return encodeArrow(columns, [batch], metadata);
  } else throw new RunError('this kind of result cannot be computed in the page.');
  return bytes;
}

function checkSize({ count, columns }: Rows, outputs: number): void {
  const most = Math.floor(MOST_VALUES / (columns.length + outputs));
  if (count <= most) return;
  const fix = 'Sweep fewer values, or save the sweep file and use the command line.';
  throw new InputError(`this sweep has ${grouped(count)} rows, and the page can hold ${grouped(most)}. ${fix}`);
}

function pointsFor(study: Study): number | undefined {
  const { start = 0, end = 0, step } = study.time ?? {};
  const fitting = Math.max(101, Math.floor(MOST_TRAJECTORY_VALUES / (study.model.states.length * rowsOf(study).count)));
  return step && (end - start) / step > fitting ? fitting : undefined;
}
