import { derivative, jacobian } from '../../../../kernels/expression/derivative.ts';
import { div, exp, variable } from '../../../../kernels/expression/graph.ts';
import { substitute } from '../../../../kernels/expression/traverse.ts';
import type { CompiledFunction } from '../../../../kernels/targets/javascript.ts';
import { compileFunction } from '../../../../kernels/targets/javascript.ts';
import { fromAbove } from '../../../dynamics/from-above.ts';
import { reducedField } from '../../../dynamics/reduced-field.ts';
import type { System } from '../../../dynamics/system.ts';

/** The rates in the coordinates that cycles are followed in. Each function reads `inputs`. */
export interface CycleField {
  system: System;
  width: number;
  /** Which coordinates are the logarithm of their state. */
  isLog: readonly boolean[];
  /** The coordinates, the parameter and the time. */
  inputs: Float64Array;
  /** Room for what `writeSlopes` writes. */
  outputs: Float64Array;
  writeRates: CompiledFunction;
  /** The rates, their derivatives by the parameter, and the Jacobian. */
  writeSlopes: CompiledFunction;
  /** All the system's states. */
  writeStates: CompiledFunction;
}

/** Between outbreaks the infected fall by many powers of ten, and only their logarithm keeps its digits. */
export function cycleField(system: System, isLog: readonly boolean[]): CycleField {
  const { names, rates: natural, kept, states } = reducedField(system);
  const coordinates = names.slice(0, kept.length);
  const logs = new Map(coordinates.flatMap((name, i) => (isLog[i] ? [[name, exp(variable(name))] as const] : [])));
  const rates = substitute(natural, logs).map((rate, i) => div(rate, logs.get(coordinates[i]) ?? 1));
  const absent = system.infected.map((i) => system.states[i]).filter((name) => !logs.has(name));
  const slopes = fromAbove(jacobian(rates, coordinates).flat(), absent);
  const variables = [...names, 't'];
  return {
    system,
    isLog,
    width: kept.length,
    inputs: new Float64Array(variables.length),
    outputs: new Float64Array(kept.length * (kept.length + 2)),
    writeRates: compileFunction(rates, variables),
    writeSlopes: compileFunction([...rates, ...derivative(rates, names[kept.length]), ...slopes], variables),
    writeStates: compileFunction(substitute(states, logs), variables),
  };
}
