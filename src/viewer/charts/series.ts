import { type Dataset, findColumn, keptRows, valuesOf } from '../data/dataset.ts';
import { sweptInputs } from '../data/roles.ts';
import type { Chart } from '../draw/chart.ts';
import { CROSS } from '../draw/markers.ts';
import { assignment, nameText } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import { joined, type Text } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { type Group, linePanels } from './line-panels.ts';

const [MOST_PANELS, MOST_NAMED_INPUTS] = [16, 3];

/** States against time. */
export function seriesChart(subject: Subject): Chart {
  const names = subject.choice.y.slice(0, MOST_PANELS);
  const runs = runsOf(subject.data);
  const times = runs.map(({ xs }) => xs);
  const failed = runs.flatMap(({ xs, valuesOf }) => xs[valuesOf(names[0]).findIndex(Number.isNaN)] ?? []);
  const chart = linePanels(subject, axisOver(subject, 'x', 't', times), names, runs, failed);
  const hidden = subject.choice.y.length - names.length;
  return {
    ...chart,
    legend: [...chart.legend, ...(failed.length > 0 ? [{ label: 'run failed here', marker: CROSS }] : [])],
    notes: hidden > 0 ? [`${hidden} more states are not shown.`] : [],
  };
}

/** The trajectories in a table. Each begins where time steps back. */
export function runsOf(data: Dataset): Group[] {
  const times = valuesOf(data, 't');
  const starts = [0];
  for (let row = 1; row < times.length; row++) if (times[row] < times[row - 1]) starts.push(row);
  const varied = sweptInputs(data)
    .map(({ name, column }) => ({ name, column, values: valuesOf(data, column) }))
    .filter(({ values }) => starts.some((row) => values[row] !== values[0]));
  const names = data.columns.find(({ name, categories }) => categories && name !== 'status');
  const isDistinct = new Set(starts.map((start) => names?.values[start])).size === starts.length;

  function labelOf(row: number, run: number): Text {
    const inputs = varied.map(({ name, column, values }) =>
      name === column
        ? assignment(name, values[row])
        : joined([nameText(name), `(${times[0]}) = `, formatValue(values[row])]),
    );
    const own = names?.categories?.[names.values[row]];
    if (own && isDistinct) return own;
    return inputs.length <= MOST_NAMED_INPUTS ? joined([...(own ? [own] : []), ...inputs], ', ') : `run ${run + 1}`;
  }

  return starts.map((start, run) => {
    const part = (values: Float64Array): Float64Array => values.subarray(start, starts[run + 1] ?? keptRows(data));
    return {
      xs: part(times),
      rowOf: (i) => start + i,
      label: labelOf(start, run),
      valuesOf: (name) => part(findColumn(data, name)?.values ?? times),
    };
  });
}
