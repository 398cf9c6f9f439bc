import { availableParallelism } from 'node:os';
import type { BackendName } from '../backends/kernel.ts';
import { type Device, probeBackends } from '../node/engine/devices.ts';

export type { Device };
export interface DevicesResult {
  backends: Device[];
  /** What `auto` picks for a large job. */
  auto?: BackendName;
  threads: number;
}

/** Which back ends work here. Each is tried, by compiling and running a small kernel. */
export async function devices({ signal }: { signal?: AbortSignal } = {}): Promise<DevicesResult> {
  const backends = await probeBackends(signal);
  const auto = backends.find(({ available, software }) => available && !software)?.backend;
  return { backends, auto, threads: availableParallelism() };
}
