import { InputError } from '../../model/errors.ts';
import { REPRODUCTION_NUMBER } from '../../model/read-measures.ts';
import { suggest } from '../../model/suggest.ts';
import type { BasinsMetadata, BranchesMetadata, OrbitMetadata } from '../../results/kinds.ts';
import { findAxis, findColumn, type GridAxis, type Outline, outcomeOf, studyOf } from '../data/dataset.ts';
import { CHARTS, type ChartName, type View } from '../view.ts';

/** A view with its gaps filled and its names checked. */
export interface Choice {
  chart: ChartName;
  x: string[];
  y: string[];
  color?: string;
  /** The axis that has a curve for each of its values. */
  group?: string;
  /** The axes of which one slice is drawn. */
  sliced: string[];
}

/** An axis with no more values than this reads better as a curve for each than as a map. */
export const FEW_VALUES = 8;
const [MOST_PANELS, MOST_BARS] = [12, 40];

const variedAxes = ({ grid = [] }: Outline): GridAxis[] => grid.filter(({ count }) => count > 1);
const numericAxes = (outline: Outline): GridAxis[] => variedAxes(outline).filter(({ labels }) => !labels);
const numericColumns = ({ columns }: Outline): string[] =>
  columns.flatMap(({ name, categories }) => (categories ? [] : name));

/** The charts that suit a result, the best first. */
export function chartsFor(outline: Outline): ChartName[] {
  const axes = numericAxes(outline);
  const has = (...names: string[]): boolean => names.every((name) => findColumn(outline, name));
  const kind = outline.metadata?.kind;
  if (kind === 'trajectory' && has('t')) return statesOf(outline).length > 1 ? ['series', 'phase'] : ['series'];
  if (kind === 'branches' && has('branch', 'stability')) return ['bifurcation'];
  if (kind === 'orbit') return ['orbit'];
  if (kind === 'sensitivity' && has('measure', 'parameter')) return ['tornado'];
  if (kind === 'basins' && has('attractor')) {
    const { fractions } = outline.metadata as BasinsMetadata;
    return [...(fractions ? ['fractions' as const] : []), 'basins', 'scatter'];
  }
  if (!outline.grid) return ['scatter'];
  if (axes.length === 0)
    return outline.rows > MOST_BARS ? ['scatter'] : outline.rows > 1 ? ['bars', 'scatter'] : ['bars'];
  if (axes.length === 1) return ['curves', 'scatter'];
  const isMap = axes.filter(({ count }) => count > FEW_VALUES).length !== 1;
  return isMap ? ['map', 'curves', 'scatter'] : ['curves', 'map', 'scatter'];
}

/** The columns that vary from run to run by design. */
export function inputsOf(outline: Outline): string[] {
  if (outline.grid && numericAxes(outline).length > 0) return numericAxes(outline).map(({ name }) => name);
  const study = studyOf(outline);
  const all = [...(outline.metadata?.sweep ?? []), ...(study?.cases?.axes ?? [])].map(({ column }) => column);
  return all.filter((name) => findColumn(outline, name));
}

export const statesOf = (outline: Outline): string[] =>
  studyOf(outline)?.model.states.filter((name) => findColumn(outline, name)) ?? [];

const measuresOf = (outline: Outline): string[] =>
  studyOf(outline)?.measures.flatMap(({ name }) => (findColumn(outline, name) ? name : [])) ?? [];

/** The column that holds R0, which may be a formula of the user's own. */
export function thresholdColumn(outline: Outline): string | undefined {
  const measures = studyOf(outline)?.measures ?? [];
  const found =
    measures.find(({ value }) => value === REPRODUCTION_NUMBER) ?? measures.find(({ name }) => /^R_?0$/.test(name));
  return found && findColumn(outline, found.name)?.name;
}

/** The state that an epidemiologist would look at first. */
function leadingState(outline: Outline): string {
  const infected = studyOf(outline)?.model.infected.filter((name) => findColumn(outline, name)) ?? [];
  return (
    infected.find((name) => /^i/i.test(name)) ?? infected[0] ?? statesOf(outline)[0] ?? numericColumns(outline).at(-1)
  );
}

export const namesIn = ({ grid = [], columns }: Outline): string[] => [...grid, ...columns].map(({ name }) => name);

