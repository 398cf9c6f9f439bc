import type { AxisDocument, SweepDocument, Value } from '../../model/document/sweep-document.ts';
import type { Axis } from '../../model/read-axes.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import type { Choice } from '../charts/choose.ts';
import { slicePosition } from '../charts/slice.ts';
import { type Dataset, findAxis, readRow, studyOf } from '../data/dataset.ts';
import { dateText } from '../data/dates.ts';
import { sweptInputs } from '../data/roles.ts';
import { withoutTrajectories } from '../data/without-trajectories.ts';
import type { PageState } from './state.ts';

/** The most values along each axis of a map, along a lone axis, and in a sample. */
const SHARP = { map: 512, line: 2048, sample: 1 << 16 };
const PASSES = [{ map: 48, line: 96, sample: 1024 }, { map: 128, line: 2048, sample: 8192 }, SHARP];
/** A zoomed axis gets at least this many, where the file listed a few. */
const LEAST_ZOOMED = 64;

const RERUN_KINDS = ['sweep', 'trajectory', 'basins', 'branches', 'bifurcation-map', 'orbit'];

export const canRerun = (data: Dataset): boolean => RERUN_KINDS.includes(data.metadata?.kind ?? '') && !!studyOf(data);

/** True if zooming along a column narrows the sweep, and does not just enlarge the picture. */
export const isSweptAxis = (data: Dataset, column: string | undefined): column is string =>
  canRerun(data) &&
  data.metadata?.kind !== 'trajectory' &&
  !!studyOf(data)?.axes.some((axis) => axis.column === column);

/** The measure that a map shows, if it can be had without integrating. */
export function loneMeasure(data: Dataset, { chart, color }: Choice): string | undefined {
  const study = chart === 'map' && data.metadata?.kind === 'sweep' ? studyOf(data) : undefined;
  return study && withoutTrajectories(study, color) ? color : undefined;
}

/** The sweep files that make what the state asks for, coarse and then sharp. Only the slice on view is run. */
export function passesFor(data: Dataset, choice: Choice, state: PageState): SweepDocument[] {
  const isQuick = ['trajectory', 'branches', 'bifurcation-map'].includes(data.metadata?.kind ?? '');
  const documents = (isQuick ? [SHARP] : PASSES).map((most) => documentFor(data, choice, state, most));
  return documents.filter((document, i) => JSON.stringify(document) !== JSON.stringify(documents[i + 1]));
}

function documentFor(data: Dataset, choice: Choice, { view, set, zoom }: PageState, most: typeof SHARP): SweepDocument {
  const study = studyOf(data) as Study;
  const free = study.axes.filter(({ column }) => !choice.sliced.includes(column));
  const dense = free.filter(({ count = Infinity }) => count > LEAST_ZOOMED / 4).length;
  const mostAlong = dense <= 1 ? most.line : Math.round(most.map ** (2 / dense));

  function axisFor({ column, from, to, count, scale, values, isDate, distribution }: Axis): AxisDocument {
    // An axis stays one of dates only while it is written in them.
    const written = (value: number): Value =>
      (isDate && Number.isInteger(value) && dateText(value, study.model.origin)) || value;
    const stored = findAxis(data, column);
    if (stored && choice.sliced.includes(column)) return [stored.values[slicePosition(stored, view)]];
    if (distribution) {
      const { name, ...shape } = distribution;
      return { distribution: name, ...shape } as AxisDocument;
    }
    const range = zoom.get(column);
    if (values && !range) return values.map(written);
    const wanted = count && (range ? Math.max(count, LEAST_ZOOMED) : count);
    const isLog = scale === 'log' || (stored?.isLog && (range?.[0] ?? 0) > 0);
    return {
      from: written(range?.[0] ?? from),
      to: written(range?.[1] ?? to),
      ...(wanted && { count: Math.min(wanted, mostAlong) }),
      ...(isLog && { scale: 'log' }),
    };
  }

  const cases = data.grid?.find(({ labels, name }) => labels && choice.sliced.includes(name));
  const oneCase = (row: number): SweepDocument['cases'] => {
    const columns = Object.entries(study.document.cases as Record<string, string[]>);
    return Object.fromEntries(columns.map(([name, cells]) => [name, [cells[row]]]));
  };
  const document = cases
    ? { ...study.document, cases: oneCase(cases.values[slicePosition(cases, view)] - 1) }
    : study.document;
  return studyFrom(document, {
    set: Object.fromEntries(set),
    sweep: study.axes.length > 0 ? Object.fromEntries(study.axes.map((axis) => [axis.name, axisFor(axis)])) : undefined,
    sample: study.sample && { ...study.sample, count: Math.min(study.sample.count, most.sample) },
  }).document;
}

/** The parameters and initial values that set one row apart. */
export function inputsOfRow(data: Dataset, row: number): Map<string, number> {
  const values = new Map(readRow(data, row));
  const inputs = sweptInputs(data).map(({ name, column }) => [name, Number(values.get(column))] as const);
  return new Map(inputs.filter(([, value]) => Number.isFinite(value)));
}

/** A sweep file for just that run. */
export function runDocument(data: Dataset, { set, run = new Map() }: PageState): SweepDocument {
  const { document } = studyOf(data) as Study;
  const { sweep: _sweep, sample: _sample, cases: _cases, measures: _measures, ...model } = document;
  return studyFrom(model, { set: Object.fromEntries([...set, ...run]) }).document;
}
