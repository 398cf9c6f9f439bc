import type { RowMeasuresJob } from '../../sweep/row-measures-job.ts';
import type { NativeJob } from '../native/open-library.ts';
import type { WasmJob } from '../wasm/instantiate.ts';
import type { OpenJob } from './pool.ts';

/** The kinds of job that Node's threads do. Each is loaded only when one arrives. */
export const openJob: OpenJob = async (job) => {
  switch (job.kind) {
    case 'wasm':
      return (await import('../wasm/instantiate.ts')).instantiateWasm(job as WasmJob);
    case 'native':
      return (await import('../native/open-library.ts')).openLibrary(job as NativeJob);
    case 'row-measures':
      return (await import('../../sweep/row-measures-job.ts')).openRowMeasures(job as RowMeasuresJob);
    default:
      throw new Error(`Unknown kind of job: ${job.kind}`);
  }
};
