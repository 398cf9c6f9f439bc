import type { Settings } from '../../kernels/compile/cost.ts';
import type { Precision, Program } from '../../kernels/program.ts';
import type { BackendName, Kernel, Runner } from './kernel.ts';

/** A program, in whichever precision the chosen back end needs. */
export type ProgramFor = (precision: Precision) => Program;

export interface EngineOptions {
  /** A back end asked for by name runs, or the call fails and says why. The default is `auto`. */
  backend?: BackendName | 'auto';
  /** The default is `f64`, except on a GPU. */
  precision?: Precision;
  /** The default is one for each core. */
  threads?: number;
  /** Which GPU, by its number in `devices` or part of its name. The default is `EPISWEEP_GPU`, or else the most powerful. */
  gpu?: string;
  signal?: AbortSignal;
}

export interface Workload {
  rows: number;
  settings: Settings;
}

/** Where kernels run. Code that must also work in a browser takes one of these, and leaves making it to its caller. */
export interface Engine {
  readonly options: EngineOptions;
  readonly runner: Runner;
  /** Things the user should hear of, such as a back end that failed. Anyone may add to it. */
  readonly warnings: string[];
  /** A kernel on the back end that the options ask for, or under `auto` the best for this much work. */
  load(program: ProgramFor, workload: Workload): Promise<Kernel>;
  /** A kernel in f64 on the CPU, whatever the options say. With no workload it is `wasm`, which needs no compiler. */
  loadExact(program: ProgramFor, workload?: Workload): Promise<Kernel>;
}
