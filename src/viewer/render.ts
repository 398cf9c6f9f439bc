import { InputError } from '../model/errors.ts';
import { atOption } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import type { Subject } from './charts/axes.ts';
import { barsChart } from './charts/bars.ts';
import { basinsChart } from './charts/basins.ts';
import { bifurcationChart } from './charts/bifurcation.ts';
import { bifurcationMapChart } from './charts/bifurcation-map.ts';
import { type Choice, choose } from './charts/choose.ts';
import { curvesChart } from './charts/curves.ts';
import { pairsChart, profilesChart } from './charts/estimates.ts';
import { flowDiagram } from './charts/flow.ts';
import { fractionsChart } from './charts/fractions.ts';
import { mapChart } from './charts/map.ts';
import { fitChart } from './charts/observations.ts';
import { orbitChart } from './charts/orbit.ts';
import { phaseChart } from './charts/phase.ts';
import { scatterChart } from './charts/scatter.ts';
import { seriesChart } from './charts/series.ts';
import { tornadoChart } from './charts/tornado.ts';
import { type Dataset, studyOf } from './data/dataset.ts';
import type { Chart } from './draw/chart.ts';
import { chosenColors } from './draw/chosen-colors.ts';
import { drawDiagramFigure } from './draw/diagram-figure.ts';
import { drawFigure, type Figure, type FigureOptions } from './draw/figure.ts';
import { namingOf } from './draw/names.ts';
import { formatCount } from './draw/numbers.ts';
import { withLabels } from './draw/panel-names.ts';
import type { ChartName, View } from './view.ts';

const CHART_FUNCTIONS: Record<Exclude<ChartName, 'flow'>, (subject: Subject) => Chart> = {
  map: mapChart,
  curves: curvesChart,
  scatter: (subject) => (subject.data.metadata?.kind === 'basins' ? basinsChart : scatterChart)(subject),
  bars: barsChart,
  fit: fitChart,
  profiles: profilesChart,
  pairs: pairsChart,
  series: seriesChart,
  phase: phaseChart,
  bifurcation: (subject) =>
    (subject.data.metadata?.kind === 'bifurcation-map' ? bifurcationMapChart : bifurcationChart)(subject),
  orbit: orbitChart,
  basins: basinsChart,
  fractions: fractionsChart,
  tornado: tornadoChart,
};

export type Canvas = Pick<FigureOptions, 'width' | 'height' | 'density' | 'id'> & { notes?: string[] };

/** The one way from data to a figure, for the page and for export alike. */
export function render(data: Dataset, view: View, canvas: Canvas, choice: Choice = choose(data, view)): Figure {
  checkView(view);
  if (choice.chart === 'flow') return renderFlow(studyOf(data) as Study, view, canvas);
  const [colors, names] = [chosenColors(view.colors), namingOf(studyOf(data))];
  const chart = CHART_FUNCTIONS[choice.chart]({ data, view, choice, colors, names });
  const isFromRows = choice.chart !== 'fractions';
  const figure = drawFigure(withLabels(chart, view), {
    ...canvas,
    letters: view.letters,
    title: view.title ?? titleOf(data),
    alerts: alertsOf(data),
    notes: [
      ...(canvas.notes ?? []),
      ...(data.reduction && isFromRows ? [data.reduction] : []),
      ...(choice.chart === 'basins' || !isFromRows ? [] : failureNotes(data)),
    ],
  });
  return { ...figure, warnings: [...names.warnings, ...colors.warnings()] };
}

/** The flow diagram of a model's compartments. It needs no run, and its figure has no panels. */
export function renderFlow(study: Study, view: View, canvas: Canvas): Figure {
  const colors = chosenColors(view.colors);
  const options = { ...canvas, notes: canvas.notes ?? [], title: view.title ?? study.name, alerts: [] };
  return {
    ...drawDiagramFigure(flowDiagram(study, view, colors), options),
    warnings: [...namingOf(study).warnings, ...colors.warnings()],
  };
}

export const titleOf = ({ metadata }: Pick<Dataset, 'metadata'>): string => `${metadata?.model.name ?? ''}`;

export function alertsOf({ metadata }: Dataset): string[] {
  const accuracy = metadata?.accuracy;
  if (accuracy?.ok !== false) return [];
  if (accuracy.rows_checked === 0) return ['The accuracy check found no result to compare.'];
  if (accuracy.column === 'status')
    return ['Accuracy check failed: some rows get a different status in a more accurate run.'];
  const where = accuracy.column ? ` in ${accuracy.column}` : '';
  return [
    `Accuracy check failed: relative error ${Number(accuracy.error).toExponential(1)}${where}. These values may be wrong.`,
  ];
}

function failureNotes({ failures, rows }: Dataset): string[] {
  const counts = failures.map(([label, count]) => `${formatCount(count)} ${label}`);
  return counts.length > 0 ? [`Of ${formatCount(rows)} rows: ${counts.join(', ')}.`] : [];
}

export function checkView(view: View): void {
  chosenColors(view.colors);
  if (view.letters !== undefined && !/^[a-z]$/i.test(view.letters))
    throw new InputError(
      `give the letter of the first panel, such as a or A, not "${view.letters}".`,
      atOption('letters'),
    );
  for (const channel of ['x', 'y', 'color'] as const) {
    const [range, scale = 'linear'] = [view[`${channel}Range`], view[`${channel}Scale`]];
    if (range && !(range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]))
      throw new InputError('a range is two numbers, the lower first.', { file: `--${channel}-range` });
    if (scale !== 'linear' && scale !== 'log')
      throw new InputError(`the ${channel} scale must be linear or log, not "${scale}".`);
  }
}
