import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Expr } from '../../../kernels/expression/graph.ts';
import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { evaluate, isSmooth } from '../../../kernels/expression/traverse.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { defaultStarts, MOST_EQUILIBRIA } from '../../dynamics/equilibria/find-equilibria.ts';
import {
  characteristicPolynomial,
  HIGHEST_DEGREE,
  type HurwitzCondition,
  routhHurwitz,
} from '../../dynamics/equilibria/routh-hurwitz.ts';
import { compileSystem, type System } from '../../dynamics/system.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { compileRegime, REGIMES, type Regime } from '../../epidemic/regime/regime.ts';
import { describeReproduction, type NextGenerationReport } from '../../epidemic/reproduction/describe-reproduction.ts';
import { elasticitiesOf } from '../../epidemic/reproduction/elasticities.ts';
import {
  compileNextGeneration,
  EXHAUSTED,
  isExhausted,
  TIME_DEPENDENT,
} from '../../epidemic/reproduction/next-generation.ts';
import { baseValues } from '../../model/bind.ts';
import { formulaWriter, weightedSum } from '../../model/formulas/formula-writer.ts';
import { infectedAdvice } from '../../model/likely-infected.ts';
import { isSeasonal } from '../../model/period.ts';
import type { Study } from '../../model/study.ts';
import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { type Control, pausing } from '../../run/control.ts';
import { periodicReproduction, SEASONAL } from '../thresholds/periodic.ts';
import type { FitReport } from './fitted-values.ts';
import { checkInvariance, type Invariance } from './invariance/invariance.ts';

export interface EquilibriumReport extends Omit<Equilibrium, 'point'> {
  /** Over `states`, row by row. Null where the rates have no derivative. */
  jacobian: number[][] | null;
  /** The coefficients 1, a1, ..., an, whose roots are `eigenvalues`. This and the next are null above degree 12. */
  characteristic_polynomial: number[] | null;
  routh_hurwitz: HurwitzCondition[] | null;
}

export interface Analysis {
  name: string;
  parameters: Record<string, number>;
  /** The states that equilibria are given in: all but the `accumulating` ones, which feed nothing back. */
  states: string[];
  accumulating: string[];
  /** Sums that never change. Equilibria are those with these values. */
  conserved: { total: string; value: number }[];
  /** Present where `R0` is that of a model which repeats with this period. */
  period?: number;
  R0: number | null;
  /** Present where `R0` is null. */
  R0_reason?: string;
  /** A state's name in it stands for its disease-free value. */
  R0_formula: string | null;
  elasticities: Record<string, number | null> | null;
  /** Null for a model with no infected states. */
  next_generation: NextGenerationReport | null;
  regime: Regime | null;
  regime_reason?: string;
  /** The Jacobian as formulas, for a model of up to 12 states. */
  jacobian: (string | null)[][] | null;
  equilibria: EquilibriumReport[];
  /** Present where `equilibria` is empty. */
  equilibria_reason?: string;
  search: { seed: number; starts: number };
  invariance: Invariance;
  /** Present where the values are those of a fit. */
  fit?: FitReport;
  warnings: string[];
}

export interface AnalysisOptions extends Control {
  /** Of the search for equilibria. The default is 1. */
  seed?: number;
  /** How many random points the search starts from. The default is 600, and fewer above 15 states. */
  starts?: number;
}

type Threshold = Pick<
  Analysis,
  'period' | 'R0' | 'R0_reason' | 'R0_formula' | 'elasticities' | 'next_generation' | 'regime' | 'regime_reason'
>;

/** Everything that `analyze` reports. */
export async function analyzeStudy(study: Study, engine: Engine, options: AnalysisOptions): Promise<Analysis> {
  const { name, model, time } = study;
  const pause = pausing(options.signal);
  const finished = (stages: number): Promise<void> => {
    options.onProgress?.({ done: stages, total: 3 });
    return pause();
  };
  await finished(0);
  const system = compileSystem(model);
  const search = { seed: options.seed ?? 1, starts: options.starts ?? defaultStarts(system) };
  const warnings: string[] = [];
  const equilibria = findEquilibria(system, search);
  await finished(1);
  const threshold = { ...describeThreshold(system, equilibria, warnings), ...(await underSeasons(study, engine)) };
  await finished(2);
  const invariance = checkInvariance(system, equilibria, time ?? { start: 0, end: 1000 });
  await finished(3);

  warnings.push(...warningsFor(system, equilibria, invariance));
  const text = formulaWriter(model);
  const rates = system.states.map((state) => model.rates[model.states.indexOf(state)]);
  return {
    name,
    parameters: Object.fromEntries([...baseValues(model)].filter(([key]) => model.parameters.has(key))),
    states: [...system.states],
    accumulating: [...system.accumulating],
    conserved: system.conserved.map(({ weights }) => ({
      total: weightedSum(weights, system.states),
      value: dot(weights, system.initial),
    })),
    ...threshold,
    jacobian: system.size > HIGHEST_DEGREE ? null : jacobian(rates, system.states).map((row) => row.map(text)),
    equilibria: equilibria.map((equilibrium) => describeEquilibrium(system, equilibrium)),
    ...(equilibria.length === 0 && { equilibria_reason: whyNone(system) }),
    search,
    invariance,
    warnings,
  };
}

