import type { Settings } from '../../../kernels/compile/cost.ts';
import { spanSettings } from '../../../kernels/integrators/span.ts';
import { DIVERGED, OK, UNDEFINED } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { methodSettings, stepsOver } from '../../../kernels/integrators/stepping.ts';
import {
  BASINS_SPAN,
  type BasinsProblem,
  basinsOutputs,
  basinsProgram,
  basinsSettings,
  SNAPSHOTS,
} from '../../../kernels/programs/basins.ts';
import { columnsOf } from '../../backends/kernel.ts';
import { freeName } from '../../model/bind.ts';
import type { Batch } from '../../results/table.ts';
import { rangesOf } from '../../run/problem.ts';
import type { Solver, Task } from '../../run/solver.ts';
import { indexCloud, mayJoin } from './cloud.ts';
import { familyOf } from './families.ts';
import type { Labelling } from './match.ts';
import { type BasinsPlan, sliceFinder, startReader } from './plan.ts';
import type { AttractorRegistry } from './registry.ts';
import { createRestTest, PINNED } from './rest.ts';

/** All that a row's label and time depend on, besides the row and the precision. It is plain data. */
export interface Classifier extends Labelling {
  registries: AttractorRegistry[];
}

/** The texts of the `attractor` column. */
export const categoriesOf = ({ labels }: Labelling): string[] => [...labels, 'diverged', 'undecided'];

export interface Labeller {
  task: Task;
  /** The `attractor` and `time_to_arrive` columns of some rows, and their statuses. */
  label(solver: Solver, swept: Batch, rows: number): Promise<Batch>;
}

export function createLabeller(plan: BasinsPlan, classifier: Classifier): Labeller {
  const { system, time, periods } = plan;
  const { registries } = classifier;
  const most = (isSection: boolean): number =>
    Math.max(...registries.map(({ traps }) => traps.filter(({ section }) => !section !== isSection).length));
  const problem: BasinsProblem = {
    inputs: system.free.map((name) => freeName(system.model, name)),
    system: { ...system.definition, ranges: rangesOf(plan.study) },
    periods,
    points: most(false),
    sections: most(true),
    watchesRest: registries.some(({ familyPoints }) => familyPoints.length > 0),
    takesSnapshots: registries.some(({ clouds }) => clouds.length > 0),
  };
  const settings = registries.map(({ traps, bound, scales, familyPoints }) => (stepping: Stepping): Settings => {
    const rates = familyPoints
      .map(({ rate }) => rate)
      .filter((rate) => rate < -PINNED)
      .sort((a, b) => a - b);
    const speeds = scales.map((scale) => scale * (rates[rates.length >> 1] ?? 0));
    return new Map([
      ...spanSettings(BASINS_SPAN, time.start, time.end, stepsOver(time.end - time.start, stepping)),
      ...methodSettings(problem.system, time, stepping, plan.isForced),
      ...basinsSettings(problem, { traps, bound, speeds }),
    ]);
  });

  const [sliceOf, judge] = [sliceFinder(plan), createAssigner(plan, classifier, problem)];
  async function labelSlice(solver: Solver, slice: number, inputs: Batch, rows: number): Promise<Batch> {
    const outputs = columnsOf(
      await solver.run({ rows, inputs, outputs: basinsOutputs(problem) }, settings[slice]),
      rows,
    );
    judge(slice, inputs, outputs);
    return [outputs[0], outputs[1], outputs[outputs.length - 1]];
  }

  async function label(solver: Solver, swept: Batch, rows: number): Promise<Batch> {
    const inputs = swept.slice(0, system.free.length);
    if (registries.length === 1) return labelSlice(solver, 0, inputs, rows);
    const members = new Map<number, number[]>();
    for (let row = 0; row < rows; row++) {
      const slice = sliceOf(swept, row);
      if (!members.get(slice)?.push(row)) members.set(slice, [row]);
    }
    const columns = [0, 1, 2].map(() => new Float64Array(rows));
    await Promise.all(
      [...members].map(async ([slice, some]) => {
        const picked = inputs.map((column) => new Float64Array(some.map((row) => column[row])));
        for (const [c, column] of (await labelSlice(solver, slice, picked, some.length)).entries()) {
          for (let k = 0; k < some.length; k++) columns[c][some[k]] = column[k];
        }
      }),
    );
    return columns;
  }
  return {
    task: {
      system: problem.system,
      program: (method, precision) => basinsProgram(problem, method, precision),
      settings: settings[0],
    },
    label,
  };
}

/** A row counts as on a cloud if at least this many of its last snapshots are. */
const FEWEST_SNAPSHOTS = SNAPSHOTS / 4;

/** Turns the first two outputs of the kernel into the table's columns, in place, and tests the rows that met no trap. */
function createAssigner(
  plan: BasinsPlan,
  classifier: Classifier,
  { watchesRest }: BasinsProblem,
): (slice: number, inputs: Batch, outputs: Batch) => void {
  const { system, time, periods } = plan;
  const [n, horizon] = [system.size, time.end - time.start];
  const [readStart, restTest, x] = [startReader(plan), createRestTest(system), new Float64Array(n)];
  const indexes = classifier.registries.map(({ clouds }) => clouds.map((cloud) => indexCloud(cloud, periods)));

  function untrapped(slice: number, inputs: Batch, outputs: Batch, row: number): number | undefined {
    const { familyPoints, clouds, scales } = classifier.registries[slice];
    if (familyPoints.length + clouds.length === 0) return undefined;
    const start = readStart(inputs, row);
    const stateAt = (block: number): Float64Array => {
      for (let i = 0; i < n; i++) x[i] = outputs[2 + block * n + i][row];
      return x;
    };
    const rest = familyPoints.length > 0 && restTest(start, stateAt(0), scales, horizon);
    if (rest) return familyOf(familyPoints, rest, periods, scales);
    for (const [k, cloud] of clouds.entries()) {
      const last = Number(watchesRest) + SNAPSHOTS - 1;
      if (!mayJoin(cloud, start, stateAt(last))) continue;
      let inside = 0;
      while (inside < SNAPSHOTS && indexes[slice][k].has(stateAt(last - inside))) inside++;
      const stayed = ((inside - 1) / SNAPSHOTS) * horizon;
      if (inside < FEWEST_SNAPSHOTS || stayed < cloud.stay) continue;
      outputs[1][row] = time.end - stayed;
      return cloud.attractor;
    }
    return undefined;
  }

  function hasRatesAtStart(inputs: Batch, row: number): boolean {
    system.rates(readStart(inputs, row), x);
    return x.every(Number.isFinite);
  }

  return (slice, inputs, outputs) => {
    const [fates, times] = outputs;
    const [positions, diverged] = [classifier.positions[slice], classifier.labels.length];
    for (let row = 0; row < fates.length; row++) {
      const [fate, status] = [fates[row], outputs[outputs.length - 1][row]];
      const attractor = fate >= 0 ? fate : status === OK ? untrapped(slice, inputs, outputs, row) : undefined;
      const isLost = status === DIVERGED || (status === UNDEFINED && !hasRatesAtStart(inputs, row));
      fates[row] = attractor !== undefined ? positions[attractor] : isLost ? diverged : diverged + 1;
      times[row] = attractor === undefined ? Number.NaN : Math.max(0, times[row] - time.start);
    }
  };
}
