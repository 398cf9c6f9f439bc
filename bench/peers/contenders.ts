import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import type { Precision } from '../../kernels/program.ts';
import type { BackendName } from '../../src/backends/kernel.ts';
import { packagePath } from '../../src/node/package-path.ts';
import { BIN, PYTHON } from '../measure.ts';
import { documentOf, type Problem, STEPS } from './problems.ts';
import { gpuJsKernel, numbaScript, odeintHeader, pythonRates, rRates } from './sources.ts';

export interface Timing {
  /** Seconds spent on the rows, with no start-up and no output, and on the whole process. */
  kernel: number;
  whole: number;
  /** The final states that it returns, row after row. */
  finals: Float64Array;
}

export interface Contender {
  name: string;
  /** How closely it must agree with `native`. */
  tolerance: number;
  /** It runs only every so-manieth row, because all would take too long. Its times are scaled up. */
  every?: number;
  /** Builds it. Throws if it cannot run here. */
  prepare(): (rows: number) => Timing;
}

/** The `rtol` of adaptive peers. They then agree with the fixed steps about as well as those do with the truth. */
const MATCHED_RTOL = '1e-8';
const [DOUBLE, SINGLE, ADAPTIVE] = [1e-9, 2e-3, 1e-4];
const TIME_KERNEL = packagePath('dist', 'bench', 'time-kernel.js');
const peerFile = (name: string): string => packagePath('bench', 'peers', name);

export function contendersFor(problem: Problem, system: InitialValueProblem, folder: string): Contender[] {
  const env = { ...process.env, PYTHONPATH: folder, OMP_NUM_THREADS: '1' };
  const execute = (program: string, ...args: string[]): { stdout: string; whole: number } => {
    const started = performance.now();
    const stdout = execFileSync(program, args, {
      cwd: folder,
      env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    return { stdout, whole: (performance.now() - started) / 1000 };
  };
  const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);

  const external =
    (command: string[], ...extra: string[]) =>
    (rows: number): Timing => {
      const numbers = [problem.from, problem.to, rows, STEPS, problem.step].map(String);
      const { stdout, whole } = execute(command[0], ...command.slice(1), ...numbers, 'finals.bin', ...extra);
      return {
        kernel: Number(stdout),
        whole,
        finals: new Float64Array(new Uint8Array(readFileSync(join(folder, 'finals.bin'))).buffer),
      };
    };

  const episweep = (backend: BackendName, precision: Precision, every?: number): Contender => ({
    name: `episweep ${backend} ${precision}`,
    tolerance: precision === 'f64' ? DOUBLE : SINGLE,
    every,
    prepare: () => (rows) => {
      write('sweep.json', JSON.stringify(documentOf(problem, rows)));
      const flags = ['--backend', backend, '--precision', precision, '--threads', '1'];
      const { whole } = execute(process.execPath, BIN, 'run', 'sweep.json', ...flags);
      const table = tableFromIPC(readFileSync(join(folder, 'sweep.arrow')));
      const columns = system.states.map((state) => table.getChild(state)?.toArray() as Float64Array);
      const finals = Float64Array.from(
        { length: rows * columns.length },
        (_, i) => columns[i % columns.length][Math.floor(i / columns.length)],
      );
      const { stdout } = execute(process.execPath, TIME_KERNEL, 'sweep.json', backend, precision);
      return { kernel: Number(stdout), whole, finals };
    },
  });

  const gpuJs = (mode: string, every?: number): Contender => ({
    name: `gpu.js ${mode}`,
    tolerance: SINGLE,
    every,
    prepare() {
      write('kernel.txt', gpuJsKernel(system, STEPS));
      return external([process.execPath, peerFile('with-gpu-js.mjs')], mode);
    },
  });

  /** Built at each depth and in each variant, and the fastest kept. */
  function handWritten(): (rows: number) => Timing {
    const builds = ['-UADD_TWICE', '-DADD_TWICE'].flatMap((variant) =>
      [1, 2, 3, 4, 5, 6].map((depth) => {
        const program = join(folder, `hand${variant}-${depth}`);
        execute(
          'cc',
          '-O3',
          variant,
          '-march=native',
          `-D${problem.handWritten}`,
          `-DDEPTH=${depth}`,
          peerFile('hand-written.c'),
          '-o',
          program,
          '-lm',
        );
        const time = external([program]);
        return { time, seconds: Math.min(...[1, 2, 3, 4, 5, 6].map(() => time(10_000).kernel)) };
      }),
    );
    return builds.reduce((best, build) => (build.seconds < best.seconds ? build : best)).time;
  }

  const fromSource =
    (file: string, text: string, command: string[], ...extra: string[]) =>
    (): ((rows: number) => Timing) => {
      write(file, text);
      return external(command, ...extra);
    };

  // Those that are compared run one after the other.
  return [
    episweep('native', 'f64'),
    { name: 'hand-written C', tolerance: DOUBLE, prepare: handWritten },
    episweep('native', 'f32'),
    episweep('wasm', 'f64'),
    {
      name: 'Boost.odeint',
      tolerance: DOUBLE,
      prepare() {
        write('rates.h', odeintHeader(system));
        execute('c++', '-O3', '-march=native', '-I.', peerFile('odeint.cpp'), '-o', 'odeint');
        return external([join(folder, 'odeint')]);
      },
    },
    {
      name: 'Numba',
      tolerance: DOUBLE,
      prepare: fromSource('with_numba.py', numbaScript(system), [PYTHON, 'with_numba.py']),
    },
    episweep('wasm', 'f32'),
    gpuJs('webasm'),
    gpuJs('cpu', 8),
    episweep('gpu', 'f32', 8),
    gpuJs('webgpu', 8),
    {
      name: 'SciPy',
      tolerance: ADAPTIVE,
      every: 1024,
      prepare: fromSource('rates.py', pythonRates(system), [PYTHON, peerFile('with_scipy.py')], MATCHED_RTOL),
    },
    {
      name: 'deSolve',
      tolerance: ADAPTIVE,
      every: 1024,
      prepare: fromSource('rates.R', rRates(system), ['Rscript', peerFile('with_desolve.R')], MATCHED_RTOL),
    },
  ];
}
