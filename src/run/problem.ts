import type { Interval } from '../../kernels/expression/interval.ts';
import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import { bind, freeName } from '../model/bind.ts';
import type { Study } from '../model/study.ts';

/** A model as a kernel sees it, with `free` parameters and initial values as the kernel's inputs. */
export function systemOf(study: Study, free: readonly string[]): { inputs: string[]; system: InitialValueProblem } {
  const { model } = study;
  const { rates, initial } = bind(model, free);
  const infected = model.infected.map((name) => model.states.indexOf(name));
  const system = { states: model.states, rates, initial, infected, ranges: rangesOf(study) };
  return { inputs: free.map((name) => freeName(model, name)), system };
}

export function rangesOf({ axes, cases }: Study): Map<string, Interval> {
  const ends = [
    ...axes.map(({ name, from, to, values }) => ({ name, values: values ?? [from, to] })),
    ...(cases?.axes ?? []),
  ];
  return new Map(
    ends.map(({ name, values }) => {
      const sorted = Float64Array.from(values).sort();
      return [name, [sorted[0], sorted[sorted.length - 1]]];
    }),
  );
}
