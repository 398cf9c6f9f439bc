import type { Expr } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { LOG_LIKELIHOOD } from '../../model/read-measures.ts';
import type { Measure } from '../../model/read-outputs.ts';
import { EFFECTIVE_REPRODUCTION_NUMBER, REPRODUCTION_NUMBER } from '../../model/read-outputs.ts';
import { findColumn, type GridAxis, namesOf, type Outline, studyOf, variedAxes } from './dataset.ts';

/** An axis with no more values than this reads better as a curve for each than as a map. */
export const FEW_VALUES = 8;

export const numericAxes = (outline: Outline): GridAxis[] => variedAxes(outline).filter(({ labels }) => !labels);
export const numericColumns = ({ columns }: Outline): string[] =>
  columns.flatMap(({ name, categories }) => (categories ? [] : name));

/** The parameters and states that differ from row to row, with their columns. */
export function sweptInputs(outline: Outline): { name: string; column: string }[] {
  const study = studyOf(outline);
  return [...(study?.cases?.axes ?? []), ...(study?.axes ?? [])];
}

export const sweptNames = (outline: Outline): string[] => namesOf(sweptInputs(outline));

/** The columns that vary from run to run by design. */
export function inputsOf(outline: Outline): string[] {
  if (outline.grid && numericAxes(outline).length > 0) return namesOf(numericAxes(outline));
  const study = studyOf(outline);
  const all = [...(outline.metadata?.sweep ?? []), ...(study?.cases?.axes ?? [])].map(({ column }) => column);
  return all.filter((name) => findColumn(outline, name));
}

export const statesOf = (outline: Outline): string[] =>
  studyOf(outline)?.model.states.filter((name) => findColumn(outline, name)) ?? [];

/** The log-likelihood comes first, so that it is what a sweep is drawn by. */
export const rankedMeasures = (measures: readonly Measure[]): string[] =>
  namesOf(measures.toSorted((a, b) => Number(b.value === LOG_LIKELIHOOD) - Number(a.value === LOG_LIKELIHOOD)));

export const measuresOf = (outline: Outline): string[] =>
  rankedMeasures(studyOf(outline)?.measures ?? []).filter((name) => findColumn(outline, name));

export function likelihoodColumn(outline: Outline): string | undefined {
  const found = studyOf(outline)?.measures.find(({ value }) => value === LOG_LIKELIHOOD);
  return found && findColumn(outline, found.name)?.name;
}

/** The measure that is R0, which may be a formula of the user's own. */
export const thresholdMeasure = (measures: readonly Measure[]): Measure | undefined =>
  measures.find(({ value }) => value === REPRODUCTION_NUMBER) ?? measures.find(({ name }) => /^R_?0$/.test(name));

export function thresholdColumn(outline: Outline): string | undefined {
  const found = thresholdMeasure(studyOf(outline)?.measures ?? []);
  return found && findColumn(outline, found.name)?.name;
}

/** The state that an epidemiologist would look at first. */
export function leadingState(outline: Outline): string {
  const infected = studyOf(outline)?.model.infected.filter((name) => findColumn(outline, name)) ?? [];
  const infectious = infected.find((name) => /^i/i.test(name));
  return infectious ?? infected[0] ?? statesOf(outline)[0] ?? numericColumns(outline).at(-1);
}

/** The outputs that have a column of their own. */
export function outputColumns(outline: Outline): string[] {
  const { outputs = [], model } = studyOf(outline) ?? {};
  return namesOf(outputs).filter((name) => findColumn(outline, name) && !model?.initial.has(name));
}

/** The formula behind a column of a trajectory, if that is an output. */
const formulaOf = (outline: Outline, name: string | undefined): Expr | undefined =>
  outline.metadata?.kind === 'trajectory'
    ? studyOf(outline)?.outputs.find((one) => one.name === name)?.value
    : undefined;

/** True of an output that holds each value until the next, as `per()` and `count()` do. */
export function isStepped(outline: Outline, name: string | undefined): boolean {
  const [formula, study] = [formulaOf(outline, name), studyOf(outline)];
  if (!formula || !study) return false;
  const held = [...study.model.parameters.keys(), ...namesOf(study.trackers)];
  return [...variablesOf([formula])].every((used) => held.includes(used));
}

export const isEffectiveNumber = (outline: Outline, name: string | undefined): boolean =>
  formulaOf(outline, name) === EFFECTIVE_REPRODUCTION_NUMBER;

/** True of trajectories that `simulate` has already summarised. */
export const hasQuantiles = (outline: Outline): boolean =>
  'quantiles' in (outline.metadata ?? {}) && findColumn(outline, 'quantile') !== undefined;

/** Fewer runs than this say little of a 95% band, and can be told apart as curves. */
const FEWEST_BANDED = 20;

export const isSampled = (outline: Outline): boolean => (studyOf(outline)?.sample?.count ?? 0) >= FEWEST_BANDED;
