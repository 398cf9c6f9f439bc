import type { RowMeasuresJob } from '../../analyses/thresholds/row-measures-job.ts';
import type { NativeJob } from '../../backends/native/open-library.ts';
import type { OpenJob } from '../../backends/threads/pool.ts';
import type { WasmJob } from '../../backends/wasm/instantiate.ts';

/** The kinds of job that Node's threads do. Each is loaded only when one arrives. */
export const openJob: OpenJob = async (job) => {
  switch (job.kind) {
    case 'wasm':
      return (await import('../../backends/wasm/instantiate.ts')).instantiateWasm(job as WasmJob);
    case 'native':
      return (await import('../../backends/native/open-library.ts')).openLibrary(job as NativeJob);
    case 'row-measures':
      return (await import('../../analyses/thresholds/row-measures-job.ts')).openRowMeasures(job as RowMeasuresJob);
    default:
      throw new Error(`Unknown kind of job: ${job.kind}`);
  }
};
