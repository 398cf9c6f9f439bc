import { dateText, originOf } from '../../model/dated-values.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import type { FitSummary } from '../../results/kinds.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { Estimated } from './estimate.ts';
import { centralInterval, describeEstimate } from './findings.ts';
import { devianceOf, lackOfFit } from './lack-of-fit.ts';
import type { Draws } from './sampler.ts';

interface FitOutcome {
  estimated: Estimated;
  valuesAt(angles: readonly number[]): number[];
  drawn?: Draws;
  evaluations: number;
  /** The parameters and the measures. Each column has the best fit first, and then any draws. */
  points: Batch;
  measured: (Column & { values: Float64Array })[];
}

export function summariseFit(
  study: Study,
  { estimated, valuesAt, drawn, evaluations, points, measured }: FitOutcome,
): { summary: FitSummary; warnings: string[] } {
  const { axes, data } = study;
  const [top] = estimated.maxima;
  const { findings, warnings } = describeEstimate(estimated, axes, valuesAt);
  const numeric = [
    ...axes.map(({ name }, i) => ({ name, values: points[i] })),
    ...measured.filter(({ categories }) => !categories),
  ];
  const observations = data.reduce((sum, { times }) => sum + times.length, 0);
  const deviance = devianceOf(studyFrom(study.document, { set: findings.best }), top.value);
  warnings.push(...lackOfFit(deviance, observations - axes.length));
  const summary: FitSummary = {
    ...findings,
    log_likelihood: top.value,
    aic: 2 * axes.length - 2 * top.value,
    deviance,
    observations,
    measures: Object.fromEntries(
      measured.map(({ name, categories, values: [value] }) => [
        name,
        { best: Number.isNaN(value) ? null : (categories?.[value] ?? value) },
      ]),
    ),
    ...(drawn && {
      posterior: Object.fromEntries(numeric.map(({ name, values }) => [name, centralInterval(values.subarray(1))])),
    }),
    dated: Object.fromEntries(
      numeric.map(({ name }) => [name, dateText(0, originOf(study, name))]).filter(([, date]) => date),
    ),
    evaluations,
  };
  if (drawn?.hasCollapsed) {
    warnings.push(
      'Do not trust the posterior: its sample has collapsed onto too few distinct points. Take more draws, narrow the priors, or fix a parameter that the data do not determine.',
    );
  }
  return { summary, warnings };
}
