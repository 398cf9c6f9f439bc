import { compileSystem } from '../../dynamics/system.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { daysOf } from '../../model/dated-values.ts';
import { InputError } from '../../model/errors.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import { type Form, fits } from '../../results/parse-metadata.ts';
import type { ResultReader } from '../../results/read-result.ts';
import type { Control } from '../../run/control.ts';
import { type Choice, choose, columnsDrawn } from '../charts/choose.ts';
import { slicePosition } from '../charts/slice.ts';
import type { View } from '../view.ts';
import { type Dataset, type GridAxis, type Outline, spread, studyOf } from './dataset.ts';
import { reduceGrid } from './reduce-grid.ts';
import { reduceRows } from './reduce-rows.ts';
import { sweptNames } from './roles.ts';
import { keepAlong, type SourceAxis, sourceGrid } from './source-grid.ts';

/**
 * A picture needs one slice of a few columns. A page keeps every column and slice, for its controls. A redraw keeps
 * the same, but does not search for the equilibria of a phase portrait, which takes longer than the run.
 */
export type Purpose = 'picture' | 'page' | 'redraw';

const MOST_CELLS = 1 << 20;
const MOST_POINTS = 1 << 18;
const MOST_VALUES = 12 << 20;
const MOST_LABELS = 1 << 16;
const MOST_STATES_SEARCHED = 40;

/** Reads a result once, a batch at a time, and keeps what can be shown. Memory does not grow with the rows. */
export async function digest(
  reader: ResultReader,
  view: View,
  purpose: Purpose,
  control: Control = {},
): Promise<{ data: Dataset; choice: Choice }> {
  if (reader.rows === 0) throw new InputError('the table has no rows, so there is nothing to draw.');
  checkMetadata(reader.metadata);
  const axes = sourceGrid(reader);
  const outline: Outline = {
    metadata: reader.metadata,
    rows: reader.rows,
    columns: reader.columns.filter(({ name }) => !axes?.some((axis) => axis.name === name)),
    grid: axes?.map((axis) => keepAlong(axis, spread(axis.count, axis.labelAt ? MOST_LABELS : 2))),
  };
  const choice = choose(outline, view);
  const needed = columnsDrawn(outline, choice);
  const wanted = outline.columns.filter(({ name }) => purpose !== 'picture' || needed.includes(name));
  const fitting = Math.floor(MOST_VALUES / wanted.length);

  if (axes && outline.grid) {
    const drawn = [...choice.x, ...choice.y, ...(choice.group ? [choice.group] : [])];
    const pinned = new Map<string, number>();
    for (const [i, axis] of outline.grid.entries())
      if (purpose === 'picture' && choice.sliced.includes(axis.name)) pinned.set(axis.name, pin(axes[i], axis, view));
    const budget = { drawn, pinned, mostCells: Math.min(MOST_CELLS, fitting) };
    return { data: await reduceGrid(reader, axes, wanted, budget, control), choice };
  }
  const most = Math.min(fitting, reader.metadata?.kind === 'orbit' ? MOST_CELLS : MOST_POINTS);
  const data = await reduceRows(reader, wanted, most, control);
  const showsEquilibria = reader.metadata?.kind === 'trajectory' && (purpose === 'page' || choice.chart === 'phase');
  return { data: showsEquilibria ? { ...data, equilibria: sharedEquilibria(data) } : data, choice };
}

function pin(source: SourceAxis, axis: GridAxis, view: View): number {
  const asked = new Map(Object.entries(view.at ?? {})).get(axis.name);
  return source.positionOf(
    axis.labels ? axis.values[slicePosition(axis, view)] : daysOf(asked ?? axis.home, axis.origin),
  );
}

/** None if the runs differ in a parameter or a conserved total, since each would then have its own, or if events move them. */
function sharedEquilibria(data: Dataset): Dataset['equilibria'] {
  const model = studyOf(data)?.model;
  const swept = sweptNames(data);
  if (!model || model.states.length > MOST_STATES_SEARCHED || swept.some((name) => model.parameters.has(name)))
    return [];
  if (model.events.length > 0) return [];
  const system = compileSystem(model);
  if (swept.length > 0 && system.conserved.length > 0) return [];
  return findEquilibria(system).flatMap(({ state, stability, family }) => (family ? [] : { state, stability }));
}

/** JSON has no NaN, and writes it as null. */
const NUMBER = 'number or null';
const STATE: Form = { '*': NUMBER };

/** The fields that charts read. */
const FORMS = new Map<string, Form>([
  ['branches', { parameter: 'string', points: [{ type: 'string', value: NUMBER }] }],
  ['bifurcation-map', { parameters: ['string'], grid: ['integer'] }],
  ['orbit', { parameter: 'string', variable: 'string', period: NUMBER }],
  [
    'fit',
    {
      best: STATE,
      log_likelihood: 'number',
      intervals: { '*': [NUMBER] },
      profiles: { '*': [[NUMBER]] },
      measures: { '*': {} },
    },
  ],
  [
    'basins',
    {
      attractors: [{ label: 'string', fraction: NUMBER, state: STATE, 'outline?': [STATE] }],
      'equilibria?': [{ state: STATE, stability: 'string' }],
      'fractions?': { parameter: 'string', values: ['number'], byLabel: { '*': [NUMBER] } },
      'certificate?': { V: 'string', level: 'number', equilibrium: STATE },
    },
  ],
]);

/** The reader checks what all results share. This checks what each kind adds. */
function checkMetadata(metadata: ResultMetadata | undefined): void {
  if (metadata && !fits(metadata, FORMS.get(metadata.kind) ?? {}))
    throw new InputError('the metadata in this result is damaged.');
}
