import { quantileSorted } from 'd3';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { type DataColumn, findColumn, outcomeOf, spread, studyOf } from '../data/dataset.ts';
import { thresholdColumn } from '../data/roles.ts';
import type { ColorBar } from '../draw/color-bar.ts';
import {
  BLUE,
  diverging,
  FAILED,
  type Fill,
  GREEN,
  NO_VALUE,
  ORANGE,
  PALETTE,
  PURPLE,
  pack,
  type Ramp,
  SEQUENTIAL,
  SKY,
  seriesColor,
  shading,
  tint,
  UNDECIDED,
  VERMILION,
} from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { formatShare } from '../draw/numbers.ts';
import { withoutOutliers } from '../draw/outliers.ts';
import { extentOf, scaleOf, widened } from '../draw/scale.ts';
import { asViewed, axisOver, isLogOn, type Subject } from './axes.ts';

/** How rows are coloured. */
export interface Coloring {
  /** A packed pixel, or a position in `STRIPED`. */
  pixelOf(row: number): number;
  /** For just those of `rows` that need explaining. */
  legendFor(rows: ArrayLike<number>): LegendEntry[];
  colorBar?: ColorBar;
  notes?: string[];
}

/** No opaque pixel is as small as a position in this list. */
export const STRIPED: readonly Fill[] = [FAILED, UNDECIDED];

const REGIME_COLORS = new Map([
  ['disease-free', tint(SKY, 0.25)],
  ['endemic', tint(VERMILION, 0.2)],
  ['bistable', '#f3dd6d'],
  ['no-stable-equilibrium', '#6a4c93'],
  ['critical', '#222222'],
  ['ok', tint(SKY, 0.25)],
]);

const categoryColor = (label: string, index: number, count: number): string =>
  REGIME_COLORS.get(label) ?? seriesColor(index, count);

const failureFill = (label: string): Fill => (label === 'diverged' ? FAILED : UNDECIDED);

/** A basin has one colour in every chart, and disease-free is always blue. */
export function basinColors({ data }: Subject): Map<string, string> {
  const { attractors = [] } = data.metadata as BasinsMetadata;
  const infected = studyOf(data)?.model.infected ?? [];
  const isFree = ({ state }: (typeof attractors)[number]): boolean =>
    infected.length > 0 && infected.every((name) => state?.[name] === 0);
  const free = attractors.find(isFree);
  const colors = [...(infected.length > 0 ? [] : [BLUE]), VERMILION, GREEN, PURPLE, ORANGE, ...PALETTE.slice(5)];
  const others = attractors.filter((attractor) => attractor !== free);
  const colorAt = (i: number): string =>
    others.length <= colors.length ? colors[i] : seriesColor(i, others.length + PALETTE.length);
  return new Map([
    ...(free ? [[free.label, BLUE] as const] : []),
    ...others.map(({ label }, i) => [label, colorAt(i)] as const),
  ]);
}

