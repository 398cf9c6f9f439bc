import { type Study, studyFrom } from '../../model/study.ts';
import type { ResultMetadata } from '../../results/metadata.ts';
import type { Column } from '../../results/table.ts';
import type { ModelCurves } from './model-curves.ts';
import type { Timeline } from './timelines.ts';

/** One axis of a grid of rows. A table of cases counts as one. */
export interface GridAxis {
  /** Its column. */
  name: string;
  /** How many values the result has along it. */
  count: number;
  /** Those that were kept, rising. Cases are numbered from 1. */
  values: number[];
  /** For cases, the name of each kept one. */
  labels?: string[];
  isLog: boolean;
  isList: boolean;
  /** Where it is sliced unless the user says otherwise. */
  home: number;
  /** Present if its values are dates: the day number from which they count. */
  origin?: number;
}

/** What is known of a result before its rows are read. */
export interface Outline {
  /** Absent if episweep did not write the file. */
  metadata?: ResultMetadata;
  /** Without those that are axes of `grid`. */
  columns: Column[];
  /** In the whole result. */
  rows: number;
  /** Present if the rows are every combination of these. The last varies fastest. */
  grid?: GridAxis[];
}

export interface DataColumn extends Column {
  values: Float64Array;
}

/** As much of a result as a chart can show, as plain data. */
export interface Dataset extends Outline {
  columns: DataColumn[];
  /** Present if rows were left out: a sentence that says which. */
  reduction?: string;
  /** How many rows of the whole result ended in each way other than with an answer. */
  failures: [label: string, rows: number][];
  /** Of the model behind some trajectories, if they all share it. */
  equilibria?: { state: Record<string, number>; stability: string }[];
  /** Of trajectories with interventions: one for each curve or band, or one for all. */
  timelines?: Timeline[];
  /** Of a fit or trajectories with data: for each series that has no column. */
  modelCurves?: ModelCurves[];
}

export type NamedValue = [name: string, value: number | string];

const studies = new WeakMap<object, Study | undefined>();

/** Undefined if the file holds no model that this version can read. Its table can still be drawn. */
export function studyOf({ metadata }: Pick<Outline, 'metadata'>): Study | undefined {
  if (!metadata) return undefined;
  if (!studies.has(metadata)) {
    try {
      studies.set(metadata, studyFrom(metadata.model));
    } catch {
      studies.set(metadata, undefined);
    }
  }
  return studies.get(metadata);
}

export const findColumn = <C extends Column>({ columns }: { columns: C[] }, name: string): C | undefined =>
  columns.find((column) => column.name === name);

export const findAxis = ({ grid }: Outline, name: string): GridAxis | undefined =>
  grid?.find((axis) => axis.name === name);

export const variedAxes = ({ grid = [] }: Outline): GridAxis[] => grid.filter(({ count }) => count > 1);

export const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);

export const cellCount = (grid: readonly GridAxis[]): number =>
  grid.reduce((cells, { values }) => cells * values.length, 1);

export const keptRows = ({ grid, columns }: Dataset): number => (grid ? cellCount(grid) : columns[0].values.length);

/** How many rows apart two neighbours along an axis are. */
export const strideOf = (grid: readonly GridAxis[], axis: GridAxis): number =>
  cellCount(grid.slice(grid.indexOf(axis) + 1));

export const positionOn = (grid: readonly GridAxis[], axis: GridAxis, row: number): number =>
  Math.floor(row / strideOf(grid, axis)) % axis.values.length;

/** A column's values, or an axis's written out for every row. */
export function valuesOf(data: Dataset, name: string): Float64Array {
  const axis = findAxis(data, name);
  if (!axis) return findColumn(data, name)?.values ?? new Float64Array(keptRows(data)).fill(Number.NaN);
  const stride = strideOf(data.grid as GridAxis[], axis);
  return new Float64Array(keptRows(data)).map((_, row) => axis.values[Math.floor(row / stride) % axis.values.length]);
}

/** The text in a row of a column of categories. */
export function categoryAt(data: Dataset, name: string, row: number): string | undefined {
  const column = findColumn(data, name);
  return column?.categories?.[column.values[row]];
}

/** Every value in a row, with text in place of a category's number. */
export function readRow(data: Dataset, row: number): NamedValue[] {
  const { grid = [], columns } = data;
  const onAxis = (axis: GridAxis): NamedValue => [axis.name, (axis.labels ?? axis.values)[positionOn(grid, axis, row)]];
  const inColumn = ({ name, categories, values }: DataColumn): NamedValue => [
    name,
    categories?.[values[row]] ?? values[row] ?? Number.NaN,
  ];
  return [...grid.map(onAxis), ...columns.map(inColumn)];
}

/** The column that says how each row ended, and for each of its categories whether that is a failure. */
export function outcomeOf<C extends Column>(
  data: Pick<Outline, 'metadata'> & { columns: C[] },
): { column: C; isFailure: boolean[] } | undefined {
  const isBasins = data.metadata?.kind === 'basins';
  const column = data.metadata && findColumn(data, isBasins ? 'attractor' : 'status');
  if (!column?.categories) return undefined;
  const fails = (label: string): boolean => (isBasins ? label === 'diverged' || label === 'undecided' : label !== 'ok');
  return { column, isFailure: column.categories.map(fails) };
}

export function nearestPosition(values: readonly number[], value: number): number {
  let [low, high] = [0, values.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return value - values[low] <= values[high] - value ? low : high;
}

/** Up to `most` of the positions 0 to `count` - 1, evenly spread, with both ends. */
export function spread(count: number, most: number): number[] {
  const kept = Math.min(count, most);
  return Array.from({ length: kept }, (_, i) => (kept === 1 ? 0 : Math.round((i * (count - 1)) / (kept - 1))));
}
