import { OK } from '../../../kernels/integrators/status.ts';
import { DEFAULT_ADAPTIVE_METHOD, steppingOf } from '../../../kernels/integrators/stepping.ts';
import { sweepProgram, sweepSettings } from '../../../kernels/programs/sweep.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { Engine } from '../../backends/engine.ts';
import { columnsOf } from '../../backends/kernel.ts';
import { AGREEMENT } from '../../dynamics/tolerances.ts';
import { NO_TERMS } from '../../epidemic/reproduction/next-generation.ts';
import type { Study } from '../../model/study.ts';
import { fromRows } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { eigenvaluesOf } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { nullSpace } from '../../numerics/linear-algebra/null-space.ts';
import type { Asking } from '../../numerics/lockstep.ts';
import { answered, inLockstep } from '../../numerics/lockstep.ts';
import type { Batch } from '../../results/table.ts';
import { inChunks } from '../../run/in-order.ts';
import { loadSolver } from '../../run/recovery.ts';
import type { Task } from '../../run/solver.ts';
import type { PeriodMap } from './period-map.ts';
import { periodMapOf } from './period-map.ts';

export const SEASONAL = 'the model is periodic in time, so it has cycles instead of equilibria';
const NO_CYCLE = 'no stable disease-free cycle was found';
const NOT_LINEAR = 'infections arise even when nobody is infected, or a state that is not under "infected" relapses';
const GROWING = 'the infected would not die out even without new infections';
const NOT_INTEGRATED = 'the disease-free cycle could not be integrated';

const RTOL = 1e-11;
/** As shares of a state: the step of a finite difference, and a correction that is the last to matter. */
const [DIFFERENCE, LAST_CORRECTION] = [1e-4, 1e-8];
/** A Floquet multiplier this near to 1 belongs to a conserved total. One that exceeds 1 by the second is unstable. */
const [NEUTRAL, UNSTABLE] = [1e-9, 1e-5];
const MOST_ITERATIONS = 60;
/** An R0 below the inverse of this is 0. */
const LARGEST_FACTOR = 1e9;

/** One row's work. It asks for the final states of the period map from given inputs, and returns a result or why there is none. */
type Search<Result> = Asking<number[], number[], Result | string>;

/** The inputs for one period from the uninfected states `x`, with an outbreak that starts in the infected state `seed`, if any. */
const passageOf = ({ infected }: PeriodMap, values: number[], x: number[], seed = -1, multiple = 0): number[] => [
  ...values,
  ...x,
  ...Array.from({ length: infected }, (_, i) => Number(i === seed)),
  multiple,
];

/**
 * The R0 of Bacaër and Guernaoui (2006) and Wang and Zhao (2008), for each of some rows: the number by which new
 * infections must be divided for a small outbreak to come back to its size after one period of the disease-free cycle.
 * All the rows' integrations run side by side in one kernel.
 */
export function periodicReproduction(
  study: Study,
  free: readonly string[],
  engine: Engine,
  count: number,
): (inputs: Batch, rows: number) => Promise<{ columns: Float64Array[]; reasons: string[] }> {
  const map = periodMapOf(study, free);
  const { problem, start } = map;
  const width = problem.system.states.length;
  const writeStart = compileFunction(start, problem.inputs.slice(0, free.length));
  const task: Task = {
    system: problem.system,
    program: (method, precision) => sweepProgram(problem, method, precision),
    settings: (stepping) => sweepSettings(problem, stepping),
  };
  const stepping = steppingOf({ method: DEFAULT_ADAPTIVE_METHOD, isAuto: true, rtol: RTOL, maxSteps: 30_000 });
  const loading = loadSolver(engine, task, stepping, { rows: 10 * width * count, isExact: true });

  return async (inputs, rows) => {
    const solver = await loading;
    const searches = Array.from({ length: rows }, (_, row) => {
      const [values, x] = [inputs.map((column) => column[row]), [] as number[]];
      writeStart(values, x);
      return thresholdSearch(map, values, x);
    });
    const found = await answered(inLockstep(searches), async (passages) => {
      const given = problem.inputs.map((_, i) => Float64Array.from(passages, (passage) => passage[i]));
      const ends = await inChunks(given, passages.length, solver.pace(), async (some, length) =>
        columnsOf(await solver.run({ rows: length, inputs: some, outputs: width + 1 }), length),
      );
      return passages.map((_, k) => ends.map((column) => (ends[width][k] === OK ? column[k] : Number.NaN)));
    });
    const reasons = [...new Set(found.filter((one) => typeof one === 'string'))];
    return { columns: [Float64Array.from(found, (one) => (typeof one === 'string' ? Number.NaN : one))], reasons };
  };
}