/** Names typed with commas between them. A state's name also finds its column of initial values. */
function named(
  typed: string | undefined,
  flag: string,
  known: readonly string[],
  what = 'a column',
): string[] | undefined {
  if (typed === undefined) return undefined;
  return (known.includes(typed) ? [typed] : typed.split(',').map((part) => part.trim())).map((name) => {
    const found = [name, `initial_${name}`].find((candidate) => known.includes(candidate));
    if (found !== undefined) return found;
    const list = known.slice(0, 40).join(', ') + (known.length > 40 ? ', ...' : '');
    const hint = suggest(name, known) || (list && ` Choose from: ${list}.`);
    throw new InputError(`"${name}" is not ${what} that this chart can use.${hint}`, { file: flag });
  });
}

export function choose(outline: Outline, view: View): Choice {
  const charts = chartsFor(outline);
  const { chart = charts[0] } = view;
  if (!charts.includes(chart)) {
    const why = CHARTS.includes(chart) ? `"${chart}" does not suit this result` : `there is no chart "${chart}"`;
    throw new InputError(`${why}. Choose from: ${charts.join(', ')}.`, { file: '--chart' });
  }
  const channels = channelsOf(outline, view, chart);
  const drawn = [...channels.x, ...channels.y, channels.group];
  if (drawn.slice(0, -1).includes(undefined) || (channels.y.length === 0 && chart !== 'fractions'))
    throw new InputError('the table has too few columns of numbers to draw.');
  const isSliced = chart === 'map' || chart === 'curves' || (chart === 'basins' && numericAxes(outline).length > 1);
  const sliced = isSliced ? variedAxes(outline).flatMap(({ name }) => (drawn.includes(name) ? [] : name)) : [];
  for (const [name, value] of Object.entries(view.at ?? {})) {
    if (!sliced.includes(name)) {
      const hint = sliced.length > 0 ? `Choose from: ${sliced.join(', ')}.` : 'This chart has none.';
      throw new InputError(`"${name}" is not an axis that is left to slice. ${hint}`, { file: '--at' });
    }
    const labels = findAxis(outline, name)?.labels;
    if (!labels?.includes(`${value}`) && (`${value}`.trim() === '' || !Number.isFinite(Number(value))))
      throw new InputError(`"${value}" is not a value of ${name}.${suggest(`${value}`, labels ?? [])}`, {
        file: '--at',
      });
  }
  return { chart, ...channels, sliced };
}

type Channels = Pick<Choice, 'x' | 'y' | 'color' | 'group'>;

function channelsOf(outline: Outline, view: View, chart: ChartName): Channels {
  const numbers = numericColumns(outline);
  const listed = (known = numbers): string[] | undefined =>
    named(view.y, '--y', known) ?? named(view.column, '--column', known);
  switch (chart) {
    case 'map':
      return mapChannels(outline, view);
    case 'basins':
      if (numericAxes(outline).length > 1)
        return { ...mapChannels(outline, view), color: colorOf(outline, view) ?? 'attractor' };
      return scatterChannels(outline, view);
    case 'curves':
      return curveChannels(outline, view);
    case 'scatter':
      return scatterChannels(outline, view);
    case 'bars':
      return { x: [], y: listed() ?? outputsOf(outline).filter((name) => numbers.includes(name)) };
    case 'series':
      return { x: ['t'], y: listed() ?? statesOf(outline) };
    case 'phase': {
      const [states, leading] = [statesOf(outline), leadingState(outline)];
      const y = named(view.y, '--y', states, 'a state');
      const x = named(view.x, '--x', states, 'a state') ?? [states.find((name) => name !== y?.[0]) as string];
      return { x, y: y ?? [[leading, ...states].find((name) => name !== x[0]) as string] };
    }
    case 'bifurcation':
    case 'orbit': {
      const { parameter, variable } = outline.metadata as Partial<
        Omit<OrbitMetadata, 'kind'> & Omit<BranchesMetadata, 'kind'>
      >;
      const y = variable && numbers.includes(variable) ? variable : leadingState(outline);
      const x = named(view.x, '--x', numbers) ?? [parameter && numbers.includes(parameter) ? parameter : numbers[0]];
      return { x: x.slice(0, 1), y: listed() ?? [y] };
    }
    case 'fractions':
      return { x: [], y: [] };
    case 'tornado': {
      const measures = [...(findColumn(outline, 'measure')?.categories ?? [])];
      return { x: [], y: named(view.column, '--column', measures, 'a measure') ?? measures.slice(0, 4) };
    }
  }
}

