import { interpolateViridis, quantileSorted } from 'd3';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { type DataColumn, findColumn, outcomeOf, spread, studyOf } from '../data/dataset.ts';
import { likelihoodColumn, thresholdColumn } from '../data/roles.ts';
import type { ColorBar } from '../draw/color-bar.ts';
import { BLUE, categoryColors, diverging, fading, PALETTE, pack, seriesColor, shading, tint } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { inUnit } from '../draw/names.ts';
import { formatShare, numberText } from '../draw/numbers.ts';
import { extentOf, type Range, scaleOf, widened } from '../draw/scale.ts';
import { joined, type Text } from '../draw/text.ts';
import { asViewed, axisOver, isLogOn, type Subject } from './axes.ts';
import { failureFill, STRIPED } from './failures.ts';
import { nearTheTop } from './likelihood.ts';

/** How rows are coloured. */
export interface Coloring {
  /** A packed pixel, or a position in `STRIPED`. */
  pixelOf(row: number): number;
  failedAmong(rows: Int32Array): number[];
  /** For just those of `rows` that need explaining. */
  legendFor(rows: ArrayLike<number>): LegendEntry[];
  colorBar?: ColorBar;
  notes?: Text[];
}

/** The colours of the rows that have an answer. */
type ColorScale = Omit<Coloring, 'failedAmong'>;

const NO_VALUE = { color: '#cfcfcf' };
const [SAMPLED, TAIL] = [4999, 0.01];

/** A basin has one colour in every chart, and disease-free is always blue. */
export function basinColors({ data, colors: chosen }: Subject): Map<string, string> {
  const { attractors = [] } = data.metadata as BasinsMetadata;
  const infected = studyOf(data)?.model.infected ?? [];
  const isFree = ({ state }: (typeof attractors)[number]): boolean =>
    infected.length > 0 && infected.every((name) => state?.[name] === 0);
  const free = attractors.find(isFree);
  const colors = PALETTE.slice(infected.length > 0 ? 1 : 0);
  const others = attractors.filter((attractor) => attractor !== free);
  const colorAt = (i: number): string =>
    others.length <= colors.length ? colors[i] : seriesColor(i, others.length + PALETTE.length);
  const labels = [...(free ? [free] : []), ...others].map(({ label }) => label);
  const usual = [...(free ? [BLUE] : []), ...others.map((_, i) => colorAt(i))];
  return new Map(chosen.of(labels, usual).map((color, i) => [labels[i], color]));
}

/** With no column, every row that has an answer is one colour. */
export function coloringOf(subject: Subject, name: string | undefined): Coloring {
  const { data } = subject;
  const column = name === undefined ? undefined : findColumn(data, name);
  const isBasins = data.metadata?.kind === 'basins' && name === 'attractor';
  const inner = column && (isBasins ? byBasin : column.categories ? byCategory : byValue)(subject, column);

  const outcome = outcomeOf(data);
  const labels = outcome?.column.categories ?? [];
  const striped = labels.map((label, code) => (outcome?.isFailure[code] ? STRIPED.indexOf(failureFill(label)) : -1));
  const codes = data.failures.length > 0 ? outcome?.column.values : undefined;
  const stripeOf = (row: number): number => (codes && codes[row] >= 0 ? striped[codes[row] | 0] : -1);
  const [values, blank, plain] = [column?.values, pack(NO_VALUE.color), pack(subject.colors.of([''])[0])];
  return {
    ...inner,
    failedAmong: (rows) => (codes ? [...rows.filter((row) => stripeOf(row) >= 0)] : []),
    pixelOf(row) {
      const stripe = stripeOf(row);
      if (stripe >= 0) return stripe;
      return values && Number.isNaN(values[row]) ? blank : inner ? inner.pixelOf(row) : plain;
    },
    legendFor(rows) {
      const failed = new Set<number>();
      let hasBlank = false;
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        if (codes && stripeOf(row) >= 0) failed.add(codes[row]);
        else if (values && Number.isNaN(values[row])) hasBlank = true;
      }
      const shareOf = (label: string): string =>
        formatShare((data.failures.find(([failure]) => failure === label)?.[1] ?? 0) / data.rows);
      return [
        ...(inner?.legendFor(rows) ?? []),
        ...labels.flatMap((label, code) =>
          failed.has(code) ? { label: `${label} (${shareOf(label)})`, fill: failureFill(label) } : [],
        ),
        ...(hasBlank ? [{ label: 'no value', fill: NO_VALUE }] : []),
      ];
    },
  };
}

function codesAmong({ values }: DataColumn, rows: ArrayLike<number>): Set<number> {
  const present = new Set<number>();
  let last = Number.NaN;
  for (let i = 0; i < rows.length; i++) {
    if (values[rows[i]] === last) continue;
    last = values[rows[i]];
    present.add(last);
  }
  return present;
}

