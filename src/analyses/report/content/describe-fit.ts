import { estimateDate } from '../../../model/dated-values.ts';
import type { Study } from '../../../model/study.ts';
import type { OpenInterval } from '../../../results/kinds.ts';
import type { FitReport } from '../fitted-values.ts';
import {
  formulaOf,
  listed,
  nameOf,
  numeral,
  type Phrase,
  paragraph,
  phrase,
  type ReportBlock,
  type SymbolTable,
  table,
} from './blocks.ts';
import { equationsOf } from './describe-model.ts';

/** The estimates, and the model of the data that they rest on. */
export function describeFit(fit: FitReport, study: Study, symbols: SymbolTable): ReportBlock {
  const { document, model } = study;
  const { best, intervals, measures, posterior, log_likelihood, aic } = fit;
  const shown = (name: string, value: number | null, digits: number): Phrase[number] =>
    estimateDate(fit.dated, name, value) ?? numeral(value, digits);
  const range = (name: string, ends?: OpenInterval): Phrase | undefined =>
    ends &&
    listed(
      ends.map((end) => (end === null ? 'open' : shown(name, end, 4))),
      ' to ',
    );
  const draws = (name: string): (Phrase | undefined)[] =>
    posterior?.[name] ? [[shown(name, posterior[name].median, 5)], range(name, posterior[name].interval)] : [];
  const estimates = Object.entries(best).map(([name, value]) => [
    model.parameters.has(name)
      ? nameOf(name, symbols)
      : phrase`initial ${nameOf(name.replace(/^initial_/, ''), symbols)}`,
    shown(name, value, 5),
    range(name, intervals[name]),
    ...draws(name),
  ]);
  const derived = Object.entries(measures).map(([name, { best: value }]) => [
    name,
    typeof value === 'number' ? shown(name, value, 5) : (value ?? 'undefined'),
    undefined,
    ...draws(name),
  ]);
  const series = Object.entries(document.data ?? {}).map(([name, { model: expected, noise, size, sd }]) => {
    const spread = Object.entries({ size, sd }).flatMap(([word, value]) =>
      value === undefined ? [] : phrase` of ${word} ${formulaOf(`${value}`, symbols)}`,
    );
    return paragraph`The data "${name}" are modelled as ${formulaOf(`${expected}`, symbols)}, with ${noise} noise${spread}.`;
  });
  const formulas = equationsOf({ ...document.outputs, ...document.measures }, study, symbols);
  const blocks = [
    ...series,
    ...(formulas.length > 0
      ? [paragraph`The outputs and measures are`, { kind: 'equations', rows: formulas } as const]
      : []),
    paragraph`The best fit has the log-likelihood ${numeral(log_likelihood)} and the AIC ${numeral(aic)}. The 95% intervals are by profile likelihood.`,
    ...table(['Estimate', 'Best fit', '95% interval', 'Posterior median', '95% of draws'], [...estimates, ...derived]),
  ];
  return { kind: 'section', title: 'Fit to data', blocks };
}
