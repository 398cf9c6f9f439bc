import { dateText, originOf } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import { columnText } from '../charts/axes.ts';
import { type Dataset, findColumn, type NamedValue, readRow, studyOf } from '../data/dataset.ts';
import type { Picked } from '../draw/chart.ts';
import type { PlacedPanel } from '../draw/figure.ts';
import { formatValue } from '../draw/numbers.ts';
import { joined, type Text } from '../draw/text.ts';
import { type Child, html, richText } from './dom.ts';

/** A large page keeps eight digits of each number. */
const DIGITS = 7;
const MOST_ROWS = 16;

const numberText = (value: number, digits = DIGITS): Text =>
  Number.isFinite(value) ? formatValue(value, digits) : 'no value';

const line = (attributes: Record<string, string | number>, heading: Child[], value: Text): HTMLElement =>
  html('tr', attributes, html('th', { scope: 'row' }, ...heading), html('td', {}, richText(value)));

/** What lies under the cursor. Of a long list, the first few and the last are kept: the inputs and the measures. */
export function readoutOf(data: Dataset, { row, values, scenarios }: Picked, { panel }: PlacedPanel): HTMLElement {
  const all = values ?? readRow(data, row as number).filter((entry) => applies(data, entry));
  const entries = scenarios ? all.filter(([name]) => name === panel.x.name) : all;
  const rows = withDates(entries, studyOf(data)).map(([name, value]) =>
    line(
      { 'data-name': name, 'data-value': value },
      [richText(columnText(data, name))],
      typeof value === 'string' ? value : numberText(value),
    ),
  );
  if (rows.length > MOST_ROWS) rows.splice(MOST_ROWS / 2, rows.length - MOST_ROWS, line({}, ['⋮'], ''));
  if (scenarios) rows.push(html('tr', { class: 'heading' }, html('th', { colspan: 2 }, richText(panel.y.label))));
  for (const { label, color, value, edges } of scenarios ?? []) {
    const name = richText(label);
    const text = (one: number): Text => dateText(one, panel.y.origin) ?? numberText(one, edges ? 4 : DIGITS);
    const shown = edges ? joined([text(value), ' (', joined(edges.map(text), ' to '), ')']) : text(value);
    const swatch = html('i', { class: 'swatch', style: `background: ${color}` });
    rows.push(line({ 'data-scenario': name.textContent ?? '', 'data-value': value }, [swatch, name], shown));
  }
  return html('table', { class: 'values' }, ...rows);
}

/** In a bifurcation diagram a null only means that the row is of another kind, as it does in a column of labels. */
function applies(data: Dataset, [name, value]: NamedValue): boolean {
  const isDiagram = ['branches', 'bifurcation-map', 'orbit'].includes(data.metadata?.kind ?? '');
  return !Number.isNaN(value) || !(isDiagram || findColumn(data, name)?.categories);
}

/** `t` keeps its number, and has a date beside it. */
function withDates(entries: readonly NamedValue[], study: Study | undefined): NamedValue[] {
  const hasDate = entries.some(([name]) => name === 'date');
  return entries.flatMap(([name, value]): NamedValue[] => {
    const date = typeof value === 'number' ? dateText(value, originOf(study, name)) : undefined;
    if (name !== 't') return [[name, date ?? value]];
    return date && !hasDate
      ? [
          [name, value],
          ['date', date],
        ]
      : [[name, value]];
  });
}
