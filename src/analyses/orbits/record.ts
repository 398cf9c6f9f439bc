import type { Settings } from '../../../kernels/compile/cost.ts';
import { DIVERGED, OK } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { orbitLayout, orbitSettings, type Schedule } from '../../../kernels/programs/orbit.ts';
import { wrapped } from '../../dynamics/flow/phase-space.ts';
import { inOrder } from '../../run/in-order.ts';
import type { Solver } from '../../run/solver.ts';
import type { OrbitPlan, OrbitStart } from './plan.ts';

export const EXTREMA = ['max', 'min'] as const;
export const [MAXIMUM, MINIMUM] = [0, 1];

export interface OrbitSample {
  state: number[];
  /** A position in `EXTREMA`, or NaN for a sample taken at a set time. */
  extremum: number;
}

/** What one run recorded. */
export interface Recording {
  start: OrbitStart;
  status: number;
  final: number[];
  /** In order of time. Empty if the run failed. */
  samples: OrbitSample[];
  /** Maxima that shared a window with a later one, and were lost. */
  missed: number;
}

const MOST_CHUNK_VALUES = 1 << 21;

/** Runs each of `starts`, and yields their orbits in order, a chunk at a time. */
export async function* recordInChunks(
  plan: OrbitPlan,
  solver: Solver,
  starts: readonly OrbitStart[],
  schedule: Schedule,
): AsyncGenerator<Recording[]> {
  const { problem } = plan;
  const settings = (stepping: Stepping): Settings => orbitSettings(problem, schedule, stepping);
  const { head, width } = orbitLayout(problem);
  const outputs = head + width * schedule.windows + 1;
  const pace = solver.pace(settings);
  const chunkRows = Math.min(pace.chunkRows, 64 * Math.ceil(MOST_CHUNK_VALUES / outputs / 64));
  const chunks = inOrder({ start: 0, end: starts.length }, { ...pace, chunkRows }, (first, rows) => {
    const some = starts.slice(first, first + rows);
    const inputs = problem.inputs.map((_, i) =>
      Float64Array.from(some, ({ value, state }) => (i === 0 ? value : state[i - 1])),
    );
    return solver.run({ rows, inputs, outputs }, settings);
  });
  for await (const { start, rows, result } of chunks) {
    yield Array.from({ length: rows }, (_, row) =>
      unpack(plan, starts[start + row], schedule, (column) => result[column * rows + row]),
    );
  }
}

export async function record(...args: Parameters<typeof recordInChunks>): Promise<Recording[]> {
  const chunks: Recording[][] = [];
  for await (const chunk of recordInChunks(...args)) chunks.push(chunk);
  return chunks.flat();
}

function unpack(
  { problem, turns }: OrbitPlan,
  start: OrbitStart,
  { windows }: Schedule,
  output: (column: number) => number,
): Recording {
  const n = turns.length;
  const { head, width } = orbitLayout(problem);
  const stateAt = (first: number): number[] => turns.map((turn, i) => wrapped(output(first + i), turn));
  const [final, status, maxima] = [stateAt(0), output(head + width * windows), output(n)];
  const samples: OrbitSample[] = [];
  for (let window = 0, at = head; status === OK && window < windows; window++, at += width) {
    if (problem.watched === undefined) samples.push({ state: stateAt(at), extremum: Number.NaN });
    else {
      for (const extremum of output(at) <= output(at + n + 1) ? [MAXIMUM, MINIMUM] : [MINIMUM, MAXIMUM]) {
        const first = at + extremum * (n + 1);
        if (output(first) !== -1) samples.push({ state: stateAt(first + 1), extremum });
      }
    }
  }
  if (samples.some(({ state }) => !state.every(Number.isFinite)))
    return { start, status: DIVERGED, final, samples: [], missed: 0 };
  const kept = samples.filter(({ extremum }) => extremum === MAXIMUM).length;
  return { start, status, final, samples, missed: status === OK ? maxima - kept : 0 };
}
