import { planBasins } from '../../analyses/basins/plan.ts';
import { runBasins } from '../../analyses/basins/run-basins.ts';
import { computeBifurcationMap } from '../../analyses/bifurcation-map/map-table.ts';
import { computeBranches } from '../../analyses/branches/branch-table.ts';
import { planOrbits } from '../../analyses/orbits/plan.ts';
import { runOrbits } from '../../analyses/orbits/run-orbits.ts';
import { planSweep } from '../../analyses/sweep/plan.ts';
import { runSweep } from '../../analyses/sweep/run-sweep.ts';
import { runQuantiles } from '../../analyses/trajectories/run-quantiles.ts';
import { runTrajectories } from '../../analyses/trajectories/run-trajectories.ts';
import type { Engine } from '../../backends/engine.ts';
import { RunError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { encodeArrow, memoryWriter } from '../../results/in-memory.ts';
import type { BranchesMetadata, OrbitMetadata, TrajectoryMetadata } from '../../results/kinds.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import { inLargerBatches } from '../../results/writer.ts';
import type { Control } from '../../run/control.ts';
import type { Target } from '../../run/driver.ts';
import { rowsOf } from '../../run/rows.ts';

type Bytes = Uint8Array<ArrayBuffer>;

const MOST_TRAJECTORY_VALUES = 1e6;

/** The Arrow file that the command behind `like` would write for `study`, by the same code. */
export async function compute(
  study: Study,
  like: Pick<ResultMetadata, 'kind'>,
  engine: Engine,
  onProgress?: Control['onProgress'],
): Promise<Bytes> {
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
  if (like.kind === 'sweep') await runSweep(planSweep(study), engine, target);
  else if (like.kind === 'basins') await runBasins(planBasins(study), engine, target);
  else if (like.kind === 'trajectory') {
    const { quantiles } = like as TrajectoryMetadata;
    if (quantiles) await runQuantiles(study, engine, target, quantiles);
    else await runTrajectories(study, engine, target, { points: pointsFor(study) });
  } else if (like.kind === 'orbit') {
    const { period, variable, extend } = like as OrbitMetadata;
    await runOrbits(planOrbits(study, axis, { period: period ?? undefined, drawn: variable, extend }), engine, target);
  } else if (like.kind === 'branches' || like.kind === 'bifurcation-map') {
    const { searches, cycles, forcing_period } = like as BranchesMetadata;
    const options = { searches, onProgress, cycles: !!cycles, period: study.model.period ? undefined : forcing_period };
    const { columns, batch, metadata, warnings } = await (like.kind === 'branches'
      ? computeBranches(study, axis, options)
      : computeBifurcationMap(study, options));
    engine.warnings.push(...warnings);
    return encodeArrow(columns, [batch], metadata);
  } else throw new RunError('this kind of result cannot be computed in the page.');
  return bytes;
}

function pointsFor(study: Study): number | undefined {
  const { start = 0, end = 0, step } = study.time ?? {};
  const fitting = Math.max(101, Math.floor(MOST_TRAJECTORY_VALUES / (study.model.states.length * rowsOf(study).count)));
  return step && (end - start) / step > fitting ? fitting : undefined;
}
