import { writeChart } from '../../src/node/pictures/write-chart.ts';
import { nominalAxis } from '../../src/viewer/charts/axes.ts';
import type { Panel } from '../../src/viewer/draw/chart.ts';
import { BLUE } from '../../src/viewer/draw/colors.ts';
import { shape } from '../../src/viewer/draw/shape.ts';
import { FONT_SIZE, textAt } from '../../src/viewer/draw/text.ts';
import { median } from '../measure.ts';

/** The software adapter is left out: beside these, its speed would be read as a GPU's. */
const SHOWN = [
  'episweep native f64',
  'hand-written C',
  'episweep wasm f32',
  'episweep wasm f64',
  'gpu.js webasm',
  'Numba',
  'Boost.odeint',
  'gpu.js cpu',
  'deSolve',
  'SciPy',
];

/** `speeds` holds million steps a second in each round, by model and then by contender. */
export async function drawPeers(
  path: string,
  speeds: Map<string, Map<string, number[]>>,
  processor: string,
): Promise<void> {
  const panels = [...speeds].map(
    ([model, byName]): Panel => ({
      title: model,
      x: {
        label: 'million RK4 steps a second',
        range: [0, 1.15 * Math.max(...SHOWN.map((name) => median(byName.get(name) ?? [0])))],
      },
      y: nominalAxis(SHOWN),
      draw: ({ x, y }) => ({
        marks: SHOWN.flatMap((name, bar) => {
          const rounds = byName.get(name);
          const speed = rounds && median(rounds);
          const [width, middle] = [x.at(speed ?? 0), y.at(bar)];
          const fill = name.startsWith('episweep') ? BLUE : '#b4b9bf';
          const label = speed === undefined ? 'not run' : `${Number(speed.toPrecision(speed < 1 ? 2 : 3))}`;
          return [
            shape('rect', { x: 0, y: middle - 7, width, height: 14, fill }),
            textAt(label, width + 5, middle + 4, FONT_SIZE.note),
          ];
        }),
      }),
    }),
  );
  const notes = [
    'gpu.js webasm is f32. deSolve and SciPy take their own steps, and are shown by their time for a row.',
  ];
  await writeChart(
    path,
    { panels, legend: [], across: 2, panelHeight: 220, subtitle: `One core of ${processor}` },
    'episweep beside its peers',
    notes,
    860,
  );
}
