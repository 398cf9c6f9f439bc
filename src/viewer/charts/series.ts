import type { Chart } from '../draw/chart.ts';
import { CROSS } from '../draw/markers.ts';
import { axisOver, type Subject } from './axes.ts';
import { failuresAlong } from './curves.ts';
import { linePanels } from './line-panels.ts';
import { runsOf } from './runs.ts';

const MOST_PANELS = 16;

/** States against time. */
export function seriesChart(subject: Subject): Chart {
  const names = subject.choice.y.slice(0, MOST_PANELS);
  const runs = runsOf(subject.data);
  const x = axisOver(
    subject,
    'x',
    't',
    runs.map(({ xs }) => xs),
  );
  const chart = linePanels(subject, x, names, runs);
  const failed = runs.flatMap(({ xs, valuesOf }) => xs[valuesOf(names[0]).findIndex(Number.isNaN)] ?? []);
  const hidden = subject.choice.y.length - names.length;
  return {
    ...chart,
    panels: chart.panels.map((panel) => ({
      ...panel,
      draw(frame) {
        const drawing = panel.draw(frame);
        return { ...drawing, overlay: [...(drawing.overlay ?? []), ...failuresAlong(failed, frame)] };
      },
    })),
    legend: [...chart.legend, ...(failed.length > 0 ? [{ label: 'run failed here', marker: CROSS }] : [])],
    notes: hidden > 0 ? [`${hidden} more states are not shown.`] : [],
  };
}
