import { rowCost } from '../../../kernels/compile/cost.ts';
import { lower } from '../../../kernels/compile/lower.ts';
import { prefersGpu } from '../../backends/choose-backend.ts';
import type { Engine, ProgramFor } from '../../backends/engine.ts';
import { describeAdapter, HIGH_PERFORMANCE } from '../../backends/gpu/adapter.ts';
import { selfTest } from '../../backends/gpu/self-test.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { ThreadPool } from '../../backends/threads/pool.ts';
import { loadWasm } from '../../backends/wasm/load.ts';
import { withFallback } from '../../backends/with-fallback.ts';
import { messageOf, RunError } from '../../model/errors.ts';
import { openJob } from './open-job.ts';
import type { PageBackend } from './protocol.ts';

/** The self-test's verdict, for as long as this worker lives. */
let verdict: Promise<string | null> | undefined;
let threadAddress: string | undefined;

/** Does some work on an engine for a worker, and then ends its threads and frees its device. */
export async function withBrowserEngine<Result>(
  backend: PageBackend,
  threadScript: Blob,
  work: (engine: Engine) => Promise<Result>,
): Promise<Result> {
  const runner = workerPool(threadScript);
  const onDevice: Kernel[] = [];
  try {
    return await work(browserEngine(backend, runner, onDevice));
  } finally {
    runner.close();
    for (const kernel of onDevice) await kernel.close();
  }
}

function browserEngine(backend: PageBackend, runner: ThreadPool, onDevice: Kernel[]): Engine {
  const warnings: string[] = [];
  const kernels = new Map<ProgramFor, Promise<Kernel>>();

  function loadExact(program: ProgramFor): Promise<Kernel> {
    const kernel = kernels.get(program) ?? loadWasm(lower(program('f64')), runner, 'this computer');
    kernels.set(program, kernel);
    return kernel;
  }
  async function onGpu(program: ProgramFor): Promise<Kernel> {
    const { loadGpu } = await import('../../backends/gpu/load.ts');
    verdict ??= selfTest(loadGpu);
    const fault = await verdict;
    if (fault) throw new RunError(fault);
    const kernel = await loadGpu(lower(program('f32')));
    onDevice.push(kernel);
    return kernel;
  }

  return {
    options: { backend },
    runner,
    warnings,
    loadExact,
    async load(program, { rows, settings }) {
      if (backend === 'wasm') return loadExact(program);
      if (backend === 'auto') {
        const kernel = await loadExact(program);
        const demand = { rows, operationsPerRow: rowCost(kernel.listing, settings), threads: runner.threads };
        if (!prefersGpu(demand, ['wasm'])) return kernel;
      }
      const adapter = await navigator.gpu?.requestAdapter(HIGH_PERFORMANCE).catch(() => null);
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

function workerPool(script: Blob): ThreadPool {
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
      threadAddress ??= URL.createObjectURL(script);
      const worker = new Worker(threadAddress);
      worker.onmessage = ({ data }) => onReply(data);
      worker.onerror = ({ message }) => onCrash(message ?? 'it could not start');
      return { post: (request) => worker.postMessage(request), terminate: () => worker.terminate() };
    },
  });
}
