import { openRowMeasures, type RowMeasuresJob } from '../../analyses/thresholds/row-measures-job.ts';
import type { OpenJob } from '../../backends/threads/pool.ts';
import { instantiateWasm, type WasmJob } from '../../backends/wasm/instantiate.ts';

/** The kinds of job that a browser's threads do. */
export const openJob: OpenJob = async (job) => {
  if (job.kind === 'wasm') return instantiateWasm(job as WasmJob);
  if (job.kind === 'row-measures') return openRowMeasures(job as RowMeasuresJob);
  throw new Error(`Unknown kind of job: ${job.kind}`);
};
