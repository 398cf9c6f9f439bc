import {
  abs,
  asCondition,
  asNumber,
  div,
  type Expr,
  le,
  mul,
  sub,
  TIME,
  variable,
} from '../../../../kernels/expression/graph.ts';
import { inDependencyOrder, replace, substitute, variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { EventDocument } from '../../document/sweep-document.ts';
import { isSet, listed, mathOf, type Remark } from './components.ts';
import type { Network } from './quantities.ts';
import { rulesOf } from './sections.ts';
import { childNamed, refuse, type XmlElement } from './xml.ts';

/** As a share of the time gone by. */
const MOMENT = 1e-10;

export interface SbmlEvent {
  name: string;
  source: XmlElement;
  trigger: XmlElement;
  when: Expr;
  priority?: Expr;
  /** By the name of the quantity, in the meaning that it has in formulas. */
  set: Map<string, Expr>;
}

/** Leaves out those that have no trigger or set nothing, which by the standard have no effect. */
export function readSbmlEvents(model: XmlElement, { formulas, naming, targetOf }: Network): SbmlEvent[] {
  const formulaIn = (element?: XmlElement): Expr | undefined => {
    const math = mathOf(element);
    return math && formulas.read(math);
  };
  return listed(model, 'Events').flatMap((source, at) => {
    const trigger = childNamed(source, 'trigger');
    const [when, priority] = [trigger, childNamed(source, 'priority')].map(formulaIn);
    const set = new Map<string, Expr>();
    for (const assignment of listed(source, 'EventAssignments')) {
      const [value, { name }] = [formulaIn(assignment), targetOf(assignment)];
      if (value && set.has(name)) refuse(assignment, `this event sets "${name}" twice.`);
      if (value) set.set(name, asNumber(value));
    }
    if (!trigger || !when || set.size === 0) return [];
    const name = naming.fresh(source.attributes.has('id') ? naming.wishOf(source) : `event_${at + 1}`);
    return { name, source, trigger, when: asCondition(when), priority: priority && asNumber(priority), set };
  });
}

/** As a sweep file has them, with only those keys that can make a difference. */
export function eventDocuments(events: SbmlEvent[], network: Network, warn: Remark): EventDocument[] {
  const { quantities, formulas } = network;
  const rules = rulesOf(network);
  for (const [name, value] of rules) rules.set(name, substitute([value], rules)[0]);
  const namesIn = (exprs: Expr[]): Set<string> => variablesOf(substitute(exprs, rules));

  /** An event sets the amount of a species that is held as one, and keeps the amounts of the rest. */
  function assignmentsOf({ set }: SbmlEvent): Map<string, Expr> {
    const after = new Map<string, Expr>();
    for (const [name, value] of set) {
      const { amount, size } = quantities.get(name) ?? {};
      after.set(amount?.name ?? name, amount && size ? mul(value, size) : value);
    }
    for (const { name, size, rate } of quantities.values()) {
      if (!size || !rate) continue;
      const [before] = substitute([size], rules);
      const [resized] = substitute([before], after);
      if (resized !== before) after.set(name, div(mul(after.get(name) ?? variable(name), size), resized));
    }
    return after;
  }

  /** `t == day` holds for no length of time, so it is given a moment that a step can land in. */
  function lasting(when: Expr): Expr {
    const isOfTime = (names: Set<string>): boolean =>
      names.has('t') && ![...names].some((name) => quantities.get(name)?.rate);
    const instants = inDependencyOrder([when]).filter((node) => node.op === 'eq' && isOfTime(namesIn([node])));
    return replace(
      [when],
      new Map(instants.map((node) => [node, le(abs(sub(node.args[0], node.args[1])), mul(MOMENT, TIME))])),
    )[0];
  }

  const sets = events.map(assignmentsOf);
  const setters = new Map<string, number[]>();
  for (const [i, set] of sets.entries())
    for (const name of set.keys()) setters.set(name, [...(setters.get(name) ?? []), i]);
  const othersSetting = (names: Iterable<string>, own: number): number[] =>
    [...names].flatMap((name) => setters.get(name) ?? []).filter((other) => other !== own);

  const sizeOf = new Map([...quantities.values()].map(({ name, amount, size }) => [amount?.name ?? name, size]));
  let hasWarned = false;
  return events.map(({ name, source, trigger, when, priority, set }, i) => {
    const write = (expr: Expr): string => formulas.write(expr, source);
    const [inTrigger, inValues] = [[when], [...sets[i].values()]].map((exprs) => othersSetting(namesIn(exprs), i));
    const rivals = [...inTrigger, ...inValues, ...othersSetting(sets[i].keys(), i)];
    const tied = priority && rivals.find((other) => events[other].priority === priority);
    if (tied !== undefined && !hasWarned) {
      hasWarned = true;
      warn(
        source,
        `the events "${name}" and "${events[tied].name}" have the same priority. When both fire together, SBML picks one at random, but episweep takes the first in the file.`,
      );
    }
    const sizes = [...sets[i].keys()].flatMap((target) => (set.has(target) ? [] : (sizeOf.get(target) ?? [])));
    if (othersSetting(namesIn(sizes), i).length > 0) {
      warn(
        source,
        `if "${name}" fires together with an event that resizes its compartment, the order of the two may not be kept.`,
      );
    }
    return {
      when: write(lasting(when)),
      set: Object.fromEntries([...sets[i]].map(([target, value]) => [target, write(value)])),
      at_start: isSet(trigger, 'initialValue', true) ? undefined : true,
      priority: priority && events.length > 1 ? write(priority) : undefined,
      persistent: inTrigger.length > 0 ? isSet(trigger, 'persistent', true) : undefined,
      values_from: inValues.length > 0 && isSet(source, 'useValuesFromTriggerTime', true) ? 'trigger' : undefined,
    };
  });
}
