import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { ownStates } from '../../../kernels/integrators/integrator.ts';
import { STATUSES } from '../../../kernels/integrators/status.ts';
import type { Reduction } from '../../../kernels/measures/observe.ts';
import { overWindows } from '../../../kernels/measures/trackers.ts';
import { type SweepProblem, sweepProgram, sweepSettings } from '../../../kernels/programs/sweep.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { REGIMES } from '../../epidemic/regime/regime.ts';
import { bind } from '../../model/bind.ts';
import { InputError } from '../../model/errors.ts';
import type { Model } from '../../model/model.ts';
import { flag } from '../../model/option-names.ts';
import { REGIME } from '../../model/read-measures.ts';
import { REPRODUCTION_NUMBER } from '../../model/read-outputs.ts';
import type { Study } from '../../model/study.ts';
import type { Batch, Column } from '../../results/table.ts';
import { systemOf } from '../../run/problem.ts';
import { type Rows, rowsOf } from '../../run/rows.ts';
import type { Task } from '../../run/solver.ts';
import type { RowMeasuresJob } from '../thresholds/row-measures-job.ts';

/** Everything about a sweep that is settled before a back end is chosen. */
export interface Plan {
  study: Study;
  rows: Rows;
  /** Its inputs are the free names of `rows`, then the columns of `rowMeasures`. */
  problem: SweepProblem;
  task: Task;
  /** Present if a measure needs R0 or the regime. */
  rowMeasures?: RowMeasuresJob;
  /** What the kernel gives: final states, measures, and last the status. In a table they follow the columns of `rows`. */
  outputs: Column[];
  /** A preview leaves out the check of regimes, which takes longer than its rows. */
  isPreview?: boolean;
}

export function planSweep(study: Study, rows: Rows = parametersFirst(rowsOf(study), study.model)): Plan {
  const { model, measures } = study;
  const bound = bind(model, rows.free);
  const { inputs, along, tracking } = systemOf(study, rows.free);
  const reduced = along(study.reductions.map(({ argument }) => argument));
  const tracked = tracking(reduced);
  const written = study.reductions.map((reduction, i) => ({ ...reduction, argument: reduced[i] }));
  const time = model.states.length > 0 || study.reductions.length > 0 ? study.time : undefined;
  const { system, reductions } = time
    ? overWindows(tracked.system, written, tracked.trackers, time)
    : { ...tracked, reductions: written };
  const used = variablesOf([
    ...measures.map(({ value }) => value),
    ...reduced,
    ...tracked.trackers.flatMap((one) => (one.kind === 'count' ? [] : one.argument)),
  ]);
  const fromEquilibria = [REPRODUCTION_NUMBER, REGIME].filter(({ name }) => used.has(name));
  const problem: SweepProblem = {
    inputs: [...inputs, ...fromEquilibria.map(({ name }) => name)],
    system,
    time,
    reductions,
    measures: bound.apply(measures.map(({ value }) => value)),
  };
  if (!time && measures.length === 0) {
    throw new InputError(
      `there is nothing to compute. Add "time: {end: ...}" (or give ${flag('end')}), or some "measures", such as "R0: reproduction_number()".`,
      study.place,
    );
  }
  const outputs: Column[] = [
    ...(time ? model.states : []).map((name) => ({ name: name === 'status' ? 'final_status' : name })),
    ...measures.map(({ name, value }) => ({ name, categories: value === REGIME ? REGIMES : undefined })),
    { name: 'status', categories: STATUSES },
  ];
  rejectRepeatedColumns([...rows.columns, ...outputs], study);
  // The cases may be large, and a thread is sent its rows anyway.
  const { cases: _cases, ...withoutCases } = study.document;
  const wanted = fromEquilibria.map((which) => (which === REGIME ? 'regime' : 'reproduction_number'));
  return {
    study,
    rows,
    problem,
    task: {
      system: time && system,
      program: (method, precision) => sweepProgram(problem, method, precision),
      settings: (stepping) => sweepSettings(problem, stepping),
    },
    rowMeasures:
      wanted.length > 0 ? { kind: 'row-measures', document: withoutCases, free: rows.free, wanted } : undefined,
    outputs,
  };
}

/** The same rows, with the columns of parameters before those of initial values, wherever the file lists them. */
function parametersFirst(rows: Rows, model: Model): Rows {
  const rank = (column: number): number =>
    column >= rows.free.length ? 2 : Number(model.initial.has(rows.free[column]));
  const order = [...rows.columns.keys()].sort((a, b) => rank(a) - rank(b));
  const arranged = <T>(list: readonly T[]): T[] => order.slice(0, list.length).map((column) => list[column]);
  return {
    count: rows.count,
    free: arranged(rows.free),
    columns: arranged(rows.columns),
    take: (start, count) => arranged(rows.take(start, count)),
  };
}

export function rejectRepeatedColumns(columns: readonly Column[], { outputs, measures, place }: Study): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    const blamed = [...measures, ...outputs].find((measure) => measure.name === name)?.place ?? place;
    if (seen.has(name)) throw new InputError(`the result would have two columns named "${name}". Rename one.`, blamed);
    seen.add(name);
  }
}

/** The largest finite initial value of each state, over some rows of inputs. */
export function largestInitialValues({ problem }: Plan, inputs: Batch, rows: number): number[] {
  const initialValues = compileFunction(problem.system.initial.slice(0, problem.system.size), problem.inputs);
  const [values, sizes] = [0, 1].map(() => ownStates(problem.system).map(() => 0));
  for (let row = 0; row < rows; row++) {
    initialValues(
      inputs.map((column) => column[row]),
      values,
    );
    for (const [i, value] of values.entries())
      if (Math.abs(value) > sizes[i] && Number.isFinite(value)) sizes[i] = Math.abs(value);
  }
  return sizes;
}

/** The same sweep, with each measure replaced by how large it would be if nothing in it cancelled. */
export function magnitudePlan({ study, rows }: Plan): Plan {
  const reductions = study.reductions.map((reduction): Reduction => {
    const { kind, argument } = reduction;
    if (kind === 'time_of_max' || kind === 'time_when') return reduction;
    return { ...reduction, kind: kind === 'min' ? 'max' : kind, argument: magnitudesOf([argument])[0] };
  });
  const measures = study.measures.map((measure) => ({ ...measure, value: magnitudesOf([measure.value])[0] }));
  return planSweep({ ...study, reductions, measures }, rows);
}
