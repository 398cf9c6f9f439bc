import type { ChartAxis } from './axis.ts';
import type { Chart } from './chart.ts';
import { takesPower, withPowers } from './numbers.ts';
import { needsPowers } from './scale.ts';
import { spansOf, type Text } from './text.ts';

/** The chart with powers of ten on all its axes and in all its text, if any part needs them. */
export function inOneStyle(chart: Chart): Chart {
  const { panels, legend, colorBar, subtitle = '', notes = [], numbers = [] } = chart;
  const axes = [...panels.flatMap(({ x, y }) => [x, y]), ...(colorBar ? [colorBar] : [])];
  const labelled = [...legend, ...axes.flatMap(({ ticks = [] }) => ticks)];
  const texts = [
    subtitle,
    ...notes,
    ...panels.map(({ title = '' }) => title),
    ...labelled.map(({ label = '' }) => label),
  ];
  const values = [...numbers, ...texts.flatMap(spansOf).flatMap(({ number }) => number?.value ?? [])];
  if (!values.some((value) => takesPower(value)) && !axes.some((axis) => !axis.ticks && needsPowers(axis)))
    return chart;

  const restyled = <Item extends { label?: Text }>(item: Item): Item => ({
    ...item,
    label: item.label && withPowers(item.label),
  });
  const axisOf = <Axis extends ChartAxis>(axis: Axis): Axis => ({
    ...axis,
    hasPowers: true,
    ticks: axis.ticks?.map(restyled),
  });
  return {
    ...chart,
    panels: panels.map((one) => ({
      ...one,
      x: axisOf(one.x),
      y: axisOf(one.y),
      title: one.title && withPowers(one.title),
    })),
    legend: legend.map(restyled),
    colorBar: colorBar && axisOf(colorBar),
    subtitle: withPowers(subtitle),
    notes: notes.map(withPowers),
  };
}
