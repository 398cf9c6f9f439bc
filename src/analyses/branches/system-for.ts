import { variablesOf } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import { compileSystem } from '../../dynamics/system.ts';
import { InputError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Study } from '../../model/study.ts';

/** The system with the parameters of `axes` free. */
export function systemOver({ model, place }: Study, axes: readonly Axis[]): System {
  for (const { name, from, to, place } of axes) {
    if (from === to)
      throw new InputError(`a branch needs a range of ${name}, such as ${flag('sweep')} ${name}=0:1.`, place);
  }
  const system = compileSystem(
    model,
    axes.map(({ name }) => name),
  );
  if (system.size > 0) return system;
  if (variablesOf(system.bound.rates).has('t')) throw dependsOnTime(place);
  throw new InputError('no rate depends on a state, so there are no equilibria to follow.', place);
}

export function autonomousSystem(study: Study, axes: readonly Axis[]): System {
  const system = systemOver(study, axes);
  if (!system.autonomous) throw dependsOnTime(study.place);
  return system;
}

function dependsOnTime(place: Study['place']): InputError {
  const instead = `Use ${flag('orbit')} for its long-run extrema, or ${flag('orbit')} ${flag('period')} T for one sample each period of the forcing.`;
  const cycles = `${flag('cycles')} ${flag('period')} T follows its cycles.`;
  return new InputError(
    `the rates depend on time, so the model has no equilibria to follow. ${instead} ${cycles}`,
    place,
  );
}
