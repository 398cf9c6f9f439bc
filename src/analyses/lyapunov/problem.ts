import type { Expr } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { EquilibriumChoice } from '../../dynamics/equilibria/choose-equilibrium.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { compileSystem, type System } from '../../dynamics/system.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { InputError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import { rejectDistributions } from '../../model/read-distribution.ts';
import type { Study } from '../../model/study.ts';
import { suggest } from '../../model/suggest.ts';
import { boxOf } from './box.ts';
import { FAMILIES, familyMember } from './candidate.ts';
import { type CandidateEvaluator, evaluatorOf, withNumbers } from './evaluator.ts';
import { findCentre } from './find-centre.ts';
import { CANDIDATE, readAboutEquilibrium, readWeights, WEIGHTS, type Weights } from './read-input.ts';
import { type Region, regionOf } from './region.ts';

const FEWEST_POINTS = 16;
/** In operations, so that a large model gets fewer points. */
const SAMPLING_BUDGET = 2e8;

export interface Question {
  /**
   * `goh`, `quadratic`, `composite`, `krasovskii`, `linearized`, or an expression. In that, `S_star` and `star(S)` are
   * values at the equilibrium.
   */
  candidate: string;
  /** For a named candidate. */
  weights?: Weights;
  equilibrium?: EquilibriumChoice;
  /** A condition, such as `S + I <= 1`, that narrows the box. */
  where?: string;
}

export interface Problem {
  system: System;
  equilibrium: Equilibrium;
  /** The candidate as the user typed it, if it is not a named one. */
  written?: Expr;
  evaluator: CandidateEvaluator;
  region: Region;
  /** How many points to sample. */
  count: number;
  seed: number;
}

/** Reads the question, and settles the equilibrium and the region. */
export function readProblem(study: Study, question: Question): Problem {
  const { model, place } = study;
  const system = compileSystem(model);
  if (system.size === 0)
    throw new InputError('every state only accumulates, so there is no equilibrium to study.', place);
  if (!system.autonomous) throw new InputError('the rates depend on t, so the model has no equilibrium.', place);
  const text = String(question.candidate ?? '').trim();
  if (text === '') throw new InputError(`give an expression, or one of: ${FAMILIES.join(', ')}.`, CANDIDATE);
  const family = model.definitions.has(text) ? undefined : FAMILIES.find((name) => name === text.toLowerCase());
  if (!family && question.weights) throw new InputError(`weights apply only to: ${FAMILIES.join(', ')}.`, WEIGHTS);
  const written = family ? undefined : readWritten(text, system);
  const weights = readWeights(question.weights, system);
  const where = question.where === undefined ? [] : [readAboutEquilibrium(question.where, system, atOption('where'))];
  const axes = rangesOfStates(study);

  const equilibria = findEquilibria(system);
  const equilibrium = findCentre(system, equilibria, question.equilibrium, written);
  const centre = equilibrium.point;
  for (const [i, { value }] of withNumbers(weights, system, centre).entries()) {
    if (value >= 0 && value < Infinity) continue;
    throw new InputError(`the weight of ${system.states[i]} is ${value}; it must be a number, 0 or more.`, WEIGHTS);
  }
  const candidate = family ? familyMember(family, system, equilibrium, weights) : (written as Expr);
  const evaluator = evaluatorOf(candidate, system, centre);
  if (variablesOf([evaluator.V]).size === 0) throw new InputError('V does not depend on any state.', CANDIDATE);
  const box = boxOf(system, centre, equilibria, axes, family === 'goh');
  const region = regionOf(system, centre, box, withNumbers(where, system, centre)[0]);
  const count =
    study.sample?.count ?? Math.max(2 ** 14, Math.min(2 ** 17, Math.round(SAMPLING_BUDGET / evaluator.cost)));
  if (count < FEWEST_POINTS) throw new InputError(`a search needs at least ${FEWEST_POINTS} points.`, place);
  return { system, equilibrium, written, evaluator, region, count, seed: study.sample?.seed ?? 1 };
}

function readWritten(text: string, system: System): Expr {
  try {
    return readAboutEquilibrium(text, system, CANDIDATE);
  } catch (error) {
    const hint = error instanceof InputError && suggest(text, FAMILIES);
    throw hint ? new InputError(`"${text}" is not a named candidate.${hint}`, CANDIDATE) : error;
  }
}

/** A file's own sweep serves other commands too, so only its ranges of states count. */
function rangesOfStates({ axes, model }: Study): Axis[] {
  const isByFlag = ({ place }: Axis): boolean => place.file === flag('sweep');
  const stray = axes.find((axis) => isByFlag(axis) && !model.initial.has(axis.name));
  if (stray) {
    const reason = `here a sweep gives the range of a state, but "${stray.name}" is a parameter. Give it a value with ${flag('set')}.`;
    throw new InputError(reason, stray.place);
  }
  const ranges = axes.filter((axis) => model.initial.has(axis.name) && (isByFlag(axis) || !axis.values));
  rejectDistributions(ranges, 'the box of states');
  return ranges;
}
