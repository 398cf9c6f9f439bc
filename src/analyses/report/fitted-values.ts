import { baseValues } from '../../model/bind.ts';
import { settableName } from '../../model/document/overrides.ts';
import type { Model } from '../../model/model.ts';
import type { FitMetadata, FitSummary } from '../../results/kinds.ts';

export type FitReport = Pick<
  FitSummary,
  'best' | 'intervals' | 'measures' | 'posterior' | 'log_likelihood' | 'aic' | 'observations' | 'dated'
>;

/** What an analysis of `model` says of the fit that gave it its values. The fit's own doubts still hold. */
export function reportFit(metadata: FitMetadata, model: Model): { fit: FitReport; warnings: string[] } {
  const { best, intervals, measures, posterior, log_likelihood, aic, observations, dated, accuracy } = metadata;
  const values = baseValues(model);
  const changed = Object.keys(best).filter(
    (name) => values.get(settableName(name, [...values.keys()]) ?? name) !== best[name],
  );
  const wasInDoubt = [metadata.undetermined, metadata.on_bound, metadata.other_optima].some(({ length }) => length > 0);
  const warnings = [
    // The oldest files do not hold the words of their warnings.
    ...(metadata.warnings ?? (wasInDoubt ? ['The fit gave warnings. Run it again to see them.'] : [])),
    ...(accuracy?.ok === false ? [`The fit failed its accuracy check. ${accuracy.advice ?? ''}`.trim()] : []),
    ...changed.map((name) => `${name} was set to another value, so this analysis is not of the best fit.`),
  ];
  return { fit: { best, intervals, measures, posterior, log_likelihood, aic, observations, dated }, warnings };
}