function byCategory(subject: Subject, column: DataColumn): ColorScale {
  const { values, categories = [] } = column;
  const colors = subject.colors.of(categories, categoryColors(categories));
  const pixels = Uint32Array.from(colors, pack);
  return {
    pixelOf: (row) => pixels[values[row] | 0],
    legendFor(rows) {
      const present = codesAmong(column, rows);
      const entries = categories.map((label, code) => ({ label, fill: { color: colors[code] } }));
      return entries.filter(({ label }, code) => present.has(code) && (column.name !== 'status' || label === 'ok'));
    },
  };
}

function byValue(subject: Subject, { name, values }: DataColumn): ColorScale {
  const { view } = subject;
  const isThreshold = name === thresholdColumn(subject.data);
  const [low, high] = extentOf([values]) ?? [0, 0];
  const colorScale = view.colorScale ?? (isThreshold && low > 0 && high > 100 * low ? 'log' : undefined);
  const isLikelihood = name === likelihoodColumn(subject.data);
  const isFixed = view.colorRange || colorScale === 'log';
  const bulk = isFixed ? undefined : isLikelihood ? nearTheTop(values) : withoutOutliers(values, [low, high]);
  const columns = [bulk ?? [low, high], colorScale === 'log' ? values : []];
  const axis = axisOver({ ...subject, view: { ...view, colorScale } }, 'color', name, columns);
  const pivot = scaleOf(axis, 0, 1).at(1);
  const crossesOne = isThreshold && pivot > 0 && pivot < 1;
  const ramp = crossesOne
    ? (subject.colors.ramp(pivot) ?? diverging(pivot))
    : (subject.colors.ramp() ?? interpolateViridis);
  const shade = shading(axis, ramp);
  const hasValues = high > low || low !== 0 || values.includes(0);
  const extent = joined([numberText(low, 3), numberText(high, 3)], ' to ');
  return {
    notes: bulk && [
      joined([
        isLikelihood ? 'Poorer fits' : 'A few values',
        ' lie beyond the colour bar. In all, they run from ',
        extent,
        '.',
      ]),
    ],
    pixelOf: (row) => shade(values[row]),
    legendFor: () => [],
    colorBar: hasValues ? { ...axis, ramps: [ramp], threshold: crossesOne ? 1 : undefined } : undefined,
  };
}

/** Pale near each attractor, where markers go, and deep along the borders, where starts take longest. */
function byBasin(subject: Subject, column: DataColumn): ColorScale {
  const { data, view } = subject;
  const { attractors = [], fractions } = data.metadata as BasinsMetadata;
  const colors = basinColors(subject);
  const { values, categories = [] } = column;
  const times = findColumn(data, 'time_to_arrive')?.values ?? new Float64Array();
  const isLog = isLogOn(subject, 'color');
  const some = Float64Array.from(spread(times.length, 4001), (row) => times[row]);
  const sorted = [...some.filter((time) => (isLog ? time > 0 : time >= 0)).sort()];
  // The few starts right on a border take far longer than the rest, and would leave the map pale.
  const bulk = [0.003, 0.99].map((share) => quantileSorted(sorted, share)) as Range;
  const range = widened(sorted.length > 0 ? bulk : undefined, isLog);
  const axis = asViewed(
    { name: 'time_to_arrive', label: inUnit('time to arrive', subject.names.unitOf('t')), range, isLog },
    view,
    'color',
  );
  const shades = categories.map((label) => shading(axis, fading(colors.get(label) ?? NO_VALUE.color)));
  const usual = scaleOf(axis, 0, 1).invert(0.6);
  const ramps = [...colors.values()].slice(0, 5).map(fading);
  return {
    pixelOf: (row) => shades[values[row] | 0](times[row] >= 0 ? times[row] : usual),
    legendFor(rows) {
      const present = codesAmong(column, rows);
      const shown = attractors.filter(({ label }) => present.has(categories.indexOf(label)));
      return shown.map(({ label, fraction }) => ({
        label: fractions ? label : `${label} (${formatShare(fraction)})`,
        fill: { color: tint(colors.get(label) as string, 0.25) },
      }));
    },
    colorBar: sorted.length > 0 && ramps.length > 0 ? { ...axis, ramps } : undefined,
  };
}

/**
 * The range of all but a hundredth at each end, if the rest would otherwise be all of one colour, as next to a blow-up.
 * Where the rest is next to nothing, as with a disease that dies out, it is the few that matter.
 */
function withoutOutliers(values: Float64Array, [low, high]: Range): Range | undefined {
  const sorted = Float64Array.from(spread(values.length, SAMPLED), (row) => values[row])
    .filter(Number.isFinite)
    .sort();
  const tail = Math.floor(TAIL * sorted.length);
  const [first, middle, last] = [sorted[tail], sorted[sorted.length >> 1], sorted[sorted.length - 1 - tail]];
  const isSwamped = last - first < (high - low) / 20;
  return isSwamped && middle - first > (last - first) / 100 ? [first, last] : undefined;
}
