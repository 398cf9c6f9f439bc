import { interpolateLab, median } from 'd3';
import type { OrbitMetadata } from '../../results/kinds.ts';
import { spread, valuesOf } from '../data/dataset.ts';
import type { Chart, Frame, Panel } from '../draw/chart.ts';
import { type Ramp, shading, tint } from '../draw/colors.ts';
import { numberText } from '../draw/numbers.ts';
import { extentOf } from '../draw/scale.ts';
import { emptyRaster, image, type Shape } from '../draw/shape.ts';
import { joined } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { coloringOf } from './coloring.ts';
import { crossEntry, failuresAlong } from './failures.ts';
import { nearestAmong } from './pick.ts';

const DARKEST = '#04203d';

/** The values that a state keeps coming back to, against a parameter, as a density. */
export function orbitChart(subject: Subject): Chart {
  const { data, view, choice } = subject;
  const { period, variable } = data.metadata as OrbitMetadata;
  const xs = valuesOf(data, choice.x[0]);
  const { failedAmong, legendFor } = coloringOf(subject, undefined);
  const failed = data.failures.length > 0 ? failedAmong(Int32Array.from(xs.keys())) : [];
  const failedXs = failed.map((row) => xs[row]);
  const [color] = subject.colors.of([''], [DARKEST]);
  const ramp = interpolateLab(color === DARKEST ? '#8fbbdc' : tint(color, 0.6), color);
  const panelOf = (name: string): Panel => {
    const ys = valuesOf(data, name);
    return {
      x: axisOver(subject, 'x', choice.x[0], [xs]),
      y: axisOver({ ...subject, view: { ...view, yScale: view.yScale ?? suitedScale(ys) } }, 'y', name, [ys]),
      draw: (frame) => ({
        marks: [density(xs, ys, frame, ramp)],
        overlay: failuresAlong(failedXs, frame),
        pick: (point) => nearestAmong([{ xs, ys }], frame, point),
      }),
    };
  };
  const points = period
    ? ['Long-run values at intervals of ', numberText(period)]
    : ['Long-run peaks and troughs of ', subject.names.brief(variable ?? '')];
  return {
    panels: choice.y.map(panelOf),
    across: 1,
    legend: legendFor(failed).map(crossEntry),
    subtitle: joined([...points, '; darker where more frequent']),
  };
}

/** A few great epidemics would press all the others flat against the axis. */
function suitedScale(values: Float64Array): 'linear' | 'log' {
  const [low, high] = extentOf([values]) ?? [0, 0];
  const middle = median(spread(values.length, 1001), (row) => values[row]) ?? 0;
  return low > 0 && high > 10 * middle && high < 1e30 * low ? 'log' : 'linear';
}

/** Each column of pixels is scaled by its own total, so that a cycle is a dark line and chaos a shaded band. */
function density(xs: Float64Array, ys: Float64Array, frame: Frame, ramp: Ramp): Shape {
  const raster = emptyRaster(frame, frame.density);
  const { width, height, pixels } = raster;
  const [counts, totals] = [new Float32Array(width * height), new Float32Array(width)];
  let values = 1;
  for (let row = 1; row < xs.length; row++)
    if (xs[row] !== xs[row - 1] && Math.abs(frame.x.at(xs[row]) / frame.width - 0.5) <= 0.5) values++;
  const [wide, tall] = [Math.min(2 * frame.density, Math.max(0.6, width / values / 2 + 0.1)), 0.6 * frame.density];
  for (let row = 0; row < xs.length; row++) {
    const [x, y] = [(frame.x.at(xs[row]) * width) / frame.width, (frame.y.at(ys[row]) * height) / frame.height];
    if (!Number.isFinite(x + y)) continue;
    for (let i = Math.max(0, Math.round(x - wide)); i < Math.min(width, Math.round(x + wide)); i++) {
      totals[i]++;
      for (let j = Math.max(0, Math.round(y - tall)); j < Math.min(height, Math.round(y + tall)); j++)
        counts[j * width + i]++;
    }
  }
  const shade = shading({ range: [1 / 150, 1 / 8], isLog: true }, ramp);
  for (let at = 0; at < counts.length; at++) if (counts[at] > 0) pixels[at] = shade(counts[at] / totals[at % width]);
  return image(raster, frame);
}
