import { existsSync, statfsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { evaluatorOf } from '../../analyses/sweep/compute-rows.ts';
import type { Plan } from '../../analyses/sweep/plan.ts';
import { rowComputer, sweepJob } from '../../analyses/sweep/run-sweep.ts';
import { timeSample } from '../../analyses/sweep/time-sample.ts';
import type { Engine } from '../../backends/engine.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import type { Computation, Shard } from '../../results/metadata.ts';
import { lengthOf } from '../../results/table.ts';
import { isCsvPath, tableFormat } from '../../results/table-format.ts';
import { inLargerBatches, type TableWriter } from '../../results/writer.ts';
import { describeSolver, firstChoices, prepare } from '../../run/driver.ts';
import type { Destination } from './open-writer.ts';

export interface EstimateResult extends Omit<Computation, 'accuracy'> {
  name: string;
  rows: number;
  threads: number;
  /** On this machine, without any wait for the disk. */
  estimated_seconds: number;
  estimated_bytes: number;
  /** How many rows the estimates rest on. */
  rows_timed: number;
  /** On the disk that `out` names. */
  free_bytes?: number;
  warnings: string[];
}

/** Computes and encodes a sample of the rows in `range`, and scales its cost up. `started` is when the call began. */
export async function estimateSweep(
  plan: Plan,
  engine: Engine,
  { range, out, started }: { range: Shard; out: Destination; started: number },
): Promise<EstimateResult> {
  const rows = range.end - range.start;
  const isStream = typeof out === 'object';
  const job = sweepJob(plan, engine);
  const choices = await firstChoices(job, engine, !isStream && range.count === 1);
  const { pass, solver } = await prepare(job, engine, choices);
  const metadata = { ...pass.metadata, ...describeSolver(pass, solver) };
  const format = await tableFormat(isStream || isCsvPath(out ?? '') ? 'csv' : 'arrow', pass.columns, metadata);
  const fixedBytes = lengthOf([...format.opening, ...format.end(metadata).footer]);
  let rowBytes = 0;
  const counter = inLargerBatches<TableWriter>({
    async write(batch) {
      const pieces = format.encode(batch);
      rowBytes += lengthOf(pieces);
      // A real run spends this time too.
      for (const piece of pieces) crc32(piece);
    },
    finish: async () => undefined,
    abandon: async () => {},
  });
  const preparing = (performance.now() - started) / 1000;
  const computer = rowComputer(plan, evaluatorOf(plan, engine, solver));
  const { seconds, rowsTimed } = await timeSample(range, computer, counter.write);
  await counter.finish(metadata);
  const [bytes, free] = [Math.round(fixedBytes + (rowBytes * rows) / (rowsTimed || 1)), freeBytes(out)];
  if (free !== undefined && bytes > free) engine.warnings.push(`${out} would not fit on its disk.`);
  return {
    name: plan.study.name,
    rows,
    ...describeSolver(pass, solver),
    threads: engine.runner.threads,
    estimated_seconds: preparing + seconds,
    estimated_bytes: bytes,
    rows_timed: rowsTimed,
    free_bytes: free,
    warnings: [...new Set([...plan.study.warnings, ...engine.warnings])],
  };
}

function freeBytes(out: Destination): number | undefined {
  if (typeof out !== 'string') return undefined;
  let folder = dirname(resolve(out));
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  const disk = orUndefined(() => statfsSync(folder));
  return disk && disk.bavail * disk.bsize;
}
