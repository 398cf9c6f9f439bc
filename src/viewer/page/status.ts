import { type Dataset, keptRows, studyOf } from '../data/dataset.ts';
import { dateText, originOf } from '../data/dates.ts';
import { formatCount } from '../draw/numbers.ts';
import type { PageState } from './state.ts';

/** Where the rows on view came from, and whether they were checked. */
export function provenance(data: Dataset, isRecomputed: boolean): string {
  const { metadata } = data;
  const rows = `${formatCount(data.rows)} row${data.rows === 1 ? '' : 's'}`;
  if (!metadata) return `${rows} from a file that episweep did not write. Choose the columns to draw.`;
  const { backend, device, precision, method, step, accuracy } = metadata;
  const how = backend
    ? `: ${backend} on ${device}, ${precision}${method ? `, ${method}` : ''}${step ? `, step ${Number(step.toPrecision(4))}` : ''}`
    : '';
  const check = accuracy?.rows_checked
    ? ` Accuracy check ${accuracy.ok ? 'passed' : 'FAILED'}, with a largest error of ${accuracy.error && Number(accuracy.error).toExponential(1)}.`
    : '';
  const shown = keptRows(data) < data.rows ? `, of which ${formatCount(keptRows(data))} are in the page` : '';
  return `${isRecomputed ? `Recomputed in this page, ${rows}` : `From the file, ${rows}`}${shown}${how}.${check}`;
}

/** A note for the figure, so that a saved picture says how it differs from the file. */
export function changesIn({ set }: PageState, data: Dataset): string {
  const settings = [...set].map(
    ([name, value]) => `${name} = ${dateText(value, originOf(studyOf(data), name)) ?? value}`,
  );
  return settings.length > 0 ? `Recomputed with ${settings.join(', ')}.` : 'Recomputed for this region.';
}
