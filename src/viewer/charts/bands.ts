import { groups, quantileSorted, range, sort } from 'd3';
import { USUAL_QUANTILES } from '../../results/kinds.ts';
import type { Dataset, NamedValue } from '../data/dataset.ts';
import { valuesOf } from '../data/dataset.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Drawing, Frame, Panel, Picked } from '../draw/chart.ts';
import { tint } from '../draw/colors.ts';
import type { Stroke } from '../draw/lines.ts';
import { DASHED, strokeOf } from '../draw/lines.ts';
import type { Point } from '../draw/shape.ts';
import { pathThrough, shape } from '../draw/shape.ts';
import type { Text } from '../draw/text.ts';
import { MUTED, plainText } from '../draw/text.ts';
import type { Subject } from './axes.ts';
import { axisOver } from './axes.ts';
import type { Group } from './line-panels.ts';
import { curveOf, MOST_STACKED } from './line-panels.ts';
import type { Trace } from './pick.ts';
import { nearestAmong } from './pick.ts';

/** A curve of each column at one quantile. */
type Level = Pick<Group, 'xs' | 'valuesOf'> & { quantile: number };

/** The spread of the runs of one scenario. The quantiles rise. */
export interface Fan {
  label?: Text;
  levels: Level[];
}

const OPACITY = 0.2;

/** Of a table that holds quantiles, in any order of rows. */
export function fanOfQuantiles(data: Dataset): Fan {
  const quantiles = valuesOf(data, 'quantile');
  const levels = groups(quantiles.keys(), (row) => quantiles[row]).map(([quantile, rows]): Level => {
    const pick = (name: string): Float64Array => {
      const values = valuesOf(data, name);
      return Float64Array.from(rows, (row) => values[row]);
    };
    return { quantile, xs: pick('t'), valuesOf: pick };
  });
  return { levels: sort(levels, ({ quantile }) => quantile) };
}

