import type { Settings } from '../../kernels/compile/cost.ts';
import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import { unpackReports } from '../../kernels/integrators/status.ts';
import type { MethodName, Stepping } from '../../kernels/integrators/stepping.ts';
import type { Precision, Program } from '../../kernels/program.ts';
import type { Engine, ProgramFor } from '../backends/engine.ts';
import type { Chunk, Kernel, Pace } from '../backends/kernel.ts';

/** What a kernel is to do for each row, by any method. */
export interface Task {
  /** Absent where nothing is integrated. */
  system?: InitialValueProblem;
  /** Its last output is the integrator's report. */
  program(method: MethodName, precision: Precision): Program;
  settings(stepping: Stepping): Settings;
}

/** A task compiled for one method and back end. It evaluates any number of chunks without compiling again. */
export interface Solver {
  kernel: Kernel;
  stepping: Stepping;
  /** The states that have turned negative in its rows so far, and how many rows were computed again. */
  negative: Set<number>;
  recomputed: number;
  pace(settings?: Task['settings']): Pace;
  /** The output columns, one after the other, of which the last is the status. The settings are the task's unless the chunk brings its own. */
  run(chunk: Omit<Chunk, 'settings'>, settings?: Task['settings']): Promise<Float64Array>;
}

export interface Placement {
  rows?: number;
  isExact: boolean;
}

/** An engine knows a program by its identity. */
const programs = new WeakMap<Task['program'], Partial<Record<MethodName, ProgramFor>>>();

/**
 * On the back end that the engine picks for this many `rows`, or with `isExact` in f64 on the CPU. Without `rows` it
 * is `wasm`, which needs no compiler and gives the same answer on every machine.
 */
export async function loadPlainSolver(
  engine: Engine,
  task: Task,
  stepping: Stepping,
  { rows, isExact }: Placement,
): Promise<Solver> {
  const known = programs.get(task.program) ?? {};
  programs.set(task.program, known);
  const program =
    known[stepping.method] ?? ((precision: Precision): Program => task.program(stepping.method, precision));
  known[stepping.method] = program;
  const made = new WeakMap<Task['settings'], Settings>();
  const settingsOf = (make = task.settings): Settings =>
    made.get(make) ?? (made.set(make, make(stepping)).get(make) as Settings);

  const workload = { rows: rows ?? 1, settings: settingsOf() };
  const kernel = await (isExact
    ? engine.loadExact(program, rows ? workload : undefined)
    : engine.load(program, workload));
  const negative = new Set<number>();
  return {
    kernel,
    stepping,
    negative,
    recomputed: 0,
    pace: (settings) => kernel.pace(settingsOf(settings)),
    async run(chunk, settings) {
      const outputs = await kernel.run({ ...chunk, settings: settingsOf(settings) });
      unpackReports(outputs.subarray(outputs.length - chunk.rows), negative);
      return outputs;
    },
  };
}
