import { planBasins } from '../../analyses/basins/plan.ts';
import { runBasins } from '../../analyses/basins/run-basins.ts';
import { computeBranches } from '../../analyses/branches/branch-table.ts';
import { computeOrbits } from '../../analyses/orbits/orbit-table.ts';
import { planOrbits } from '../../analyses/orbits/plan.ts';
import { planSweep } from '../../analyses/sweep/plan.ts';
import { runSweep, type SweepTarget } from '../../analyses/sweep/run-sweep.ts';
import { computeTrajectories } from '../../analyses/trajectories/trajectories.ts';
import type { Engine } from '../../backends/engine.ts';
import { RunError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { encodeArrow } from '../../results/in-memory.ts';
import type { OrbitMetadata } from '../../results/kinds.ts';
import { describeStudy, type ResultMetadata } from '../../results/metadata.ts';
import type { Batch } from '../../results/table.ts';
import { inLargerBatches } from '../../results/writer.ts';
import type { Progress } from '../../run/control.ts';
import { rowsOf } from '../../run/rows.ts';

type Bytes = Uint8Array<ArrayBuffer>;

const BRANCH_SEARCHES = 48;
const MOST_TRAJECTORY_VALUES = 1e6;

/** The Arrow file that the command behind `like` would write for `study`, by the same code. */
export async function compute(
  study: Study,
  like: ResultMetadata,
  engine: Engine,
  onProgress: (progress: Progress) => void,
): Promise<Bytes> {
  const metadata = { ...like, ...describeStudy(like.kind, study) };
  const [axis] = study.axes;
  switch (like.kind) {
    case 'sweep':
      return collected((target) => runSweep(planSweep(study), engine, target), onProgress);
    case 'basins':
      return collected((target) => runBasins(planBasins(study), engine, target), onProgress);
    case 'trajectory':
      return trajectories(study, engine);
    case 'branches': {
      const { found, columns, batch, warnings } = await computeBranches(study, axis, BRANCH_SEARCHES, { onProgress });
      engine.warnings.push(...warnings);
      return encodeArrow(columns, [batch], { ...metadata, ...found });
    }
    case 'orbit': {
      const { period, variable } = like as OrbitMetadata;
      const plan = planOrbits(study, axis, { period: period ?? undefined, drawn: variable });
      const { columns, batches, computation } = await computeOrbits(plan, axis.column, engine, onProgress);
      return encodeArrow(columns, batches, { ...metadata, ...computation });
    }
    default:
      throw new RunError('this kind of result cannot be computed in the page.');
  }
}

export async function trajectories(study: Study, engine: Engine): Promise<Bytes> {
  const rows = rowsOf(study);
  const { start = 0, end = 0, step } = study.time ?? {};
  const fitting = Math.max(101, Math.floor(MOST_TRAJECTORY_VALUES / (study.model.states.length * rows.count)));
  const points = step && (end - start) / step > fitting ? fitting : undefined;
  const { columns, batches, ...computation } = await computeTrajectories(study, rows, engine, points);
  return encodeArrow(columns, batches, { ...describeStudy('trajectory', study), ...computation });
}

async function collected(
  work: (target: SweepTarget) => Promise<unknown>,
  onProgress: (progress: Progress) => void,
): Promise<Bytes> {
  let bytes = new Uint8Array();
  await work({
    canStartOver: true,
    onProgress,
    async openWriter(columns) {
      const batches: Batch[] = [];
      return inLargerBatches({
        write: async (batch) => void batches.push(batch),
        async finish(metadata) {
          bytes = encodeArrow(columns, batches, metadata);
          return undefined;
        },
        abandon: async () => {},
      });
    },
  });
  return bytes;
}