const outputsOf = (outline: Outline): string[] =>
  (measuresOf(outline).length > 0 ? measuresOf(outline) : statesOf(outline)).slice(0, MOST_PANELS);

function colorOf(outline: Outline, view: View): string | undefined {
  const known = outline.columns.map(({ name }) => name);
  const [color, ...others] = named(view.column, '--column', known) ?? [];
  if (others.length > 0) throw new InputError('this chart is coloured by just one column.', { file: '--column' });
  return color;
}

function mapChannels(outline: Outline, view: View): Channels {
  const rank = ({ name, count }: GridAxis): number =>
    Number(count <= FEW_VALUES) + (outline.metadata?.kind === 'basins' && !name.startsWith('initial_') ? 2 : 0);
  const axes = numericAxes(outline)
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ name }) => name);
  const [askedX, askedY] = [
    named(view.x, '--x', axes, 'a swept axis')?.[0],
    named(view.y, '--y', axes, 'a swept axis')?.[0],
  ];
  const x = askedX ?? (axes.find((name) => name !== askedY) as string);
  if (askedY === x) throw new InputError(`"${x}" cannot be on both axes.`, { file: '--y' });
  const y = askedY ?? (axes.find((name) => name !== x) as string);
  return { x: [x], y: [y], color: colorOf(outline, view) ?? measuresOf(outline)[0] ?? leadingState(outline) };
}

function curveChannels(outline: Outline, view: View): Channels {
  const axes = numericAxes(outline).toSorted((a, b) => Number(a.count <= FEW_VALUES) - Number(b.count <= FEW_VALUES));
  const [x] = named(
    view.x,
    '--x',
    axes.map(({ name }) => name),
    'a swept axis',
  ) ?? [axes[0].name];
  const others = variedAxes(outline).filter(({ name }) => name !== x);
  const asked = others.find(({ name }) => name === view.y);
  const known = outline.columns.map(({ name }) => name);
  const y = (asked ? undefined : named(view.y, '--y', known)) ?? named(view.column, '--column', known);
  const isPinned = ({ name }: GridAxis): boolean => Object.hasOwn(view.at ?? {}, name);
  const group = asked ?? others.find((axis) => axis.count <= FEW_VALUES && !isPinned(axis));
  return { x: [x], y: y ?? outputsOf(outline), group: group?.name };
}

function scatterChannels(outline: Outline, view: View): Channels {
  const numbers = [...(outline.grid ?? []).map(({ name }) => name), ...numericColumns(outline)];
  const inputs = inputsOf(outline).length > 0 ? inputsOf(outline) : numbers.slice(0, 2);
  const isBasins = outline.metadata?.kind === 'basins';
  const known = (flag: string, typed?: string): string[] | undefined =>
    named(typed && isBasins && inputs.includes(`initial_${typed}`) ? `initial_${typed}` : typed, flag, numbers);
  const [x, y, color] = [known('--x', view.x), known('--y', view.y), colorOf(outline, view)];
  const output = isBasins ? 'attractor' : outline.metadata && (measuresOf(outline)[0] ?? leadingState(outline));
  const shown = color ?? output;
  const isText = shown === undefined || findColumn(outline, shown)?.categories !== undefined;
  // With more than two inputs, a panel for each shows more than one pair of them does.
  if (!y && !isText && (inputs.length !== 2 || (x && !inputs.includes(x[0]))))
    return { x: x ?? inputs.slice(0, MOST_PANELS), y: [shown] };
  const across = x ?? [inputs.find((name) => name !== y?.[0]) ?? inputs[0]];
  const second = [...inputs, ...(isBasins ? ['time_to_arrive'] : []), ...numbers].find(
    (name) => !across.includes(name) && numbers.includes(name),
  );
  const up = y ?? [second as string];
  return { x: across, y: up, color: color ?? (isText || inputs.includes(up[0]) ? output : undefined) };
}

/** The columns that a chart reads. */
export function columnsDrawn(outline: Outline, { chart, x, y, color }: Choice): string[] {
  const all = outline.columns.map(({ name }) => name);
  if (!['map', 'curves', 'scatter', 'basins', 'fractions'].includes(chart)) return all;
  const extras = [thresholdColumn(outline), outcomeOf(outline)?.column.name, color === 'attractor' && 'time_to_arrive'];
  return all.filter((name) => [...x, ...y, color, ...extras].includes(name));
}
