import { InputError } from '../../model/errors.ts';
import { atOption } from '../../model/option-names.ts';
import { suggest } from '../../model/suggest.ts';
import type { BifurcationMapMetadata, OrbitMetadata } from '../../results/kinds.ts';
import { findColumn, type GridAxis, namesOf, type Outline, studyOf, variedAxes } from '../data/dataset.ts';
import {
  FEW_VALUES,
  inputsOf,
  leadingState,
  measuresOf,
  numericAxes,
  numericColumns,
  outputColumns,
  statesOf,
} from '../data/roles.ts';
import type { ChartName, View } from '../view.ts';

/** Which columns go where. Several along one side make a curve or a panel each. */
export interface Channels {
  x: string[];
  y: string[];
  color?: string;
  /** The axis that has a curve for each of its values. */
  group?: string;
}

const [MOST_PANELS, MOST_PAIRED] = [12, 6];

/** Names typed with commas between them. A state's name also finds its column of initial values. */
function named(typed: string | undefined, option: string, known: string[], what = 'a column'): string[] | undefined {
  if (typed === undefined) return undefined;
  return (known.includes(typed) ? [typed] : typed.split(',').map((part) => part.trim())).map((name) => {
    const found = [name, `initial_${name}`].find((candidate) => known.includes(candidate));
    if (found !== undefined) return found;
    const list = known.slice(0, 40).join(', ') + (known.length > 40 ? ', ...' : '');
    const hint = suggest(name, known) || (list && ` Choose from: ${list}.`);
    throw new InputError(`"${name}" is not ${what} that this chart can use.${hint}`, atOption(option));
  });
}

export function channelsOf(outline: Outline, view: View, chart: ChartName): Channels {
  const numbers = numericColumns(outline);
  const listed = (known = numbers, what?: string): string[] | undefined =>
    named(view.y, 'y', known, what) ?? named(view.column, 'column', known, what);
  if (chart === 'bifurcation' && outline.metadata?.kind === 'bifurcation-map') {
    const [first, second] = (outline.metadata as BifurcationMapMetadata).parameters;
    const [x, y] = [named(view.x, 'x', numbers)?.[0], listed()?.[0]];
    return { x: [x ?? (y === first ? second : first)], y: [y ?? (x === second ? first : second)] };
  }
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
    case 'bars': {
      const outputs = outputsOf(outline).filter((name) => numbers.includes(name));
      return { x: [], y: listed() ?? (outputs.length > 0 ? outputs : numbers.slice(0, MOST_PANELS)) };
    }
    case 'fit': {
      const series = namesOf(studyOf(outline)?.data ?? []);
      return { x: ['t'], y: listed(series, 'a data series') ?? series };
    }
    case 'profiles':
      return { x: [], y: listed(inputsOf(outline), 'a fitted parameter') ?? inputsOf(outline) };
    case 'pairs':
      return { x: [], y: listed() ?? inputsOf(outline).slice(0, MOST_PAIRED) };
    case 'series':
      return { x: ['t'], y: listed() ?? [...statesOf(outline), ...outputColumns(outline)] };
    case 'phase': {
      const [states, leading] = [statesOf(outline), leadingState(outline)];
      const y = named(view.y, 'y', states, 'a state');
      const x = named(view.x, 'x', states, 'a state') ?? [states.find((name) => name !== y?.[0]) as string];
      return { x, y: y ?? [[leading, ...states].find((name) => name !== x[0]) as string] };
    }
    case 'bifurcation':
    case 'orbit': {
      const { parameter, variable } = outline.metadata as Partial<OrbitMetadata>;
      const y = variable && numbers.includes(variable) ? variable : leadingState(outline);
      const x = named(view.x, 'x', numbers) ?? [parameter && numbers.includes(parameter) ? parameter : numbers[0]];
      return { x: x.slice(0, 1), y: listed() ?? [y] };
    }
    case 'flow':
    case 'fractions':
      return { x: [], y: [] };
    case 'tornado': {
      const measures = [...(findColumn(outline, 'measure')?.categories ?? [])];
      return { x: [], y: named(view.column, 'column', measures, 'a measure') ?? measures.slice(0, 4) };
    }
  }
}

