import { dateText } from '../../model/dated-values.ts';
import { type Choice, chartsFor } from '../charts/choose.ts';
import { slicePosition } from '../charts/slice.ts';
import { type Dataset, findAxis, findColumn, type GridAxis, namesOf, studyOf } from '../data/dataset.ts';
import { inputsOf, numericAxes, numericColumns, outputColumns, statesOf } from '../data/roles.ts';
import type { Figure } from '../draw/figure.ts';
import { nameText } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import type { Channel, ChartName, View } from '../view.ts';
import { type Child, fill, html, richText } from './dom.ts';
import { checkbox, labelled, select, slider, sliderRow } from './inputs.ts';

const CHART_TITLES: Record<ChartName, string> = {
  map: 'Map',
  curves: 'Curves',
  scatter: 'Scatter',
  bars: 'Bars',
  fit: 'Fit to the data',
  profiles: 'Profile likelihoods',
  pairs: 'Pairs of draws',
  series: 'Time series',
  phase: 'Phase portrait',
  bifurcation: 'Bifurcation diagram',
  orbit: 'Orbit diagram',
  basins: 'Basins',
  fractions: 'Basin fractions',
  tornado: 'Tornado',
  flow: 'Flow diagram',
};

export interface ViewEvents {
  /** For a change that makes other controls out of date. */
  replace(view: View): void;
  adjust(change: View): void;
}

/** The names that each menu of a chart offers. */
function menusOf(data: Dataset, { chart }: Choice): Partial<Record<'x' | 'y' | 'column', string[]>> {
  const [all, numbers, axes] = [namesOf(data.columns), numericColumns(data), namesOf(numericAxes(data))];
  const states = statesOf(data);
  const scatter = { x: [...axes, ...numbers], y: [...axes, ...numbers], column: all };
  const along = numbers.filter((name) => name !== 'branch');
  const menus: Record<ChartName, ReturnType<typeof menusOf>> = {
    map: { x: axes, y: axes, column: all },
    basins: axes.length > 1 ? { x: axes, y: axes, column: all } : scatter,
    curves: { x: axes, column: all },
    scatter,
    bars: { column: numbers },
    fit: { column: namesOf(studyOf(data)?.data ?? []) },
    profiles: { column: inputsOf(data) },
    pairs: {},
    series: { column: [...states, ...outputColumns(data)] },
    phase: { x: states, y: states },
    bifurcation: { x: along, y: along },
    orbit: { y: states },
    fractions: {},
    flow: {},
    tornado: { column: [...(findColumn(data, 'measure')?.categories ?? [])] },
  };
  return menus[chart];
}

interface Offer {
  /** For a map whose axes are chosen before it is computed. */
  hasFixedAxes: boolean;
  /** Columns that would be computed if they were asked for. */
  more: string[];
}

