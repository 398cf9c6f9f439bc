import { availableParallelism } from 'node:os';
import { rowCost } from '../../../kernels/compile/cost.ts';
import type { Listing } from '../../../kernels/compile/listing.ts';
import { lower } from '../../../kernels/compile/lower.ts';
import type { Precision } from '../../../kernels/program.ts';
import type { Demand } from '../../backends/choose-backend.ts';
import { prefersNative } from '../../backends/choose-backend.ts';
import type { Engine, EngineOptions, ProgramFor, Workload } from '../../backends/engine.ts';
import { BACKENDS, type BackendName, type Kernel } from '../../backends/kernel.ts';
import { processor } from '../../backends/native/processor.ts';
import { loadWasm } from '../../backends/wasm/load.ts';
import { withRelaxedSimd } from '../../backends/wasm/relaxed-simd.ts';
import { withFallback } from '../../backends/with-fallback.ts';
import { InputError, messageOf, RunError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { nodePool } from './node-pool.ts';

const MOST_THREADS = 1024;

/** Runs `work` with an engine, and frees its threads and device afterwards. */
export async function withEngine<T>(options: EngineOptions, work: (engine: Engine) => Promise<T>): Promise<T> {
  const engine = new NodeEngine(options);
  try {
    return await work(engine);
  } finally {
    await engine.close();
  }
}

class NodeEngine implements Engine {
  readonly runner: ReturnType<typeof nodePool>;
  readonly warnings: string[] = [];
  private readonly releases: (() => Promise<void>)[] = [];
  private readonly listings = new Map<ProgramFor, Partial<Record<Precision, Listing>>>();
  private readonly kernels = new Map<Listing, Partial<Record<BackendName, Promise<Kernel>>>>();
  private readonly stop = (): void => this.runner.close(this.options.signal?.reason);

  constructor(readonly options: EngineOptions) {
    checkOptions(options);
    options.signal?.throwIfAborted();
    this.runner = nodePool(options.threads ?? availableParallelism());
    options.signal?.addEventListener('abort', this.stop);
  }

  async load(program: ProgramFor, workload: Workload): Promise<Kernel> {
    const { backend = 'auto', precision, gpu } = this.options;
    if (backend !== 'auto') {
      return this.open(backend, program, precision ?? (backend === 'gpu' ? 'f32' : 'f64')).catch((error) => {
        this.options.signal?.throwIfAborted();
        if (error instanceof InputError) throw error;
        throw new RunError(`the ${backend} back end cannot run here: ${messageOf(error)}.`, { cause: error });
      });
    }
    const onCpu = (): Promise<Kernel> => this.bestOnCpu(program, precision ?? 'f64', workload);
    const demand = { ...this.demandOf(program, precision ?? 'f64', workload), precision };
    // What is too short for a compiler is too short for a GPU, and need not load the code that weighs one.
    const suitsGpu = prefersNative(demand) && (await (await import('./gpu-choice.ts')).isGpuWorthwhile(demand, gpu));
    if (!suitsGpu) return onCpu();
    const afterFailure = (error: unknown): Promise<Kernel> => {
      this.options.signal?.throwIfAborted();
      this.warnings.push(`The CPU finished the job, because ${messageOf(error)}.`);
      return onCpu();
    };
    return this.open('gpu', program, 'f32').then((kernel) => withFallback(kernel, afterFailure), afterFailure);
  }

  loadExact(program: ProgramFor, workload?: Workload): Promise<Kernel> {
    const native = this.kernels.get(this.listingOf(program, 'f64'))?.native;
    if (!workload || this.options.backend === 'wasm') return this.open('wasm', program, 'f64');
    return native?.catch(() => this.open('wasm', program, 'f64')) ?? this.bestOnCpu(program, 'f64', workload);
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.stop);
    this.runner.close();
    for (const release of this.releases.reverse()) await release();
  }

  private async bestOnCpu(program: ProgramFor, precision: Precision, workload: Workload): Promise<Kernel> {
    if (prefersNative(this.demandOf(program, precision, workload))) {
      try {
        return await this.open('native', program, precision);
      } catch (error) {
        this.options.signal?.throwIfAborted();
        this.warnings.push(`Using the slower wasm back end, because ${messageOf(error)}.`);
      }
    }
    return this.open('wasm', program, precision);
  }

  private demandOf(program: ProgramFor, precision: Precision, { rows, settings }: Workload): Demand {
    const listing = this.listingOf(program, precision);
    return {
      rows,
      operationsPerRow: rowCost(listing, settings),
      threads: this.runner.threads,
      slots: listing.slots.length,
    };
  }

  private listingOf(program: ProgramFor, precision: Precision): Listing {
    const known = this.listings.get(program) ?? {};
    this.listings.set(program, known);
    known[precision] ??= lower(program(precision));
    return known[precision];
  }

  private open(backend: BackendName, program: ProgramFor, precision: Precision): Promise<Kernel> {
    const listing = this.listingOf(program, precision);
    const known = this.kernels.get(listing) ?? {};
    this.kernels.set(listing, known);
    known[backend] ??= this.start(backend, listing);
    return known[backend];
  }

  private async start(backend: BackendName, listing: Listing): Promise<Kernel> {
    const { signal, gpu } = this.options;
    if (backend === 'wasm') return withRelaxedSimd(() => loadWasm(listing, this.runner, processor().name));
    if (backend === 'native')
      return (await import('../../backends/native/load.ts')).loadNative(listing, this.runner, signal);
    const { adapter, release } = await (await import('../../backends/gpu/node-webgpu.ts')).holdDevice(gpu);
    this.releases.push(release);
    await (await import('./trust-adapter.ts')).requireSelfTest(adapter, signal);
    const kernel = await (await import('../../backends/gpu/load.ts')).loadGpu(listing, { signal });
    this.releases.push(kernel.close);
    return kernel;
  }
}

function checkOptions({ backend = 'auto', precision, threads = 1, gpu = '' }: EngineOptions): void {
  if (typeof gpu !== 'string') throw new InputError(`the GPU is named by text, such as "2" or "nvidia", not ${gpu}.`);
  if (backend !== 'auto' && !BACKENDS.includes(backend)) {
    throw new InputError(`the back end must be auto, gpu, native or wasm, not "${backend}".`);
  }
  if (precision !== undefined && precision !== 'f32' && precision !== 'f64') {
    throw new InputError(`the precision must be f32 or f64, not "${precision}".`);
  }
  if (backend === 'gpu' && precision === 'f64') {
    const fix = `Use ${flag('precision')} f32, or ${flag('backend')} native or wasm for f64.`;
    throw new InputError(`WebGPU has single precision only. ${fix}`);
  }
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS) {
    throw new InputError(`the number of threads must be a whole number from 1 to ${MOST_THREADS}, not ${threads}.`);
  }
}
