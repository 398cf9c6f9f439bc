import { add, mul, ONE, variable } from '../../kernels/expression/graph.ts';
import { linearise, registersFor, valuesAt } from '../../kernels/integrators/integrator.ts';
import { METHODS, type MethodName } from '../../kernels/integrators/stepping.ts';
import { compileFunction } from '../../kernels/targets/javascript.ts';
import { bind } from '../../src/model/bind.ts';
import type { Model } from '../../src/model/model.ts';

/** Single steps of a method, straight from its description, with no step control. */
export function stepsOf(method: MethodName, model: Model) {
  const system = { states: model.states, ...bind(model) };
  const [y, t, h] = [registersFor(system, 'now'), variable('now time'), variable('step length')];
  const step = METHODS[method].step({
    states: y,
    h,
    scales: y.map(() => ONE),
    at: (share, states) => ({ time: add(t, mul(share, h)), switchTime: t, states }),
    rates: (point) => valuesAt(system, system.rates, point),
    linearise: () => linearise(system, system.rates, (exprs) => valuesAt(system, exprs, { time: t, states: y })),
    isLarge: () => false,
  });
  const next = y.map((state, i) => add(state, step.increments[i]));
  const { slopes, errors } = step.end(next);
  const compiled = compileFunction(
    [...next, ...step.startSlopes, ...slopes, ...errors],
    [...y, t, h].map(({ name }) => name),
  );
  return (time: number, states: number[], length: number) => {
    const values: number[] = [];
    compiled([...states, time, length], values);
    const part = () => values.splice(0, y.length);
    return { states: part(), startSlopes: part(), slopes: part(), errors: part() };
  };
}
