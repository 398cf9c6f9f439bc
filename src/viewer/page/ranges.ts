import { nice, sum } from 'd3';
import { sub, variable } from '../../../kernels/expression/graph.ts';
import { inDependencyOrder } from '../../../kernels/expression/traverse.ts';
import { baseValues } from '../../model/bind.ts';
import { originOf } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import type { Range } from '../draw/scale.ts';

const known = new WeakMap<Study, { values: Map<string, number>; shares: Set<string> }>();

/** A share is a parameter p from 0 to 1 of which the model takes 1 - p, as it does of an efficacy. */
function factsOf(study: Study): { values: Map<string, number>; shares: Set<string> } {
  const found = known.get(study);
  if (found) return found;
  const { rates, parameters, initial, events } = study.model;
  const values = baseValues(study.model);
  const assigned = events.flatMap(({ set }) => [...set.values()]);
  const parts = new Set(inDependencyOrder([...rates, ...parameters.values(), ...initial.values(), ...assigned]));
  const shares = [...values].flatMap(([name, value]) =>
    value >= 0 && value <= 1 && parameters.has(name) && parts.has(sub(1, variable(name))) ? name : [],
  );
  known.set(study, { values, shares: new Set(shares) });
  return factsOf(study);
}

/** The file's own value of a parameter, or initial value of a state. */
export const usualValue = (study: Study, name: string): number => factsOf(study).values.get(name) as number;

/** The values that make sense, where that is known. */
export const limitsOf = (study: Study, name: string): Range | undefined =>
  study.about.get(name)?.range ?? (factsOf(study).shares.has(name) ? [0, 1] : undefined);

const totalOf = (study: Study): number =>
  Number(sum(study.model.states, (state) => Math.abs(usualValue(study, state))).toPrecision(6)) || 1;

/** Round ends that hold the file's own value, and as much again. */
export function sliderRange(study: Study, name: string): Range {
  const usual = usualValue(study, name);
  if (originOf(study, name) !== undefined) return [Math.min(0, usual), Math.max(study.time?.end ?? 1, usual)];
  const reach = (Number.isFinite(usual) && 2 * usual) || (study.model.initial.has(name) ? totalOf(study) : 1);
  return limitsOf(study, name) ?? nice(Math.min(0, reach), Math.max(0, reach), 5);
}

/** A guessed range stops short of zero, where a rate often leaves R0 undefined. */
export function parameterRange(study: Study, name: string): Range {
  const [low, high] = sliderRange(study, name);
  const isGuessed = !limitsOf(study, name) && originOf(study, name) === undefined;
  return isGuessed && low === 0 ? [Number((high / 10).toPrecision(3)), high] : [low, high];
}

/** Up to the whole population in an epidemic model, and otherwise to both sides of zero. */
export function startRange(study: Study, name: string): Range {
  const total = totalOf(study);
  return (
    limitsOf(study, name) ?? (study.model.infected.length > 0 ? nice(0, total, 10) : nice(-2 * total, 2 * total, 10))
  );
}
