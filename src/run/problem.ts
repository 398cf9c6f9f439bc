import type { Expr } from '../../kernels/expression/graph.ts';
import { variable } from '../../kernels/expression/graph.ts';
import type { Interval } from '../../kernels/expression/interval.ts';
import { substitute, variablesOf } from '../../kernels/expression/traverse.ts';
import type { OdeEvent } from '../../kernels/integrators/events.ts';
import type { InitialValueProblem } from '../../kernels/integrators/integrator.ts';
import { withState } from '../../kernels/integrators/integrator.ts';
import type { Tracker } from '../../kernels/measures/trackers.ts';
import { withTrackers } from '../../kernels/measures/trackers.ts';
import { effectiveReproductionNumber } from '../epidemic/reproduction/effective.ts';
import { bind, freeName } from '../model/bind.ts';
import { EFFECTIVE_REPRODUCTION_NUMBER } from '../model/read-outputs.ts';
import type { Study } from '../model/study.ts';
import { distributionOf } from '../numerics/random/distribution.ts';

/** A model as a kernel sees it. */
export interface KernelModel {
  inputs: string[];
  /** Each parameter that an event sets follows the model's own states, as a state with no rate. */
  system: InitialValueProblem;
  /** Expressions over the model as they are along a trajectory, in the system's own variables. */
  along(exprs: readonly Expr[]): Expr[];
  /** The system with the trackers that some such expressions need, and those trackers. */
  tracking(exprs: readonly Expr[]): { system: InitialValueProblem; trackers: Tracker[] };
}

/** The state that holds a parameter's present value. No name in a file can clash with it. */
const presentName = (parameter: string): string => `${parameter}(t)`;

/** `free` parameters and initial values are the kernel's inputs. */
export function systemOf(study: Study, free: readonly string[]): KernelModel {
  const { model, time } = study;
  const bound = bind(model, free);
  const changed = [...model.parameters.keys()].filter((name) => model.events.some(({ set }) => set.has(name)));
  const [present, loose] = [
    new Map(changed.map((name) => [name, variable(presentName(name))])),
    bind(model, [...free, ...changed]),
  ];

  function along(exprs: readonly Expr[]): Expr[] {
    const { name } = EFFECTIVE_REPRODUCTION_NUMBER;
    const formula = new Map(variablesOf(exprs).has(name) ? [[name, effectiveReproductionNumber(model)]] : []);
    return substitute(loose.apply(substitute(exprs, formula)), present);
  }
  const one = (expr: Expr): Expr => along([expr])[0];

  /** A parameter that events set also follows those from which it is derived. */
  function assignmentsOf({ set }: OdeEvent): Map<string, Expr> {
    const after = new Map([...set].map(([name, value]) => [name, one(value)]));
    for (const [name, formula] of model.parameters) {
      const used = [...variablesOf([formula])];
      if (set.has(name) || free.includes(name) || !used.some((source) => after.has(source))) continue;
      after.set(
        name,
        substitute([formula], new Map(used.map((source) => [source, after.get(source) ?? one(variable(source))])))[0],
      );
    }
    return new Map(
      [...after].flatMap(([name, value]) =>
        model.initial.has(name) ? [[name, value]] : present.has(name) ? [[presentName(name), value]] : [],
      ),
    );
  }

  const own: InitialValueProblem = {
    states: model.states,
    rates: along(model.rates),
    initial: bound.initial,
    infected: model.infected.map((name) => model.states.indexOf(name)),
    ranges: rangesOf(study),
    events: model.events.map((event) => ({
      ...event,
      priority: event.priority && one(event.priority),
      times: event.times.map(({ at, every, until }) => ({
        at: one(at),
        every: every && one(every),
        until: until && one(until),
      })),
      when: event.when && one(event.when),
      set: assignmentsOf(event),
    })),
  };
  const system = changed.reduce(
    (some, name) => withState(some, presentName(name), bound.apply([variable(name)])[0]),
    own,
  );

  function boundTracker(tracker: Tracker): Tracker {
    if (tracker.kind === 'count') return tracker;
    if (tracker.kind === 'data') return { ...tracker, argument: one(tracker.argument), spread: one(tracker.spread) };
    return { ...tracker, argument: one(tracker.argument), time: bound.apply([tracker.time])[0] };
  }

  function tracking(exprs: readonly Expr[]): ReturnType<KernelModel['tracking']> {
    const needed = variablesOf(exprs);
    const trackers: Tracker[] = [];
    for (const tracker of study.trackers.toReversed()) {
      if (!needed.has(tracker.name)) continue;
      if (tracker.kind !== 'count') for (const name of variablesOf([tracker.argument])) needed.add(name);
      trackers.unshift(boundTracker(tracker));
    }
    return { system: time ? withTrackers(system, trackers, time) : system, trackers };
  }

  return { inputs: free.map((name) => freeName(model, name)), system, along, tracking };
}

export function rangesOf({ axes, cases }: Study): Map<string, Interval> {
  const ends = [
    ...axes.map(({ name, from, to, values, distribution }) => ({
      name,
      values: distribution ? distributionOf(distribution).support : (values ?? [from, to]),
    })),
    ...(cases?.axes ?? []),
  ];
  return new Map(
    ends.map(({ name, values }) => {
      const sorted = Float64Array.from(values).sort();
      return [name, [sorted[0], sorted[sorted.length - 1]]];
    }),
  );
}
