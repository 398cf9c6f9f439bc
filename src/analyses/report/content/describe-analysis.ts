import { rowOf } from '../../../model/formulas/layout.ts';
import type { Study } from '../../../model/study.ts';
import { usualSymbol } from '../../../model/symbols/model-symbols.ts';
import type { Analysis } from '../analyze-study.ts';
import {
  numeral,
  type Phrase,
  paragraph,
  phrase,
  R0,
  type ReportBlock,
  type ReportContent,
  type SymbolTable,
  valuesOf,
} from './blocks.ts';
import { describeEquilibria } from './describe-equilibria.ts';
import { describeFit } from './describe-fit.ts';
import { describeInvariance } from './describe-invariance.ts';
import { describeModel } from './describe-model.ts';
import { describeThreshold, valueOfR0 } from './describe-threshold.ts';
import { describeValues } from './describe-values.ts';

/** The most rows of F and V that are shown. */
const MOST_ROWS = { brief: 12, full: 40 };

/** For the terminal. The verdict comes first and the working after it. */
export function briefReport(analysis: Analysis): ReportContent {
  const symbols: SymbolTable = { find: usualSymbol, isTaken: () => false };
  const values = Object.entries(analysis.parameters);
  const parameters = values.length > 0 ? [paragraph`Parameters: ${valuesOf(values, symbols)}`] : [];
  return {
    title: analysis.name,
    blocks: [...verdict(analysis), ...parameters, ...working(analysis, symbols, MOST_ROWS.brief)],
  };
}

/** For a file, which must stand on its own: the same, with the warnings and the model. */
export function fullReport(analysis: Analysis, study: Study, symbols: SymbolTable): ReportContent {
  const { warnings, fit } = analysis;
  const { description, source } = study.document;
  const blocks: ReportBlock[] = [
    ...(description ? [paragraph`${description}`] : []),
    ...(source ? [paragraph`Source: ${source}`] : []),
    { kind: 'section', title: 'Summary', blocks: verdict(analysis) },
    { kind: 'section', title: 'Warnings', blocks: warnings.map((warning) => paragraph`${warning}`) },
    describeModel(study, symbols),
    describeValues(study, symbols),
    ...(fit ? [describeFit(fit, study, symbols)] : []),
    ...working(analysis, symbols, MOST_ROWS.full),
  ];
  return {
    title: analysis.name,
    blocks: blocks.filter((block) => block.kind !== 'section' || block.blocks.length > 0),
  };
}

const working = (analysis: Analysis, symbols: SymbolTable, mostRows: number): ReportBlock[] => [
  ...describeThreshold(analysis, symbols, mostRows),
  describeEquilibria(analysis, symbols),
  describeInvariance(analysis.invariance, symbols),
];

function verdict(analysis: Analysis): ReportBlock[] {
  const { fit } = analysis;
  const fitted =
    fit && `The values of ${Object.keys(fit.best).join(', ')} are fitted to ${fit.observations} observations.`;
  return [...outcome(analysis), ...(fitted ? [paragraph`${fitted}`] : [])];
}

function outcome(analysis: Analysis): ReportBlock[] {
  const { R0: value, R0_reason = '', regime, regime_reason = '', next_generation, equilibria, period } = analysis;
  const known = paragraph`${rowOf('=', R0, valueOfR0(analysis))}`;
  if (period && value !== null) {
    return [
      known,
      paragraph`This is the periodic ${R0}, along the disease-free cycle of period ${numeral(period)}. A small outbreak ${value > 1 ? 'grows' : 'fades'} from one period to the next.`,
    ];
  }
  if (!next_generation) {
    const stable = equilibria.filter(({ stability }) => stability === 'stable').length;
    const counts = `${equilibria.length}, of which ${stable} stable`;
    return [paragraph`Equilibria found: ${counts}.`, paragraph`There is no ${R0}: ${R0_reason}.`];
  }
  return [
    value === null ? paragraph`${R0} is undefined: ${R0_reason}.` : known,
    regime === null
      ? paragraph`The regime is undefined: ${regime_reason}.`
      : paragraph`Regime: ${regime}. ${meaningOf(analysis)}`,
  ];
}

function meaningOf({ R0: value, regime, equilibria }: Analysis): string | Phrase {
  if (regime === 'disease-free') return 'A small outbreak dies out, and no endemic equilibrium is stable.';
  if (regime === 'endemic') return 'One endemic equilibrium is stable, and no other equilibrium is.';
  if (regime === 'critical') return 'An eigenvalue has no real part, so the linearisation cannot decide.';
  if (regime === 'bistable') {
    const persists = value !== null && value < 1 ? phrase`: a large outbreak persists although ${R0} is below 1` : '';
    return phrase`The outcome depends on the initial state${persists}.`;
  }
  const burnsOut = equilibria.length > 0 && equilibria.every(({ kind, family }) => kind === 'disease-free' && family);
  return burnsOut
    ? 'An outbreak grows and then ends. This is normal for a model with no endemic equilibrium.'
    : 'Expect lasting oscillations or growth without bound.';
}
