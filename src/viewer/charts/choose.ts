import { daysOf } from '../../model/dated-values.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import { suggest } from '../../model/suggest.ts';
import type { BasinsMetadata, FitMetadata } from '../../results/kinds.ts';
import { isOfTime } from '../data/asked-outputs.ts';
import { findAxis, findColumn, namesOf, type Outline, outcomeOf, studyOf, variedAxes } from '../data/dataset.ts';
import { FEW_VALUES, hasQuantiles, numericAxes, statesOf, thresholdColumn } from '../data/roles.ts';
import { CHARTS, type ChartName, namesAsked, type View } from '../view.ts';
import { type Channels, channelsOf } from './channels.ts';

/** A view with its gaps filled and its names checked. */
export interface Choice extends Channels {
  chart: ChartName;
  /** The axes of which one slice is drawn. */
  sliced: string[];
}

const MOST_BARS = 40;

/** The charts that suit a result, the best first. */
export function chartsFor(outline: Outline): ChartName[] {
  const axes = numericAxes(outline);
  const has = (...names: string[]): boolean => names.every((name) => findColumn(outline, name));
  const kind = outline.metadata?.kind;
  if (kind === 'trajectory' && has('t'))
    return statesOf(outline).length > 1 && !hasQuantiles(outline) ? ['series', 'phase'] : ['series'];
  if (kind === 'branches' && has('branch', 'stability')) return ['bifurcation'];
  if (kind === 'bifurcation-map' && has('curve', 'type', 'sense', 'point', 'stable')) return ['bifurcation'];
  if (kind === 'orbit') return ['orbit'];
  if (kind === 'sensitivity' && has('measure', 'parameter')) return ['tornado'];
  if (kind === 'basins' && has('attractor')) {
    const { fractions } = outline.metadata as BasinsMetadata;
    return [...(fractions ? ['fractions' as const] : []), 'basins', 'scatter'];
  }
  if (kind === 'fit' && studyOf(outline))
    return ['fit', 'profiles', ...((outline.metadata as FitMetadata).posterior ? ['pairs' as const] : []), 'scatter'];
  if (!outline.grid) return ['scatter'];
  if (axes.length === 0)
    return outline.rows > MOST_BARS ? ['scatter'] : outline.rows > 1 ? ['bars', 'scatter'] : ['bars'];
  if (axes.length === 1) return ['curves', 'scatter'];
  const isMap = axes.filter(({ count }) => count > FEW_VALUES).length !== 1;
  return isMap ? ['map', 'curves', 'scatter'] : ['curves', 'map', 'scatter'];
}

export function choose(outline: Outline, view: View): Choice {
  const charts = chartsFor(outline);
  const { chart = charts[0] } = view;
  if (chart === 'flow' && studyOf(outline)) return { chart, x: [], y: [], sliced: [] };
  if (chart === 'pairs' && charts.includes('fit') && !charts.includes(chart))
    throw new InputError(
      `this fit has no posterior draws to pair. Fit again with ${flag('posterior')} 2000.`,
      atOption('chart'),
    );
  if (!charts.includes(chart)) {
    const why = CHARTS.includes(chart) ? `"${chart}" does not suit this result` : `there is no chart "${chart}"`;
    throw new InputError(`${why}. Choose from: ${charts.join(', ')}.`, atOption('chart'));
  }
  refuseUnrecorded(outline, view);
  const channels = channelsOf(outline, view, chart);
  const drawn = [...channels.x, ...channels.y, channels.group];
  if (drawn.slice(0, -1).includes(undefined) || (channels.y.length === 0 && chart !== 'fractions'))
    throw new InputError('the table has too few columns of numbers to draw.');
  const isSliced = chart === 'map' || chart === 'curves' || (chart === 'basins' && numericAxes(outline).length > 1);
  const sliced = isSliced ? variedAxes(outline).flatMap(({ name }) => (drawn.includes(name) ? [] : name)) : [];
  for (const [name, value] of Object.entries(view.at ?? {})) {
    if (!sliced.includes(name)) {
      const hint = sliced.length > 0 ? `Choose from: ${sliced.join(', ')}.` : 'This chart has none.';
      throw new InputError(`"${name}" is not an axis that can be fixed in this chart. ${hint}`, atOption('at'));
    }
    const { labels, origin } = findAxis(outline, name) ?? {};
    if (!labels?.includes(`${value}`) && (`${value}`.trim() === '' || !Number.isFinite(daysOf(value, origin))))
      throw new InputError(`"${value}" is not a value of ${name}.${suggest(`${value}`, labels ?? [])}`, atOption('at'));
  }
  return { chart, ...channels, sliced };
}

/** A `define`, an input or an output is in a table only if `simulate` was asked for it. */
function refuseUnrecorded(outline: Outline, view: View): void {
  const study = studyOf(outline);
  const name = study && namesAsked(view).find((one) => isOfTime(study, one) && !findColumn(outline, one));
  if (name === undefined || ['sensitivity', 'fit'].includes(outline.metadata?.kind ?? '')) return;
  const fix =
    outline.metadata?.kind === 'trajectory'
      ? `Draw the sweep file itself, or run "episweep simulate" again with ${flag('output')} ${name}.`
      : `Draw the sweep file with ${flag('chart')} series, or add a measure such as max(${name}).`;
  throw new InputError(`"${name}" changes in time, and this table does not hold it. ${fix}`);
}

/** The columns that a chart reads. */
export function columnsDrawn(outline: Outline, { chart, x, y, color }: Choice): string[] {
  const all = namesOf(outline.columns);
  if (!['map', 'curves', 'scatter', 'basins', 'fractions'].includes(chart)) return all;
  const extras = [thresholdColumn(outline), outcomeOf(outline)?.column.name, color === 'attractor' && 'time_to_arrive'];
  return all.filter((name) => [...x, ...y, color, ...extras].includes(name));
}