/** A run counts for as long as it has a value. */
export function fanOfRuns(runs: readonly Pick<Group, 'xs' | 'valuesOf'>[], label?: Text): Fan {
  const [{ xs }] = runs;
  const found = new Map<string, number[][]>();
  function quantilesOf(name: string): number[][] {
    const curves = runs.map((run) => run.valuesOf(name));
    const quantiles = range(xs.length).map((i) => {
      const sorted = [
        ...Float64Array.from(curves, (curve) => curve[i])
          .filter(Number.isFinite)
          .sort(),
      ];
      return USUAL_QUANTILES.map((quantile) => quantileSorted(sorted, quantile) ?? Number.NaN);
    });
    found.set(name, quantiles);
    return quantiles;
  }
  const levelOf = (quantile: number, k: number): Level => ({
    quantile,
    xs,
    valuesOf: (name) => Float64Array.from(found.get(name) ?? quantilesOf(name), (values) => values[k]),
  });
  return { label, levels: USUAL_QUANTILES.map(levelOf) };
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;
const levelName = (quantile: number): string => (quantile === 0.5 ? 'median' : `${percent(quantile)} quantile`);

/** Quantiles pair off from the outside in. The median, and any other that is left over, is a line. */
function partsOf({ levels }: Fan): { bands: Level[][]; lines: Level[] } {
  const [below, above] = [
    levels.filter(({ quantile }) => quantile < 0.5),
    levels.filter(({ quantile }) => quantile > 0.5),
  ];
  const bands = below.slice(0, above.length).map((low, i) => [low, above[above.length - 1 - i]]);
  return { bands, lines: levels.filter((level) => !bands.flat().includes(level)) };
}

/** The outline between two curves that have the same gaps. */
export const areaBetween = (low: Point[][], high: Point[][]): string =>
  pathThrough(low.map((piece, k) => [...piece, ...(high[k] ?? []).toReversed()]));

/** A panel for each column, with each fan's median and nested bands. */
export function bandPanels(subject: Subject, x: ChartAxis, names: string[], fans: readonly Fan[]): Chart {
  const keyed = subject.colors.of(fans.map(({ label = '' }) => plainText(label)));
  const strokeFor = (quantile: number, color: string): Stroke =>
    quantile === 0.5 ? { color, width: 2 } : { color, width: 1.2, dash: DASHED };

  function panelOf(name: string): Panel {
    const colors = fans.length > 1 ? keyed : [subject.colors.named(name) ?? keyed[0]];
    const curves = new Map(
      fans.flatMap(({ levels }) => levels.map((level) => [level, { xs: level.xs, ys: level.valuesOf(name) }])),
    );
    const traces = [...curves.values()];
    function draw(frame: Frame): Drawing {
      const pathOf = (level: Level, floor = -Infinity): Point[][] => {
        const ys = (curves.get(level) as Trace).ys;
        return curveOf(subject, name, { xs: level.xs, ys: Float64Array.from(ys, (y) => Math.max(y, floor)) }, frame);
      };
      const areas = fans.flatMap((fan, i) =>
        partsOf(fan).bands.map((band) => {
          // A band that reaches zero runs off the foot of a log scale.
          const [low, high] = band.map((level) => pathOf(level, frame.y.isLog ? Number.MIN_VALUE : undefined));
          return shape('path', { class: 'band', d: areaBetween(low, high), fill: colors[i], 'fill-opacity': OPACITY });
        }),
      );
      const lines = fans.flatMap((fan, i) =>
        partsOf(fan).lines.map((level) => strokeOf(pathOf(level), strokeFor(level.quantile, colors[i]), 'curve')),
      );
      return { marks: [...areas, ...lines], pick: (point) => pick(frame, point) };
    }
    /** No row is one run, so the readout gives every quantile at the nearest time. */
    function pick(frame: Frame, point: Point): Picked | undefined {
      const [stride, count] = [traces.length, traces.length / fans.length];
      const nearest = nearestAmong(
        traces.map((trace, k) => ({ ...trace, rowOf: (i: number) => i * stride + k })),
        frame,
        point,
      );
      if (nearest?.row === undefined) return undefined;
      const [i, { levels }] = [Math.floor(nearest.row / stride), fans[Math.floor((nearest.row % stride) / count)]];
      const at = (level: Level): number => (curves.get(level) as Trace).ys[i];
      const time: NamedValue = ['t', levels[0].xs[i]];
      const values = levels.map((level): NamedValue => [levelName(level.quantile), at(level)]);
      if (fans.length === 1) return { point: nearest.point, values: [time, ...values.reverse()] };
      const scenarios = fans.map((fan, k) => {
        const { bands, lines } = partsOf(fan);
        return { label: fan.label ?? '', color: colors[k], value: at(lines[0]), edges: bands[0].map(at) };
      });
      return { point: nearest.point, values: [time], scenarios };
    }
    return {
      x,
      y: axisOver(
        subject,
        'y',
        name,
        traces.map(({ ys }) => ys),
      ),
      hasGrid: true,
      draw,
    };
  }

  const { bands, lines } = partsOf(fans[0]);
  const key = fans.length > 1 ? MUTED : (subject.colors.named(names[0]) ?? keyed[0]);
  const bandName = ([{ quantile: low }, { quantile: high }]: Level[]): string =>
    Math.abs(low + high - 1) < 1e-9 ? `${percent(high - low)} of runs` : `${percent(low)} to ${percent(high)} of runs`;
  return {
    panels: names.map(panelOf),
    across: names.length <= MOST_STACKED ? 1 : undefined,
    legend: [
      ...(fans.length > 1 ? fans.map(({ label = '' }, i) => ({ label, stroke: strokeFor(0.5, keyed[i]) })) : []),
      ...lines.map(({ quantile }) => ({ label: levelName(quantile), stroke: strokeFor(quantile, key) })),
      ...bands
        .map((band, i) => ({ label: bandName(band), fill: { color: tint(key, (1 - OPACITY) ** (i + 1)) } }))
        .reverse(),
    ],
  };
}
