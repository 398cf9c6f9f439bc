import { vi } from 'vitest';
import * as nodeWebgpu from '../../src/backends/gpu/node-webgpu.ts';
import type { BackendName } from '../../src/backends/kernel.ts';
import { rememberSpeeds } from '../../src/node/engine/gpu-choice.ts';
import { scratchFolder } from './scratch.ts';

export const timing = (backend: BackendName, operationsPerSecond: number, device = '') => ({
  backend,
  device,
  precision: backend === 'gpu' ? ('f32' as const) : ('f64' as const),
  start_seconds: 0,
  operations_per_row: operationsPerSecond,
  sizes: [{ rows: 1, seconds: 1, rows_per_second: 1, steps_per_second: null }],
});

/** Makes `auto` believe, in a cache of its own, that `bench` found this adapter far faster than the CPU. */
export function pretendFastGpu(isSoftware = false) {
  vi.stubEnv('EPISWEEP_CACHE', scratchFolder());
  vi.spyOn(nodeWebgpu, 'mayHaveGpu').mockReturnValue(true);
  vi.spyOn(nodeWebgpu, 'findAdapter').mockResolvedValue({ name: 'card', isSoftware, identity: '' });
  rememberSpeeds([timing('gpu', 1e15, 'card'), timing('native', 1e9), timing('wasm', 1e9)], 1);
}