function describeThreshold(system: System, equilibria: Equilibrium[], warnings: string[]): Threshold {
  if (system.infected.length === 0) {
    const absent = { R0_formula: null, elasticities: null, next_generation: null };
    const reason = `the model names no infected states. If it has some, ${infectedAdvice(system.model)}`;
    return { R0: null, R0_reason: reason, ...absent, regime: null, regime_reason: reason };
  }
  const nextGeneration = compileNextGeneration(system);
  const R0 = nextGeneration.reproductionNumber();
  if (isExhausted(system, nextGeneration, R0)) warnings.push(EXHAUSTED);
  const { report, formula } = describeReproduction(system, nextGeneration, R0);
  const elasticities = R0 > 0 ? elasticitiesOf(system.model, R0) : null;
  if (elasticities && elasticities.size < system.model.parameters.size) {
    warnings.push(
      `The model is large, so only the ${elasticities.size} parameters that enter the most equations have an elasticity. "episweep sensitivity" ranks any others.`,
    );
  }
  const test = compileRegime(system, nextGeneration);
  const quick = REGIMES[test.classify(R0)] ?? null;
  const stable = equilibria.filter(({ stability }) => stability === 'stable');
  const isBorneOut = stable.length === 1 && stable[0].kind === quick;
  const regime = isBorneOut ? quick : (REGIMES[test.classify(R0, equilibria)] ?? null);
  if (regime !== quick) {
    warnings.push(
      'This search found a stable equilibrium that the shorter one of regime() misses, so a sweep may mislabel this point.',
    );
  }
  return {
    ...(Number.isNaN(R0) ? { R0: null, R0_reason: nextGeneration.reason } : { R0 }),
    R0_formula: formula,
    elasticities: elasticities && Object.fromEntries(elasticities),
    next_generation: report,
    regime,
    ...(regime === null && { regime_reason: test.reason }),
  };
}

/** What takes the place of the usual threshold, where the model repeats with a period. */
async function underSeasons(study: Study, engine: Engine): Promise<Partial<Threshold>> {
  if (!isSeasonal(study.model)) return {};
  const { columns, reasons } = await periodicReproduction(study, [], engine, 1)([], 1);
  const [[R0]] = columns;
  const [period] = evaluate([study.model.period as Expr], baseValues(study.model));
  const absent = { R0_formula: null, elasticities: null, next_generation: null, regime: null, regime_reason: SEASONAL };
  return { ...absent, period, R0: Number.isNaN(R0) ? null : R0, R0_reason: reasons[0] };
}

function describeEquilibrium(system: System, { point, ...equilibrium }: Equilibrium): EquilibriumReport {
  const slopes = new Float64Array(system.size ** 2);
  system.jacobian(point, slopes);
  const sizes = new Float64Array(slopes.length);
  system.jacobianMagnitude(point, sizes);
  for (const at of slopes.keys()) if (Math.abs(slopes[at]) < ROUNDING * sizes[at]) slopes[at] = 0;
  const { eigenvalues, type } = equilibrium;
  const hasPolynomial = type !== 'undefined' && eigenvalues.length <= HIGHEST_DEGREE;
  return {
    ...equilibrium,
    jacobian: slopes.every(Number.isFinite) ? toRows(slopes) : null,
    characteristic_polynomial: hasPolynomial ? characteristicPolynomial(eigenvalues) : null,
    routh_hurwitz: hasPolynomial ? routhHurwitz(eigenvalues) : null,
  };
}

function whyNone({ autonomous, size, infected }: System): string {
  if (!autonomous) return TIME_DEPENDENT;
  if (size === 0) return 'no state feeds back on any rate';
  return `the search found none${infected.length > 0 ? ' with all states non-negative' : ''}`;
}

function warningsFor(system: System, equilibria: Equilibrium[], { non_negative }: Invariance): string[] {
  const { counterexample, invariant_within_bounds } = non_negative;
  return [
    equilibria.length === MOST_EQUILIBRIA &&
      `Only the ${MOST_EQUILIBRIA} equilibria found nearest to the initial state are listed. If a state is an angle, give its period under "periodic".`,
    !isSmooth(system.definition.rates, (name) => system.states.includes(name)) &&
      'The rates have a corner or a jump. A resting point on a jump is not found, and at a corner the eigenvalues describe one side only.',
    system.infected.length > 0 &&
      counterexample &&
      !invariant_within_bounds &&
      `${counterexample.falling} can turn negative from some non-negative states. Check that its equation is as you meant.`,
  ].filter((warning) => typeof warning === 'string');
}
