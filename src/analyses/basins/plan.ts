import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { MethodName } from '../../../kernels/integrators/stepping.ts';
import { DEFAULT_ADAPTIVE_METHOD, hasFixedStep, METHODS } from '../../../kernels/integrators/stepping.ts';
import type { ScalarStep } from '../../dynamics/flow/scalar-step.ts';
import { compileScalarStep } from '../../dynamics/flow/scalar-step.ts';
import { compileSystem, type System } from '../../dynamics/system.ts';
import { freeName } from '../../model/bind.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import { rejectDistributions } from '../../model/read-distribution.ts';
import type { Time } from '../../model/read-time.ts';
import type { Study } from '../../model/study.ts';
import { crossed, gridRows, type Rows, rowsOf, sampledRows } from '../../run/rows.ts';
import { withClock } from './forcing.ts';

/** What is settled about a search for basins before any trajectory is followed. */
export interface BasinsPlan {
  study: Study;
  time: Time;
  rows: Rows;
  /** Its free values are the first columns of `rows`. A forced model has the time as its last state. */
  system: System;
  /** For the few starts that are followed closely. */
  step: ScalarStep;
  isForced: boolean;
  /** Of each state, or 0 if it is no angle. */
  periods: number[];
  /** The axes that move only the start. */
  startAxes: Axis[];
  /** The columns of `rows` that change the equations. */
  parameters: number[];
  /** Each set of values that those columns take. The rows that share one are a slice, with attractors of its own. */
  slices: number[][];
}

export const [ATTRACTOR_COLUMN, TIME_COLUMN] = ['attractor', 'time_to_arrive'];
const MOST_SLICES = 2000;

/** Shooting needs ten digits, which a method of lower order would take too many steps to reach. */
const followsClosely = (name: MethodName): boolean => !hasFixedStep(name) && METHODS[name].order >= 4;

export function planBasins(study: Study): BasinsPlan {
  const { model, time, axes, cases, sample, place } = study;
  rejectDistributions(axes, 'basins');
  const plain = compileSystem(
    model,
    [...(cases?.axes ?? []), ...axes].map(({ name }) => name),
  );
  if (plain.size === 0)
    throw new InputError('no rate depends on a state, so there is no attractor to look for.', place);
  if (!time) throw new InputError(`basins needs an end time. Add "time: {end: ...}", or give ${flag('end')}.`, place);
  const used = variablesOf(plain.definition.rates);
  const changesRates = (name: string): boolean => used.has(freeName(model, name));
  const startAxes = axes.filter(({ name }) => !changesRates(name));
  const parameterAxes = axes.filter(({ name }) => changesRates(name));
  const open = parameterAxes.find(({ count }) => count === undefined);
  if (open) {
    const hint = `Add "count" (on the command line, ${open.name}=${open.from}:${open.to}:21).`;
    throw new InputError(
      `basins samples only initial values, and needs a grid of values for ${open.name}. ${hint}`,
      open.place,
    );
  }
  if (sample && startAxes.length === 0)
    throw new InputError('"sample" needs ranges of initial values to draw from. Add them to "sweep".', place);
  const rows = sample
    ? crossed([rowsOf({ ...study, axes: parameterAxes, sample: undefined }), sampledRows(startAxes, sample)])
    : rowsOf(study);
  const taken = rows.columns.find(({ name }) => name === ATTRACTOR_COLUMN || name === TIME_COLUMN);
  if (taken) throw new InputError(`the result would have two columns named "${taken.name}". Rename yours.`, place);

  const system = compileSystem(plain.autonomous ? model : withClock(plain, time.start, place), rows.free);
  return {
    study,
    time,
    rows,
    system,
    step: compileScalarStep(system, followsClosely(time.method) ? time.method : DEFAULT_ADAPTIVE_METHOD),
    isForced: !plain.autonomous,
    periods: system.states.map((name) => system.model.periodic.get(name) ?? 0),
    startAxes,
    parameters: [...rows.free.keys()].filter((column) => changesRates(rows.free[column])),
    slices: slicesOf(study, parameterAxes, changesRates),
  };
}

function slicesOf({ cases, place }: Study, axes: Axis[], changesRates: (name: string) => boolean): number[][] {
  const distinct = (columns: Float64Array[], length: number): number[][] => {
    const tuples = Array.from({ length: columns.length > 0 ? length : 1 }, (_, row) =>
      columns.map((column) => column[row]),
    );
    return [...new Map(tuples.map((tuple) => [tuple.join(), tuple])).values()];
  };
  const columns = (cases?.axes ?? []).filter(({ name }) => changesRates(name)).map(({ values }) => values);
  const [ofCases, grid] = [distinct(columns, cases?.count ?? 1), gridRows(axes)];
  if (ofCases.length * grid.count > MOST_SLICES) {
    const reason = `basins finds the attractors again for each parameter set, and takes at most ${MOST_SLICES} sets`;
    const hint =
      'Sweep initial values, and fewer values of the parameters. For a map over parameters, use "episweep run".';
    throw new InputError(`${reason}; this sweep has ${ofCases.length * grid.count}. ${hint}`, axes[0]?.place ?? place);
  }
  const ofGrid = distinct(grid.take(0, grid.count), grid.count);
  return ofCases.flatMap((first) => ofGrid.map((rest) => [...first, ...rest]));
}

/** Finds the slice of each row of a batch. */
export function sliceFinder({
  parameters,
  slices,
}: BasinsPlan): (batch: readonly Float64Array[], row: number) => number {
  type Tree = Map<number, Tree | number>;
  const root: Tree = new Map();
  for (const [slice, values] of slices.entries()) {
    let node = root;
    for (const [k, value] of values.entries()) {
      if (!node.has(value)) node.set(value, k === values.length - 1 ? slice : new Map());
      node = node.get(value) as Tree;
    }
  }
  if (parameters.length === 0) return () => 0;
  return (batch, row) => {
    let node: Tree | number = root;
    for (const column of parameters) node = (node as Tree).get(batch[column][row]) as Tree | number;
    return node as number;
  };
}

/** The initial state of a row. The array is the system's own, and changes with the next call. */
export function startReader({ system }: BasinsPlan): (batch: readonly Float64Array[], row: number) => Float64Array {
  const values = new Float64Array(system.free.length);
  return (batch, row) => {
    for (let k = 0; k < values.length; k++) values[k] = batch[k][row];
    system.setFree(values);
    return system.initial;
  };
}
