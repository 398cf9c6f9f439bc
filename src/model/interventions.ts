import type { Expr, Operand } from '../../kernels/expression/graph.ts';
import { TRUE, variable, ZERO } from '../../kernels/expression/graph.ts';
import {
  dependents,
  fold,
  inDependencyOrder,
  rebuild,
  substitute,
  variablesOf,
} from '../../kernels/expression/traverse.ts';
import type { EventTime, OdeEvent } from '../../kernels/integrators/events.ts';
import type { TimeInterval } from '../../kernels/integrators/stepping.ts';
import { locateSwitches } from '../../kernels/integrators/switches.ts';
import { bind } from './bind.ts';
import { formatExpression } from './expression/format.ts';
import { quote } from './expression/tokenize.ts';
import type { Model } from './model.ts';
import { isSeasonal } from './period.ts';
import type { Study } from './study.ts';

/** Switches and events that are sure not to do what they seem to. `varied` names what differs from row to row. */
export function timingWarnings(model: Model, varied: readonly string[], time?: TimeInterval): string[] {
  const { states, rates, events } = model;
  const conditions = events.flatMap(({ when }) => when ?? []);
  const { instants } = locateSwitches([...rates, ...conditions], { states, rates, initial: [] });
  const isMoving = (name: string): boolean => (rates[states.indexOf(name)] ?? ZERO) !== ZERO;
  const exact = [...dependents(conditions, isMoving)].filter(({ op }) => op === 'eq');
  const show = (expr: Expr): string => quote(formatExpression(expr, { digits: 6, names: namesOf(model) }));
  const bound = bind(model, varied);
  const atStart = new Map<string, Operand>([
    ...states.map((name, i) => [name, bound.initial[i]] as const),
    ['t', time?.start ?? 0],
  ]);
  const startValue = (expr: Expr): Expr => substitute(bound.apply([expr]), atStart)[0];
  // A rule that reopens what is not yet closed misses nothing.
  const changesAtStart = ({ set }: OdeEvent): boolean =>
    [...set].some(([name, value]) => startValue(value) !== startValue(variable(name)));
  const isEarly = ({ at, every }: EventTime): boolean => !every && startValue(at).value < (time?.start ?? -Infinity);
  return [
    ...instants.map(
      (test) =>
        `${show(test)} is true for only an instant, so it has no effect. For a change at an instant, write an event, as in "events: {dose: {at: 20, set: {S: S/2}}}".`,
    ),
    ...exact.map(
      (test) =>
        `${show(test)} will almost never be exactly true at the end of a step. In the "when" of an event, use > or <.`,
    ),
    ...events
      .filter(({ when, atStart }) => when && !atStart && startValue(when) === TRUE)
      .filter(changesAtStart)
      .map(
        ({ name }) =>
          `The condition of the event "${name}" is already true at the start, so the event fires only after the condition has been false. To fire at the start too, add "at_start: true".`,
      ),
    ...events
      .filter(({ times }) => times.some(isEarly))
      .map(({ name }) => `The event "${name}" has a time before the start, at which it does not fire.`),
  ];
}

/** For showing inputs by name. */
export const namesOf = ({ definitions, inputs }: Model): Map<Expr, string> =>
  new Map(inputs.map((name) => [definitions.get(name) as Expr, name]));

const listed = (noun: string, names: readonly string[]): string =>
  `the ${noun}${names.length > 1 ? 's' : ''} ${names.slice(0, 6).map(quote).join(', ')}${names.length > 6 ? ', ...' : ''}`;

/** For an analysis that knows only the equations. A warning says what it left out. */
export function withoutEvents(
  study: Study,
  subject = 'This analysis',
  isKept = (_: OdeEvent): boolean => false,
): Study {
  const { events } = study.model;
  const names = events.filter((event) => !isKept(event)).map(({ name }) => name);
  if (names.length === 0) return study;
  const warning = `${subject} leaves out ${listed('event', names)}: it describes the model before any intervention.`;
  return { ...study, model: { ...study.model, events: events.filter(isKept) }, warnings: [...study.warnings, warning] };
}

const SWITCHES = new Set(['lt', 'le', 'eq', 'ne', 'min', 'max', 'abs']);
const REPEATING = new Set(['floor', 'sin', 'cos', 'tan']);

/** The same, with inputs and switches in time held as they are at the start. What repeats, as a season does, is left,
 * and under a period so are the events at given times. */
export function beforeInterventions(whole: Study, subject = 'This analysis'): Study {
  if (isSeasonal(whole.model)) return withoutEvents(whole, subject, ({ when }) => !when);
  const study = withoutEvents(whole, subject);
  const { model } = study;
  const start = new Map([['t', study.time?.start ?? 0]]);
  const inputs = namesOf(model);
  const [held, switches] = [new Set<string>(), new Set<Expr>()];
  const isOnce = (node: Expr): boolean =>
    inDependencyOrder([node]).every(({ op, name }) => !REPEATING.has(op) && !model.initial.has(name));
  function freeze(exprs: readonly Expr[]): Expr[] {
    const inTime = dependents(exprs, (name) => name === 't');
    const used = new Set(inDependencyOrder(exprs, (node) => inputs.has(node)));
    return fold<Expr>(exprs, (node, args) => {
      const own = rebuild(node, args);
      if (inputs.has(node)) {
        held.add(inputs.get(node) as string);
        return substitute([node], start)[0];
      }
      if (
        !used.has(node) ||
        !inTime.has(node) ||
        !SWITCHES.has(node.op) ||
        !variablesOf([own]).has('t') ||
        !isOnce(own)
      )
        return own;
      switches.add(node);
      return substitute([own], start)[0];
    });
  }
  const rates = freeze(model.rates);
  const [first] = switches;
  const parts = [
    ...(held.size > 0 ? [listed('input', [...held])] : []),
    ...(first
      ? [
          `switches in time, such as ${quote(formatExpression(first, { digits: 6, names: inputs, isSubjectFirst: true }))},`,
        ]
      : []),
  ];
  if (parts.length === 0) return study;
  const inMap = (map: ReadonlyMap<string, Expr>): Map<string, Expr> => {
    const values = freeze([...map.values()]);
    return new Map([...map.keys()].map((name, i) => [name, values[i]]));
  };
  return {
    ...study,
    model: {
      ...model,
      rates,
      definitions: inMap(model.definitions),
      newInfections: model.newInfections && inMap(model.newInfections),
    },
    warnings: [
      ...study.warnings,
      `${subject} describes the model before any intervention. It keeps ${parts.join(' and ')} fixed as at the start (t = ${start.get('t')}).`,
    ],
  };
}
