import { range } from 'd3';
import { originOf } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import { type Dataset, findColumn, keptRows, studyOf, valuesOf } from '../data/dataset.ts';
import { hasQuantiles, isEffectiveNumber, isSampled, outputColumns, statesOf, sweptInputs } from '../data/roles.ts';
import { caseLabel } from '../data/source-grid.ts';
import type { ChartAxis } from '../draw/axis.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { horizontalAt } from '../draw/chart.ts';
import { strokeOf } from '../draw/lines.ts';
import { CROSS } from '../draw/markers.ts';
import { formatCount, numberText } from '../draw/numbers.ts';
import { joined, type Text } from '../draw/text.ts';
import { axisOver, type Subject } from './axes.ts';
import { bandPanels, fanOfQuantiles, fanOfRuns } from './bands.ts';
import { THRESHOLD_RULE } from './curves.ts';
import { isWithin } from './equilibria.ts';
import { withInterventions } from './interventions.ts';
import { type Group, linePanels } from './line-panels.ts';
import { withObservations } from './observations.ts';

const [MOST_PANELS, MOST_NAMED_INPUTS] = [16, 3];

/** States and outputs against time. */
export function seriesChart(subject: Subject): Chart {
  const { data, choice } = subject;
  // Outputs come last, but were asked for by name, so states give way to them.
  const outputs = choice.y.filter((name) => outputColumns(data).includes(name));
  const kept = [...new Set([...outputs, ...choice.y])].slice(0, MOST_PANELS);
  const names = choice.y.filter((name) => kept.includes(name));
  const x = axisOver(subject, 'x', 't', [valuesOf(data, 't')]);
  const runs = (hasQuantiles(data) || isSampled(data) ? spreadOfRuns : eachRun)(subject, x, names);
  const chart = withObservations(runs, subject, x, names);
  const hidden = choice.y.length - names.length;
  return withInterventions(
    {
      ...chart,
      panels: chart.panels.map((panel) => (isEffectiveNumber(data, panel.y.name) ? ruledAtOne(panel, subject) : panel)),
      notes: [...(chart.notes ?? []), ...(hidden > 0 ? [`${hidden} more states are not shown.`] : [])],
    },
    subject,
  );
}

/** An output may be null in a sound run, so a failure is read from a state. */
const failureTimes = (data: Dataset, runs: readonly Group[]): number[] =>
  runs.flatMap(({ xs, valuesOf }) => xs[valuesOf(statesOf(data)[0]).findIndex(Number.isNaN)] ?? []);

function eachRun(subject: Subject, x: ChartAxis, names: string[]): Chart {
  const runs = runsOf(subject);
  const failed = failureTimes(subject.data, runs);
  const chart = linePanels(subject, x, names, runs, failed);
  return {
    ...chart,
    legend: [...chart.legend, ...(failed.length > 0 ? [{ label: 'run failed here', marker: CROSS }] : [])],
  };
}

function spreadOfRuns(subject: Subject, x: ChartAxis, names: string[]): Chart {
  const { data } = subject;
  if (hasQuantiles(data)) {
    const { runs } = data.metadata as { runs?: unknown };
    const notes = typeof runs === 'number' ? [`Quantiles of ${formatCount(runs)} runs at each time.`] : [];
    return { ...bandPanels(subject, x, names, [fanOfQuantiles(data)]), notes };
  }
  const { cases, sample } = studyOf(data) as Study;
  const [runs, size] = [runsOf(subject), sample?.count as number];
  const fans = range(0, runs.length, size).map((first, i) =>
    fanOfRuns(runs.slice(first, first + size), cases && caseLabel(cases, i)),
  );
  const failed = failureTimes(data, runs).length;
  const notes = [
    `Quantiles of ${formatCount(size)} runs at each time.`,
    ...(failed > 0 ? [`${formatCount(failed)} failed, and are left out from then on.`] : []),
  ];
  return { ...bandPanels(subject, x, names, fans), notes: [notes.join(' ')] };
}

/** The threshold is kept in view, however far the curves stay from it. */
function ruledAtOne(panel: Panel, subject: Subject): Panel {
  return {
    ...panel,
    y: isWithin(1, panel.y.range)
      ? panel.y
      : axisOver(subject, 'y', panel.y.name, [valuesOf(subject.data, panel.y.name as string), [1]]),
    draw(frame) {
      const drawing = panel.draw(frame);
      return { ...drawing, marks: [strokeOf([horizontalAt(frame, 1)], THRESHOLD_RULE, 'threshold'), ...drawing.marks] };
    },
  };
}

/** The trajectories in a table. Each begins where time steps back. */
export function runsOf({ data, names: naming }: Subject): Group[] {
  const times = valuesOf(data, 't');
  const starts = [0];
  for (let row = 1; row < times.length; row++) if (times[row] < times[row - 1]) starts.push(row);
  const varied = sweptInputs(data)
    .map(({ name, column }) => ({ name, column, values: valuesOf(data, column) }))
    .filter(({ values }) => starts.some((row) => values[row] !== values[0]));
  const study = studyOf(data);
  const names = data.columns.find(({ name }) => study?.cases?.labels.some(({ column }) => column === name));
  const isDistinct = new Set(starts.map((start) => names?.values[start])).size === starts.length;

  function labelOf(row: number, run: number): Text {
    const inputs = varied.map(({ name, column, values }) =>
      name === column
        ? naming.assignment(name, values[row], undefined, originOf(study, name))
        : joined([naming.brief(name), `(${times[0]}) = `, numberText(values[row])]),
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
