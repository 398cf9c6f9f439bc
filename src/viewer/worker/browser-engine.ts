import { lower } from '../../../kernels/compile/lower.ts';
import type { Engine, ProgramFor } from '../../backends/engine.ts';
import { describeAdapter } from '../../backends/gpu/adapter.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { ThreadPool } from '../../backends/threads/pool.ts';
import { loadWasm } from '../../backends/wasm/load.ts';
import { withFallback } from '../../backends/with-fallback.ts';
import { messageOf, RunError } from '../../model/errors.ts';
import { openJob } from './open-job.ts';
import type { PageBackend } from './protocol.ts';

/** Fewer rows than this are done on the CPU before a GPU has compiled its shader. */
const LEAST_GPU_ROWS = 10_000;

/** An engine for a worker. Its threads and its device end when that worker does. */
export function browserEngine(backend: PageBackend, threadScript: Blob): Engine {
  const runner = workerPool(URL.createObjectURL(threadScript));
  const warnings: string[] = [];
  const kernels = new Map<ProgramFor, Promise<Kernel>>();

  function loadExact(program: ProgramFor): Promise<Kernel> {
    const kernel = kernels.get(program) ?? loadWasm(lower(program('f64')), runner, 'this computer');
    kernels.set(program, kernel);
    return kernel;
  }
  const onGpu = async (program: ProgramFor): Promise<Kernel> =>
    (await import('../../backends/gpu/load.ts')).loadGpu(lower(program('f32')));

  return {
    options: { backend },
    runner,
    warnings,
    loadExact,
    async load(program, { rows }) {
      if (backend === 'wasm' || (backend === 'auto' && rows < LEAST_GPU_ROWS)) return loadExact(program);
      const adapter = await navigator.gpu?.requestAdapter().catch(() => null);
      if (backend === 'gpu') {
        if (!adapter) throw new RunError('this browser offers no WebGPU adapter. Choose WebAssembly.');
        return onGpu(program);
      }
      if (!adapter || describeAdapter(adapter).isSoftware) return loadExact(program);
      const afterFailure = (error: unknown): Promise<Kernel> => {
        warnings.push(`The CPU finished the job, because ${messageOf(error)}.`);
        return loadExact(program);
      };
      return onGpu(program).then((kernel) => withFallback(kernel, afterFailure), afterFailure);
    },
  };
}

function workerPool(address: string): ThreadPool {
  return new ThreadPool({
    threads: navigator.hardwareConcurrency || 2,
    openHere: openJob,
    defer(next) {
      // A timer would be held back for 4 ms each time.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        next();
      };
      port2.postMessage(null);
    },
    spawn(onReply, onCrash) {
      const worker = new Worker(address);
      worker.onmessage = ({ data }) => onReply(data);
      worker.onerror = ({ message }) => onCrash(message ?? 'it could not start');
      return { post: (request) => worker.postMessage(request), terminate: () => worker.terminate() };
    },
  });
}
