import { mul, variable } from '../../../kernels/expression/graph.ts';
import { type Precision, store } from '../../../kernels/program.ts';
import type { EngineOptions, ProgramFor } from '../../backends/engine.ts';
import { BACKENDS, type BackendName } from '../../backends/kernel.ts';
import { messageOf } from '../../model/errors.ts';
import { withEngine } from './node-engine.ts';

export interface Device {
  backend: BackendName;
  available: boolean;
  device?: string;
  precisions?: Precision[];
  /** A GPU adapter that runs on the CPU. `auto` never picks one. */
  software?: boolean;
  /** Why it is not available. */
  reason?: string;
}

export async function probeBackends({ signal, gpu }: Pick<EngineOptions, 'signal' | 'gpu'>): Promise<Device[]> {
  const backends: Device[] = [];
  for (const backend of BACKENDS) {
    try {
      backends.push(await tryBackend({ backend, signal, gpu }));
    } catch (error) {
      signal?.throwIfAborted();
      backends.push({ backend, available: false, reason: messageOf((error as Error).cause ?? error) });
    }
  }
  return backends;
}

function tryBackend(options: EngineOptions & { backend: BackendName }): Promise<Device> {
  const { backend, gpu } = options;
  return withEngine(options, async (engine) => {
    const [settings, body] = [new Map(), [store(0, mul(variable('x'), 3))]];
    const program: ProgramFor = (precision) => ({ precision, inputs: ['x'], settings: [], body });
    const kernel = await engine.load(program, { rows: 1, settings });
    const [product] = await kernel.run({ rows: 1, inputs: [Float64Array.of(2)], settings, outputs: 1 });
    if (product !== 6) throw new Error(`it computed 2 * 3 as ${product}`);
    if (backend !== 'gpu') return { backend, available: true, device: kernel.device, precisions: ['f64', 'f32'] };
    const { isSoftware } = await (await import('../../backends/gpu/node-webgpu.ts')).findAdapter(gpu);
    return { backend, available: true, device: kernel.device, precisions: ['f32'], software: isSoftware };
  });
}
