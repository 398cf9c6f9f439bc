import { dateText, originOf } from '../../model/dated-values.ts';
import { keptRows } from '../data/dataset.ts';
import { formatCount } from '../draw/numbers.ts';
import type { Computing } from '../worker/protocol.ts';
import type { AnalysisSetup } from './setup.ts';
import type { Shown } from './shown.ts';

/** Where the rows on view came from, and whether they were checked. */
export function provenance({ data, recomputed }: Shown): string {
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
  const origin = recomputed ? `${recomputed.setup.again ? 'Recomputed' : 'Computed'} in this page` : 'From the file';
  return `${origin}, ${rows}${shown}${how}.${check}`;
}

/** The part of that which everyone should see. */
export function verdict(shown: Shown | undefined): string {
  const accuracy = shown?.data.metadata?.accuracy;
  if (!accuracy?.rows_checked) return 'How this was computed';
  return accuracy.ok ? 'Accuracy check passed' : 'Accuracy check failed';
}

/** A note for the figure, so that a saved picture says how it differs from the file. */
export function changesIn({ study, again }: AnalysisSetup, { overrides: { set = {}, end } }: Computing): string[] {
  const text = (name: string, value: unknown): string => dateText(Number(value), originOf(study, name)) ?? `${value}`;
  const changes = [
    ...Object.entries(set).map(([name, value]) => `${name} = ${text(name, value)}`),
    ...(end === undefined ? [] : [`the end at ${text('t', end)}`]),
  ];
  if (changes.length > 0) return [`${again ? 'Recomputed with' : 'With'} ${changes.join(', ')}.`];
  return again ? ['Recomputed for this region.'] : [];
}