/** The secant method on the logarithm of the dominant Floquet multiplier, which rises with the multiple of new infections. */
function* thresholdSearch(map: PeriodMap, values: number[], guess: number[]): Search<number> {
  const k = map.infected;
  if (k === 0) return NO_TERMS;
  const x = yield* cycleSearch(map, values, guess);
  if (typeof x === 'string') return x;
  let [low, high, last] = [0, Infinity, { multiple: 0, value: 0 }];
  for (let iteration = 0, multiple = 0; iteration < MOST_ITERATIONS; iteration++) {
    const ends = yield Array.from({ length: k }, (_, seed) => passageOf(map, values, x, seed, multiple));
    if (ends.flat().some(Number.isNaN)) return NOT_INTEGRATED;
    if (ends[0][x.length + k + 1] !== 0) return NOT_LINEAR;
    const growths = ends.map((end) => end[x.length + k]);
    const most = Math.max(...growths);
    const monodromy = ends.map((end, j) =>
      end.slice(x.length, x.length + k).map((part) => part * Math.exp(growths[j] - most)),
    );
    const value = most + Math.log(largestModulus(monodromy));
    if (multiple === 0 && !(value < 0)) return GROWING;
    [low, high] = value < 0 ? [multiple, high] : [low, multiple];
    const secant = multiple === 0 ? 1 : multiple - (value * (multiple - last.multiple)) / (value - last.value);
    if (Math.abs(secant - multiple) <= AGREEMENT * multiple) return 1 / secant;
    if (low > LARGEST_FACTOR) return 0;
    last = { multiple, value };
    multiple =
      secant > low && secant < Math.min(high, 100 * (low || 1)) ? secant : Math.min((low + high) / 2, 100 * (low || 1));
  }
  return NOT_INTEGRATED;
}

const largestModulus = (rows: number[][]): number =>
  Math.max(
    0,
    ...(eigenvaluesOf(fromRows(rows), rows.length) ?? [[Number.NaN, 0]]).map(([re, im]) => Math.hypot(re, im)),
  );

/** Shooting: Newton's method on the period map. It follows the flow instead while that repels. */
function* cycleSearch(map: PeriodMap, values: number[], guess: number[]): Search<number[]> {
  const [n, { populations }] = [guess.length, map];
  const lu = createLu(n);
  for (let iteration = 0, x = guess; iteration < MOST_ITERATIONS; iteration++) {
    const total = x.slice(0, populations).reduce((sum, value) => sum + Math.abs(value), 0);
    const units = x.map((value, i) => Math.max(Math.abs(value), i < populations ? 1e-3 * total : 0) || 1);
    const nudged = x.map((_, j) => x.map((value, i) => (i === j ? value + DIFFERENCE * units[j] : value)));
    const [end, ...beside] = yield [x, ...nudged].map((from) => passageOf(map, values, from));
    if (end.some(Number.isNaN)) return NOT_INTEGRATED;
    const slopes = x.map((_, i) => beside.map((other) => (other[i] - end[i]) / (DIFFERENCE * units[i])));
    if (largestModulus(slopes) > 1 + UNSTABLE) {
      x = end.slice(0, n);
      continue;
    }
    const rows = slopes.map((row, i) => row.map((entry, j) => Number(i === j) - entry));
    const step = Float64Array.from(x, (value, i) => (end[i] - value) / units[i]);
    // A conserved total makes one equation redundant, and takes its place.
    for (const { pivot, weights } of nullSpace(
      rows.map((_, j) => rows.map((row) => row[j])),
      NEUTRAL,
    )) {
      if (Math.abs(dot(weights, step)) > LAST_CORRECTION) return NO_CYCLE;
      [rows[pivot], step[pivot]] = [weights, 0];
    }
    lu.matrix.set(rows.flat());
    if (!factor(lu)) return NO_CYCLE;
    solve(lu, step);
    x = x.map((value, i) => Math.max(i < populations ? 0 : -Infinity, value + step[i] * units[i]));
    if (step.every((change) => Math.abs(change) <= LAST_CORRECTION)) return x;
  }
  return NO_CYCLE;
}
