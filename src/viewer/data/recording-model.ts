import type { Expr } from '../../../kernels/expression/graph.ts';
import {
  abs,
  constant,
  FALSE,
  gt,
  mul,
  ne,
  not,
  or,
  select,
  sub,
  TIME,
  variable,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { dependents, fold, rebuild, substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import type { OdeEvent } from '../../../kernels/integrators/events.ts';
import type { TimeInterval } from '../../../kernels/integrators/stepping.ts';
import { bind } from '../../model/bind.ts';
import { namesOf } from '../../model/interventions.ts';
import type { Model } from '../../model/model.ts';

const COMPARISONS = ['lt', 'le'];
/** Two ways of working out one rate differ by less than this. */
const ROUNDING = 1e-12;

/** A model that also notes when it was intervened in. Its added states have no rate, and each holds a latest time. */
export interface RecordingModel {
  model: Model;
  /** The states that hold when each event last changed something, in the order of the events. */
  fired: string[];
  /** Those that hold when the rates last left their form at the start, and when they came back. */
  left: string;
  back: string;
  /** What makes the rates change. */
  cause: string;
}

/** Undefined if the model has no events and no switches in time. `free` names what differs from run to run. */
export function recordingModel(
  model: Model,
  free: readonly string[],
  { start, end }: TimeInterval,
): RecordingModel | undefined {
  // No name in a file can clash with these.
  const [left, back, fired] = ['(left)', '(back)', model.events.map(({ name }) => `(fired ${name})`)];
  const atStart = (name: string): string => `(first ${name})`;
  const changed = [...model.parameters.keys()].filter((name) => model.events.some(({ set }) => set.has(name)));
  const justAfter = constant(start + 1e-9 * (end - start));
  const now = bind({ ...model, rates: steppedRates(model, justAfter) }, [...free, ...changed]).rates;
  const before = substitute(
    now,
    new Map([['t', justAfter], ...changed.map((name) => [name, variable(atStart(name))] as const)]),
  );
  const differs = or(
    ...now.flatMap((rate, i) => (rate === before[i] ? [] : gt(abs(sub(rate, before[i])), mul(ROUNDING, abs(rate))))),
  );
  if (differs === FALSE && fired.length === 0) return undefined;

  const noting = (name: string, when: Expr): OdeEvent => ({ name, times: [], when, set: new Map([[name, TIME]]) });
  const events = model.events.map((event, i): OdeEvent => {
    const hasEffect = or(...[...event.set].map(([name, value]) => ne(value, variable(name))));
    return { ...event, set: new Map(event.set).set(fired[i], select(hasEffect, TIME, variable(fired[i]))) };
  });
  const added = new Map([
    ...[left, back, ...fired].map((name) => [name, constant(start - 1)] as const),
    ...changed.map((name) => [atStart(name), variable(name)] as const),
  ]);
  const used = variablesOf(now);
  return {
    model: {
      ...model,
      states: [...model.states, ...added.keys()],
      initial: new Map([...model.initial, ...added]),
      rates: [...model.rates, ...[...added].map(() => ZERO)],
      events: differs === FALSE ? events : [...events, noting(left, differs), noting(back, not(differs))],
    },
    fired,
    left,
    back,
    cause: used.has('t') ? 'rates' : changed.filter((name) => used.has(name)).join(', '),
  };
}

/**
 * The rates at one arbitrary state, with `t` held everywhere but in switches, so that they change only in steps. A
 * switch that multiplies a zero, as in a scenario without the measure, then changes nothing. Inputs are data, and are held.
 */
function steppedRates(model: Model, time: Expr): Expr[] {
  const inputs = namesOf(model);
  const inTime = dependents(model.rates, (name) => name === 't');
  const inStates = dependents(model.rates, (name) => model.initial.has(name));
  const held = new Map([['t', time], ...model.states.map((name, i) => [name, constant(1 / (i + Math.E))] as const)]);
  return fold<Expr>(model.rates, (node, args) => {
    if (inputs.has(node) || node.op === 'variable') return substitute([node], held)[0];
    return COMPARISONS.includes(node.op) && inTime.has(node) && !inStates.has(node) ? node : rebuild(node, args);
  });
}
