import { dateText, originOf } from '../../model/dated-values.ts';
import type { FitMetadata } from '../../results/kinds.ts';
import { columnText } from '../charts/axes.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { formatValue } from '../draw/numbers.ts';
import { joined, type Text } from '../draw/text.ts';
import { button, type Child, html, richText } from './dom.ts';

/** Empty for any other result. */
export const bestFitOf = (data: Dataset | undefined): [string, number][] =>
  data?.metadata?.kind === 'fit' ? Object.entries((data.metadata as FitMetadata).best) : [];

/** What a fit found, as `fit` prints it. Nothing for any other result. */
export function estimatesOf(data: Dataset, use: () => void): Child[] {
  if (data.metadata?.kind !== 'fit') return [];
  const { best, intervals, measures } = data.metadata as FitMetadata;
  function row(name: string, value: number | string | null, interval: readonly (number | null)[] = []): HTMLElement {
    const text = (one: typeof value, absent: string): Text =>
      typeof one === 'number' ? (dateText(one, originOf(studyOf(data), name)) ?? formatValue(one)) : (one ?? absent);
    const cells = [
      text(value, 'no value'),
      joined(
        interval.map((end) => text(end, 'open')),
        ' to ',
      ),
    ];
    const heading = html('th', { scope: 'row' }, richText(columnText(data, name)));
    return html(
      'tr',
      { 'data-name': name, 'data-value': value ?? '' },
      heading,
      ...cells.map((cell) => html('td', {}, richText(cell))),
    );
  }
  const headings = ['', 'Best fit', '95% interval'].map((title) => html('th', { scope: 'col' }, title));
  const rows = [
    ...Object.entries(best).map(([name, value]) => row(name, value, intervals[name])),
    ...Object.entries(measures).map(([name, measure]) => row(name, measure.best)),
  ];
  return [
    html('table', { class: 'values' }, html('tr', {}, ...headings), ...rows),
    button('Use these values', use, { id: 'use-estimates', title: 'Move the sliders to the best fit' }),
  ];
}
