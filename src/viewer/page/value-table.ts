import { nameText } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import { html, richText } from './dom.ts';

/** A large page keeps eight digits of each number. */
const DIGITS = 7;
const MOST_ROWS = 16;

/** Names and their values. Of a long list, the first few and the last are kept: the inputs and the measures. */
export function valueTable(entries: readonly [name: string, value: number | string][]): HTMLElement {
  const rows = entries.map(([name, value]) => {
    const text = typeof value === 'string' ? value : richText(formatValue(value, DIGITS));
    return html(
      'tr',
      { 'data-name': name, 'data-value': value },
      html('th', { scope: 'row' }, richText(nameText(name))),
      html('td', {}, text),
    );
  });
  if (rows.length > MOST_ROWS)
    rows.splice(MOST_ROWS / 2, rows.length - MOST_ROWS, html('tr', {}, html('th', {}, '⋮'), html('td')));
  return html('table', { class: 'values' }, ...rows);
}