export function chartControls(
  data: Dataset,
  currentView: () => View,
  choice: Choice,
  events: ViewEvents,
  { hasFixedAxes, more }: Offer,
): Child[] {
  const { replace, adjust } = events;
  const view = currentView();
  const charts = hasFixedAxes ? [] : [...new Set([...chartsFor(data), choice.chart])];
  const menus = hasFixedAxes ? {} : menusOf(data, choice);
  if (menus.column) menus.column = [...new Set([...more, ...menus.column])];
  const isColored = ['map', 'basins', 'scatter'].includes(choice.chart);
  const colors = choice.color === undefined ? [] : [choice.color];
  const chosen = { x: choice.x, y: choice.y, column: isColored ? colors : choice.y };
  const titles = { x: 'Across', y: 'Up', column: isColored ? 'Colour' : 'Show' };

  function pick(key: 'x' | 'y' | 'column', name: string | undefined): void {
    const channel = key === 'column' ? (isColored ? 'color' : 'y') : key;
    const fresh = { [`${channel}Range`]: undefined, [`${channel}Scale`]: undefined, [`${channel}Label`]: undefined };
    const other = key === 'x' ? 'y' : 'x';
    const isSwap = key !== 'column' && menus[other] && chosen[other].length === 1 && chosen[other][0] === name;
    const swapped = isSwap ? { [other]: chosen[key][0], xRange: undefined, yRange: undefined } : {};
    const at = Object.fromEntries(Object.entries(currentView().at ?? {}).filter(([axis]) => axis !== name));
    const cleared = key === 'column' && !isColored ? { y: undefined } : {};
    replace({ ...currentView(), ...fresh, ...cleared, [key]: name, ...swapped, at });
  }
  const menu = (key: 'x' | 'y' | 'column'): Child => {
    const names = menus[key];
    if (!names || names.length < 2) return undefined;
    const isOne = chosen[key].length === 1;
    const hasDefault = !isOne || (key === 'column' && !isColored);
    const options = names.map((name): [string, string] => [name, name]);
    if (hasDefault)
      options.unshift([
        '',
        key === 'column' && !isColored ? '(the usual)' : chosen[key].length > 0 ? '(several)' : '(none)',
      ]);
    const onChange = (name: string): void => pick(key, name || undefined);
    return labelled(titles[key], select(key, options, isOne ? chosen[key][0] : '', onChange));
  };
  const logBox = (channel: Channel, label: string): Child =>
    checkbox(`log-${channel}`, label, false, (isLog) => adjust({ [`${channel}Scale`]: isLog ? 'log' : 'linear' }));
  const isNumeric = choice.color !== undefined && !findColumn(data, choice.color)?.categories;

  const kinds = charts.map((name) => [name, CHART_TITLES[name]] as const);
  const setChart = (chart: string): void => replace({ chart: chart as ChartName, title: view.title });
  const contours = checkbox('contours', 'contours', view.contours !== false, (contours) => adjust({ contours }));
  return [
    html('h2', {}, 'Chart'),
    charts.length > 1 && labelled('Kind', select('chart', kinds, choice.chart, setChart)),
    menu('column'),
    menu('x'),
    menu('y'),
    html(
      'div',
      { class: 'checks' },
      choice.chart !== 'tornado' && logBox('x', 'log across'),
      !['tornado', 'bars', 'fractions'].includes(choice.chart) && logBox('y', 'log up'),
      isNumeric && logBox('color', 'log colour'),
      isNumeric && choice.chart === 'map' && contours,
    ),
    ...sliceSliders(data, view, choice, adjust),
  ];
}

/** A chart may choose a log scale by itself, so the boxes follow the figure. */
export function tickLogBoxes({ panels, colorBar }: Figure): void {
  const panel = panels.at(0)?.panel;
  for (const [channel, axis] of Object.entries({ x: panel?.x, y: panel?.y, color: colorBar })) {
    const box = document.querySelector<HTMLInputElement>(`#log-${channel}`);
    if (box) box.checked = axis?.isLog === true;
  }
}

/** A slider for each axis beyond those that are drawn. */
function sliceSliders(data: Dataset, view: View, { sliced }: Choice, adjust: ViewEvents['adjust']): Child[] {
  const at = new Map(Object.entries(view.at ?? {}));
  const rows = sliced.map((name) => {
    const axis = findAxis(data, name) as GridAxis;
    const shown = html('output');
    const describe = (position: number): void => {
      const text = axis.labels?.[position] ?? dateText(axis.values[position], axis.origin);
      fill(shown, richText(text ?? formatValue(axis.values[position])));
      input.setAttribute('aria-valuetext', text ?? `${axis.values[position]}`);
    };
    const start = slicePosition(axis, view);
    const attributes = {
      id: `slice-${name}`,
      min: 0,
      max: axis.values.length - 1,
      step: 1,
      'aria-label': name,
      'data-slice': name,
    };
    const input = slider(attributes, start, (position) => {
      describe(position);
      adjust({ at: Object.fromEntries(at.set(name, axis.values[position])) });
    });
    describe(start);
    return sliderRow([richText(nameText(name))], [shown], input);
  });
  return rows.length > 0 ? [html('h3', {}, 'Slice'), ...rows] : [];
}
