import type { BackendTiming } from '../../analyses/sweep/time-backend.ts';
import { type Demand, prefersGpu, type Speeds } from '../../backends/choose-backend.ts';
import { findAdapter, gpuAskedFor, mayHaveGpu } from '../../backends/gpu/node-webgpu.ts';
import type { BackendName } from '../../backends/kernel.ts';
import { findCompiler } from '../../backends/native/compiler.ts';
import { processor } from '../../backends/native/processor.ts';
import { InputError } from '../../model/errors.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { readNote, writeNote } from './machine-notes.ts';

interface Measurement {
  adapter: string;
  speeds: Speeds;
}

const about = (gpu?: string): string[] => ['speeds', processor().identity, gpuAskedFor(gpu) ?? ''];

/** Whether `auto` should try the GPU. Dawn is started only for a job that a GPU would win. */
export async function isGpuWorthwhile(demand: Demand, gpu?: string): Promise<boolean> {
  if (!gpuAskedFor(gpu) && !mayHaveGpu()) return false;
  const measured = readNote<Measurement>(about(gpu));
  if (!prefersGpu(demand, ['wasm'], measured?.speeds)) return false;
  const rivals: BackendName[] = orUndefined(findCompiler) ? ['native', 'wasm'] : ['wasm'];
  if (!prefersGpu(demand, rivals, measured?.speeds)) return false;
  const adapter = await findAdapter(gpu).catch((error) => {
    if (error instanceof InputError) throw error;
  });
  if (!adapter || adapter.isSoftware) return false;
  return measured?.adapter === adapter.name || prefersGpu(demand, rivals);
}

/** Keeps a benchmark for `auto`, if it timed a GPU beside the CPU. Speeds on different models do not compare. */
export function rememberSpeeds(timings: readonly BackendTiming[], threads: number, gpu?: string): void {
  const adapter = timings.find(({ backend }) => backend === 'gpu')?.device;
  if (!adapter || !timings.some(({ precision }) => precision === 'f64')) return;
  const speeds: Speeds = {};
  for (const { backend, precision, start_seconds, operations_per_row, sizes } of timings) {
    const rowsPerSecond = Math.max(...sizes.map((size) => size.rows_per_second)) / (backend === 'gpu' ? 1 : threads);
    const operationsPerSecond = operations_per_row * rowsPerSecond;
    speeds[`${backend} ${precision}`] = { startSeconds: start_seconds, operationsPerSecond };
  }
  writeNote(about(gpu), { adapter, speeds } satisfies Measurement);
}