const outputsOf = (outline: Outline): string[] =>
  (measuresOf(outline).length > 0 ? measuresOf(outline) : statesOf(outline)).slice(0, MOST_PANELS);

function colorOf(outline: Outline, view: View): string | undefined {
  const [color, ...others] = named(view.column, 'column', namesOf(outline.columns)) ?? [];
  if (others.length > 0) throw new InputError('this chart is coloured by just one column.', atOption('column'));
  return color;
}

function mapChannels(outline: Outline, view: View): Channels {
  const rank = ({ name, count }: GridAxis): number =>
    Number(count <= FEW_VALUES) + (outline.metadata?.kind === 'basins' && !name.startsWith('initial_') ? 2 : 0);
  const axes = namesOf(numericAxes(outline).toSorted((a, b) => rank(a) - rank(b)));
  const askedX = named(view.x, 'x', axes, 'a swept axis')?.[0];
  const askedY = named(view.y, 'y', axes, 'a swept axis')?.[0];
  const x = askedX ?? (axes.find((name) => name !== askedY) as string);
  if (askedY === x) throw new InputError(`"${x}" cannot be on both axes.`, atOption('y'));
  const y = askedY ?? (axes.find((name) => name !== x) as string);
  return { x: [x], y: [y], color: colorOf(outline, view) ?? measuresOf(outline)[0] ?? leadingState(outline) };
}

function curveChannels(outline: Outline, view: View): Channels {
  const axes = numericAxes(outline).toSorted((a, b) => Number(a.count <= FEW_VALUES) - Number(b.count <= FEW_VALUES));
  const [x] = named(view.x, 'x', namesOf(axes), 'a swept axis') ?? [axes[0].name];
  const others = variedAxes(outline).filter(({ name }) => name !== x);
  const asked = others.find(({ name }) => name === view.y);
  const known = namesOf(outline.columns);
  const y = (asked ? undefined : named(view.y, 'y', known)) ?? named(view.column, 'column', known);
  const isPinned = ({ name }: GridAxis): boolean => Object.hasOwn(view.at ?? {}, name);
  const group = asked ?? others.find((axis) => axis.count <= FEW_VALUES && !isPinned(axis));
  return { x: [x], y: y ?? outputsOf(outline), group: group?.name };
}

function scatterChannels(outline: Outline, view: View): Channels {
  const numbers = [...namesOf(outline.grid ?? []), ...numericColumns(outline)];
  const inputs = inputsOf(outline).length > 0 ? inputsOf(outline) : numbers.slice(0, 2);
  const isBasins = outline.metadata?.kind === 'basins';
  const known = (option: string, typed?: string): string[] | undefined =>
    named(typed && isBasins && inputs.includes(`initial_${typed}`) ? `initial_${typed}` : typed, option, numbers);
  const [x, y, color] = [known('x', view.x), known('y', view.y), colorOf(outline, view)];
  const output = isBasins ? 'attractor' : outline.metadata && (measuresOf(outline)[0] ?? leadingState(outline));
  const shown = color ?? output;
  const isText = shown === undefined || findColumn(outline, shown)?.categories !== undefined;
  // With more than two inputs, a panel for each shows more than one pair of them does.
  if (!y && !isText && (inputs.length !== 2 || (x && !inputs.includes(x[0]))))
    return { x: x ?? inputs.slice(0, MOST_PANELS), y: [shown] };
  const across = x ?? [inputs.find((name) => name !== y?.[0]) ?? inputs[0]];
  const candidates = [...inputs, ...(isBasins ? ['time_to_arrive'] : []), ...numbers];
  const second = candidates.find((name) => !across.includes(name) && numbers.includes(name));
  const up = y ?? [second as string];
  return { x: across, y: up, color: color ?? (isText || inputs.includes(up[0]) ? output : undefined) };
}
