import { availableParallelism } from 'node:os';
import type { EngineOptions } from '../backends/engine.ts';
import type { BackendName } from '../backends/kernel.ts';
import { type Device, probeBackends } from '../node/engine/devices.ts';

export type { Device };
export interface DevicesResult {
  backends: Device[];
  /** Every WebGPU adapter. The option `gpu` takes a position in this list, from 1, or part of a name. */
  adapters: string[];
  /** What `auto` picks for a large job. */
  auto?: BackendName;
  threads: number;
}

const LARGE_JOB = { rows: 1e8, operationsPerRow: 1e6 };

/** Which back ends work here. Each is tried, by compiling and running a small kernel. */
export async function devices(options: Pick<EngineOptions, 'signal' | 'gpu'> = {}): Promise<DevicesResult> {
  const [backends, threads] = [await probeBackends(options), availableParallelism()];
  const { listAdapters } = await import('../backends/gpu/node-webgpu.ts');
  const { isGpuWorthwhile } = await import('../node/engine/gpu-choice.ts');
  const [best, next] = backends
    .filter(({ available, software }) => available && !software)
    .map(({ backend }) => backend);
  const isPassedOver = best === 'gpu' && !(await isGpuWorthwhile({ ...LARGE_JOB, threads }, options.gpu));
  // Why WebGPU does not load is already among the reasons.
  return { backends, adapters: await listAdapters().catch(() => []), auto: isPassedOver ? next : best, threads };
}
