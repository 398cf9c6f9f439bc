import type { Analysis } from '../../analyses/report/analyze-study.ts';
import { formatNumber } from '../format.ts';
import { assignments, paragraph, wrapped } from './layout.ts';
import { writeEquilibria } from './write-equilibria.ts';
import { writeInvariance } from './write-invariance.ts';
import { formatR0, writeThreshold } from './write-threshold.ts';

/** The report of `analyze`, as lines. The verdict comes first and the working after it. */
export function writeAnalysis(analysis: Analysis): string[] {
  const { name, parameters } = analysis;
  const values = assignments(Object.keys(parameters), parameters);
  return [
    name,
    '='.repeat(Math.min(name.length, 110)),
    ...verdict(analysis).flatMap(paragraph),
    ...(values.length > 0 ? wrapped('Parameters: ', values) : []),
    ...writeThreshold(analysis),
    ...writeEquilibria(analysis),
    ...writeInvariance(analysis),
  ];
}

function verdict(analysis: Analysis): string[] {
  const { R0, R0_reason, regime, regime_reason, next_generation, equilibria } = analysis;
  const stable = equilibria.filter(({ stability }) => stability === 'stable').length;
  if (analysis.period && R0 !== null) {
    return [
      `R0 = ${formatR0(analysis)}`,
      `This is the periodic R0, along the disease-free cycle of period ${formatNumber(analysis.period)}. A small outbreak ${R0 > 1 ? 'grows' : 'fades'} from one period to the next.`,
    ];
  }
  if (!next_generation)
    return [`Equilibria found: ${equilibria.length}, of which ${stable} stable.`, `There is no R0: ${R0_reason}.`];
  return [
    R0 === null ? `R0 is undefined: ${R0_reason}.` : `R0 = ${formatR0(analysis)}`,
    regime === null ? `The regime is undefined: ${regime_reason}.` : `Regime: ${regime}. ${meaningOf(analysis)}`,
  ];
}

function meaningOf({ R0, regime, equilibria }: Analysis): string {
  if (regime === 'disease-free') return 'A small outbreak dies out, and no endemic equilibrium is stable.';
  if (regime === 'endemic') return 'One endemic equilibrium is stable, and no other equilibrium is.';
  if (regime === 'critical') return 'An eigenvalue has no real part, so the linearisation cannot decide.';
  if (regime === 'bistable') {
    return `The outcome depends on the initial state${R0 !== null && R0 < 1 ? ': a large outbreak persists although R0 is below 1' : ''}.`;
  }
  const burnsOut = equilibria.length > 0 && equilibria.every(({ kind, family }) => kind === 'disease-free' && family);
  return burnsOut
    ? 'An outbreak takes off, but there is no endemic state to settle in: it burns out.'
    : 'Expect lasting oscillations or growth without bound.';
}