/** With no column, every row that has an answer is one colour. */
export function coloringOf(subject: Subject, name: string | undefined): Coloring {
  const { data } = subject;
  const column = name === undefined ? undefined : findColumn(data, name);
  const isBasins = data.metadata?.kind === 'basins' && name === 'attractor';
  const plain = pack(BLUE);
  let inner: Coloring = { pixelOf: () => plain, legendFor: () => [] };
  if (column)
    inner = isBasins ? byBasin(subject, column) : column.categories ? byCategory(column) : byValue(subject, column);

  const outcome = outcomeOf(data);
  const labels = outcome?.column.categories ?? [];
  const striped = labels.map((label, code) => (outcome?.isFailure[code] ? STRIPED.indexOf(failureFill(label)) : -1));
  const codes = data.failures.length > 0 ? outcome?.column.values : undefined;
  const stripeOf = (row: number): number => (codes && codes[row] >= 0 ? striped[codes[row] | 0] : -1);
  const [values, blank] = [column?.values, pack(NO_VALUE.color)];
  return {
    colorBar: inner.colorBar,
    notes: inner.notes,
    pixelOf(row) {
      const stripe = stripeOf(row);
      return stripe >= 0 ? stripe : values && Number.isNaN(values[row]) ? blank : inner.pixelOf(row);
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
        ...inner.legendFor(rows),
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
    const row = rows[i];
    if (values[row] === last) continue;
    last = values[row];
    present.add(last);
  }
  return present;
}

function byCategory(column: DataColumn): Coloring {
  const { values, categories = [] } = column;
  const colors = categories.map((label, i) => categoryColor(label, i, categories.length));
  const pixels = Uint32Array.from(colors, pack);
  return {
    pixelOf: (row) => pixels[values[row] | 0],
    legendFor(rows) {
      const present = codesAmong(column, rows);
      const isListed = (label: string, code: number): boolean =>
        present.has(code) && (column.name !== 'status' || label === 'ok');
      return categories.flatMap((label, code) =>
        isListed(label, code) ? { label, fill: { color: colors[code] } } : [],
      );
    },
  };
}

function byValue(subject: Subject, { name, values }: DataColumn): Coloring {
  const { view } = subject;
  const isThreshold = name === thresholdColumn(subject.data);
  const [low, high] = extentOf([values]) ?? [0, 0];
  const colorScale = view.colorScale ?? (isThreshold && low > 0 && high > 100 * low ? 'log' : undefined);
  const bulk = view.colorRange || colorScale === 'log' ? undefined : withoutOutliers(values, [low, high]);
  const axis = axisOver({ ...subject, view: { ...view, colorScale } }, 'color', name, [
    bulk ?? [low, high],
    colorScale === 'log' ? values : [],
  ]);
  const pivot = scaleOf(axis, 0, 1).at(1);
  const crossesOne = isThreshold && pivot > 0 && pivot < 1;
  const ramp = crossesOne ? diverging(pivot) : SEQUENTIAL;
  const shade = shading(axis, ramp);
  return {
    notes: bulk && [
      `A few values lie beyond the colour bar. In all, they run from ${Number(low.toPrecision(3))} to ${Number(high.toPrecision(3))}.`,
    ],
    pixelOf: (row) => shade(values[row]),
    legendFor: () => [],
    colorBar:
      high > low || low !== 0 || values.includes(0)
        ? { ...axis, ramps: [ramp], threshold: crossesOne ? 1 : undefined }
        : undefined,
  };
}

/** Pale near each attractor, where markers go, and deep along the borders, where starts take longest. */
function byBasin(subject: Subject, column: DataColumn): Coloring {
  const { data, view } = subject;
  const { attractors = [], fractions } = data.metadata as BasinsMetadata;
  const colors = basinColors(subject);
  const { values, categories = [] } = column;
  const times = findColumn(data, 'time_to_arrive')?.values ?? new Float64Array();
  const isLog = isLogOn(subject, 'color');
  const some = Float64Array.from(spread(times.length, 4001), (row) => times[row]);
  const sorted = [...some.filter((time) => (isLog ? time > 0 : time >= 0)).sort()];
  // The few starts right on a border take far longer than the rest, and would leave the map pale.
  const range = widened(
    sorted.length > 0 ? [quantileSorted(sorted, 0.003) as number, quantileSorted(sorted, 0.99) as number] : undefined,
    isLog,
  );
  const axis = asViewed({ name: 'time_to_arrive', label: 'time to arrive', range, isLog }, view, 'color');
  const rampOf =
    (color: string): Ramp =>
    (fraction) =>
      tint(color, 0.84 * (1 - fraction));
  const shades = categories.map((label) => shading(axis, rampOf(colors.get(label) ?? NO_VALUE.color)));
  const usual = scaleOf(axis, 0, 1).invert(0.6);
  const ramps = [...colors.values()].slice(0, 5).map(rampOf);
  return {
    pixelOf: (row) => shades[values[row] | 0](times[row] >= 0 ? times[row] : usual),
    legendFor(rows) {
      const present = codesAmong(column, rows);
      return attractors.flatMap(({ label, fraction }) => {
        const fill = { color: tint(colors.get(label) as string, 0.25) };
        return present.has(categories.indexOf(label))
          ? { label: fractions ? label : `${label} (${formatShare(fraction)})`, fill }
          : [];
      });
    },
    colorBar: sorted.length > 0 && ramps.length > 0 ? { ...axis, ramps } : undefined,
  };
}
