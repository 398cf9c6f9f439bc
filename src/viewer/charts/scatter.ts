import { range, rgb } from 'd3';
import { keptRows, valuesOf } from '../data/dataset.ts';
import { inputsOf, thresholdColumn } from '../data/roles.ts';
import { type Chart, type Frame, horizontalAt, isInside, type Panel, pointAt } from '../draw/chart.ts';
import { pack } from '../draw/colors.ts';
import { strokeOf } from '../draw/lines.ts';
import { CROSS } from '../draw/markers.ts';
import { clamp } from '../draw/scale.ts';
import { emptyRaster, image, type Shape, shape } from '../draw/shape.ts';
import { axisOver, type Subject } from './axes.ts';
import { coloringOf } from './coloring.ts';
import { THRESHOLD_ENTRY, THRESHOLD_RULE } from './curves.ts';
import { FAILED, failureCrosses, failuresAlong, STRIPED, UNDECIDED } from './failures.ts';
import { withBestRow } from './likelihood.ts';
import { nearestAmong, type Trace } from './pick.ts';

const MOST_CIRCLES = 1500;
const MOST_CROSSES = 300;
/** A dot is too small for stripes. */
const PLAIN_FAILURES = new Map([
  [FAILED, '#b0b0b0'],
  [UNDECIDED, '#4d4400'],
]);

/** A dot for each row, with a panel for each pair of columns. */
export function scatterChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const count = keptRows(data);
  const rows = Int32Array.from({ length: count }, (_, row) => row);
  const coloring = coloringOf(subject, choice.color);
  const failed = coloring.failedAmong(rows);
  const areCrossed = failed.length <= MOST_CROSSES || !choice.y.every((name) => inputsOf(data).includes(name));
  const plain = STRIPED.map((fill) => (areCrossed ? 0 : pack(PLAIN_FAILURES.get(fill) as string)));
  const pixelOf = (row: number): number => plain[coloring.pixelOf(row)] ?? coloring.pixelOf(row);
  const isColored = choice.color !== undefined;
  const mayHide = isColored && inputsOf(data).length > 2;
  const drawDots = count <= MOST_CIRCLES && !mayHide ? circles : rasterDots;

  const panelOf = (xName: string, yName: string): Panel => {
    const trace = { xs: valuesOf(data, xName), ys: valuesOf(data, yName) };
    return {
      x: axisOver(subject, 'x', xName, [trace.xs]),
      y: axisOver(subject, 'y', yName, [trace.ys]),
      hasGrid: !isColored,
      draw(frame) {
        const crossed = areCrossed ? failed : [];
        const placed = crossed.map((row) => pointAt(frame, trace.xs[row], trace.ys[row]));
        const heightless = crossed.flatMap((row) => (Number.isNaN(trace.ys[row]) ? trace.xs[row] : []));
        const rule = yName === thresholdColumn(data) ? [horizontalAt(frame, 1)] : [];
        return {
          marks: [drawDots(trace, frame, pixelOf, isColored), strokeOf(rule, THRESHOLD_RULE, 'threshold')],
          overlay: [...failureCrosses(placed, frame), ...failuresAlong(heightless, frame)],
          pick: (point) => nearestAmong([trace], frame, point),
        };
      },
    };
  };

  const panels = choice.y.flatMap((yName) => choice.x.map((xName) => panelOf(xName, yName)));
  const isRuled = panels.some(({ y }) => y.name === thresholdColumn(data) && y.range[0] < 1 && y.range[1] > 1);
  const legend = coloring.legendFor(rows).map((entry) => {
    const color = entry.fill && PLAIN_FAILURES.get(entry.fill);
    return color ? { label: entry.label, ...(areCrossed ? { marker: CROSS } : { fill: { color } }) } : entry;
  });
  const chart: Chart = {
    panels,
    legend: [...legend, ...(isRuled ? [THRESHOLD_ENTRY] : [])],
    colorBar: coloring.colorBar,
    notes: coloring.notes,
    across: choice.y.length > 1 ? choice.x.length : undefined,
  };
  return choice.chart === 'scatter' ? withBestRow(chart, subject) : chart;
}

const channelsOf = (pixel: number): [number, number, number] => [pixel & 255, (pixel >> 8) & 255, (pixel >> 16) & 255];

function circles({ xs, ys }: Trace, frame: Frame, pixelOf: (row: number) => number, isColored: boolean): Shape {
  const r = clamp((isColored ? 0.3 : 0.14) * Math.sqrt((frame.width * frame.height) / xs.length), 1.6, 4.5);
  const dots = range(xs.length).flatMap((row) => {
    const [cx, cy] = [frame.x.at(xs[row]), frame.y.at(ys[row])];
    if (!isInside([cx, cy], frame) || pixelOf(row) === 0) return [];
    return shape('circle', { cx, cy, r, fill: rgb(...channelsOf(pixelOf(row))).formatHex() });
  });
  return shape('g', { class: 'dots', 'fill-opacity': isColored ? 1 : 0.6 }, dots);
}

/** Dots that overlap are averaged, so that the order of the rows does not decide which colour is seen. */
function rasterDots({ xs, ys }: Trace, frame: Frame, pixelOf: (row: number) => number, isColored: boolean): Shape {
  const raster = emptyRaster(frame, frame.density);
  const { width, height } = raster;
  const spacing = Math.sqrt((width * height) / xs.length);
  const [least, share] = xs.length > 2e4 ? [0.7, 1.1] : [1.1, 0.42];
  const radius = clamp(spacing * (isColored ? share : 0.2), frame.density * least, frame.density * 4);
  const sums = new Float32Array(4 * width * height);
  for (let row = 0; row < xs.length; row++) {
    const [x, y] = [(frame.x.at(xs[row]) * width) / frame.width, (frame.y.at(ys[row]) * height) / frame.height];
    const pixel = pixelOf(row);
    if (pixel === 0 || !Number.isFinite(x + y)) continue;
    const [red, green, blue] = channelsOf(pixel);
    for (let j = Math.max(0, Math.floor(y - radius)); j < Math.min(height, y + radius); j++) {
      for (let i = Math.max(0, Math.floor(x - radius)); i < Math.min(width, x + radius); i++) {
        const cover = Math.min(1, radius + 0.5 - Math.sqrt((i + 0.5 - x) ** 2 + (j + 0.5 - y) ** 2));
        if (cover <= 0) continue;
        const at = 4 * (j * width + i);
        sums[at] += cover * red;
        sums[at + 1] += cover * green;
        sums[at + 2] += cover * blue;
        sums[at + 3] += cover;
      }
    }
  }
  const bytes = new Uint8ClampedArray(raster.pixels.buffer);
  for (let at = 0; at < sums.length; at += 4) {
    const cover = sums[at + 3];
    if (cover === 0) continue;
    for (let channel = 0; channel < 3; channel++) bytes[at + channel] = sums[at + channel] / cover;
    bytes[at + 3] = 255 * (isColored ? cover : 1 - 0.5 ** cover);
  }
  return image(raster, frame);
}
