import type { TimeInterval } from '../../../../kernels/integrators/stepping.ts';
import { isoDate } from '../../dates.ts';
import { type Element, freeSlots } from '../../dimensions/expand-section.ts';
import { splitKey } from '../../dimensions/layout.ts';
import { type MapTree, type Tree, textOf } from '../../document/tree.ts';
import { describePlace, InputError, type Place } from '../../errors.ts';
import { type Series, seriesReader } from './series.ts';
import { findTimeColumn, type SeriesHeaders, seriesTable, valueFinder } from './series-columns.ts';
import type { Sheet, Table } from './table.ts';

/** An input in its inline form, and what is doubtful about it, which depends on the time span. */
export interface TabledInput {
  key: string;
  tree: MapTree;
  doubts(span: TimeInterval | undefined): string[];
}

/** One input for each of the `elements` that the key of `entry` covers. `origin` is the day number of a dated start. Observed data are read in the same way. */
export function inputsFromTable(
  source: Sheet | Table,
  entry: MapTree,
  elements: Element[],
  origin: number | undefined,
  noun: string,
): TabledInput[] {
  const [{ key, slots }] = elements;
  const { name } = splitKey(key);
  const fail = (reason: string): never => {
    throw new InputError(`the ${noun} "${key}" ${reason}`, entry.place);
  };
  const headers: SeriesHeaders = Object.fromEntries(
    [...entry.entries]
      .filter(([part]) => ['time', 'value', 'label'].includes(part))
      .map(([part, tree]) => [part, textOf(tree, `"${part}" of ${key}`)]),
  );
  const free = freeSlots(slots);
  if (free.length > 1) fail('has more than one index, and a table fills one. Give a label for each of the others.');
  if (headers.label && slots.length === 0) fail(`has "label", so it needs an index, as in ${name}[i].`);
  const slot = free.length > 0 ? slots.indexOf(free[0]) : slots.length - 1;
  const table = 'rows' in source ? seriesTable(source, headers) : source;
  const time = findTimeColumn(table, headers);
  const read = seriesReader(table, time, origin);
  const find = valueFinder(table, headers, time, name, slots[slot]?.dimension.labels);
  const between = entry.entries.get('between');
  const placeOf = (line: number): Place => ({ file: table.place.file, line: table.lines && line });
  const show = (t: number): string => {
    if (origin === undefined) return String(t);
    const clock = t - Math.floor(t);
    return isoDate(origin + Math.floor(t)) + (clock > 0 ? ` + ${clock}` : '');
  };

  return elements.map((element, at) => {
    const { value, rows } = find(element.positions[slot], free.length === 0);
    const series = read(value, rows);
    const known = [...series.values.keys()].filter((k) => !Number.isNaN(series.values[k]));
    if (known.length === 0) throw new InputError(`there are no values here for "${element.name}".`, table.place);
    const list = (text: (k: number) => string): Tree => ({
      kind: 'list',
      items: known.map((k) => ({ kind: 'text', text: text(k), place: placeOf(series.lines[k]) })),
      place: table.place,
    });
    const entries = new Map([
      ['times', list((k) => show(series.times[k]))],
      ['values', list((k) => String(series.values[k]))],
      ...[...entry.entries].filter(([part]) => !['file', 'time', 'value', 'label'].includes(part)),
    ]);
    const isStep = between?.kind === 'text' && between.text === 'step';
    const labels = element.positions.map(({ dimension, at }) => dimension.labels[at]);
    return {
      // The first keeps the key as it was written, which may be all that says what the dimensions are.
      key: at === 0 ? key : `${name}[${labels.join(', ')}]`,
      tree: { ...entry, entries },
      doubts: (span) => {
        const times = known.map((k) => series.times[k]);
        const about = (line: number, fault: string): string =>
          `${describePlace(placeOf(line))}: the input "${element.name}" ${fault}`;
        return [
          ...holes(series, isStep, show, about),
          ...(span ? shortfall(times, span, isStep, show, element.name, table.place.file) : []),
        ];
      },
    };
  });
}

type Show = (time: number) => string;

/** Real series have holes, and bridging them is what `between` is for. So they are warnings. */
function holes(
  { times, values, lines }: Series,
  isStep: boolean,
  show: Show,
  about: (line: number, fault: string) => string,
): string[] {
  const steps = times.slice(1).map((time, k) => time - times[k]);
  const usual = steps.toSorted((a, b) => a - b)[(steps.length - 1) >> 1];
  // Months differ by a tenth.
  const regular = steps.filter((step) => Math.abs(step - usual) < 0.15 * usual).length;
  const gaps = 2 * regular > steps.length ? [...steps.keys()].filter((k) => steps[k] > 1.5 * usual) : [];
  const missing = lines.filter((_, k) => Number.isNaN(values[k]));
  const more = ({ length }: number[]): string => (length > 1 ? `, and ${length - 1} more like it` : '');
  const bridge = isStep ? 'The previous value is used.' : 'The gap is filled by linear interpolation.';
  return [
    ...missing
      .slice(0, 1)
      .map((line) => about(line, `has no value in row ${line}${more(missing)}. Such rows are left out.`)),
    ...gaps.slice(0, 1).map((k) => {
      const gap = `a gap from ${show(times[k])} to ${show(times[k + 1])} at row ${lines[k + 1]}`;
      return about(lines[k + 1], `has ${gap}${more(gaps)}. ${bridge}`);
    }),
  ];
}

function shortfall(
  times: number[],
  { start, end }: TimeInterval,
  isStep: boolean,
  show: Show,
  name: string,
  file: string,
): string[] {
  const [first, last] = [times[0], times[times.length - 1]];
  // The last step lasts as long as the one before it.
  const reach = isStep ? 2 * last - (times.at(-2) ?? last) : last;
  if (first <= start && reach >= end) return [];
  const spans = `the input "${name}" has times from ${show(first)} to ${show(last)}, and the run is from ${show(start)} to ${show(end)}.`;
  if (first > 10_000 && first > end + 10 * (end - start)) {
    throw new InputError(`${spans} If they are dates, write them like 2024-03-01, and make time.start a date.`, {
      file,
    });
  }
  return [`${file}: ${spans} Outside those times, it keeps the nearest value.`];
}
