import type { Expr } from '../expression/graph.ts';
import {
  abs,
  add,
  and,
  FALSE,
  floor,
  gt,
  larger,
  le,
  lt,
  mul,
  ne,
  or,
  select,
  smaller,
  sub,
  TRUE,
  ZERO,
} from '../expression/graph.ts';
import type { Interval } from '../expression/interval.ts';
import { boundsOf } from '../expression/interval.ts';
import { magnitudesOf } from '../expression/magnitude.ts';
import { dependents, fold, rebuild, substitute, variablesOf } from '../expression/traverse.ts';
import type { InitialValueProblem, SolutionPoint } from './integrator.ts';
import { movesIn, registersFor, valuesAt } from './integrator.ts';

// What an integrator must know of states that come close to zero.

/** A root or fractional power of something that moves. */
interface Root {
  node: Expr;
  /** False in a row whose exponent turns out to be whole or negative. */
  applies: Expr;
}

export function rootsIn(system: InitialValueProblem): Root[] {
  const moving = dependents(system.rates.slice(0, system.size), movesIn(system));
  return [...moving].flatMap((node) => {
    const [base, power] = node.args;
    const applies = node.op === 'pow' ? and(gt(power, 0), ne(floor(power), power)) : node.op === 'sqrt' ? TRUE : FALSE;
    return applies !== FALSE && moving.has(base) ? { node, applies } : [];
  });
}

/** Makes each root zero where a stage has overshot zero, as Shampine et al. (2005) advise. */
export function withClampedRoots(exprs: readonly Expr[], roots: readonly Root[]): Expr[] {
  return fold<Expr>(exprs, (node, args) => {
    const root = roots.find((one) => one.node === node);
    return root ? select(and(root.applies, le(args[0], 0)), 0, rebuild(node, args)) : rebuild(node, args);
  });
}

interface DomainWatch {
  /** Registers, which `at` gives new values for. */
  greatest: Expr[];
  at(point: Omit<SolutionPoint, 'slopes'>): { isOutside: Expr; greatest: Expr[] };
}

/** What adaptive steps leave unresolved by default. */
const NOISE = 1e-12;

/** Tells an overshoot from a base that really goes negative: by more than `margin` of the greatest that it has been. */
export function domainWatch(system: InitialValueProblem, roots: readonly Root[], margin: number): DomainWatch {
  const bases = withClampedRoots(
    roots.map(({ node, applies }) => select(applies, node.args[0], 0)),
    roots,
  );
  const greatest = registersFor({ states: roots }, 'greatest base');
  // A base that starts at zero and rises very slowly has no greatest value yet, and its first digits are noise.
  const noise = mul(NOISE, smaller(add(...system.initial.slice(0, system.size).map(abs)), 1));
  return {
    greatest,
    at(point) {
      const values = valuesAt(system, bases, point);
      return {
        isOutside: or(...values.map((value, i) => lt(value, sub(mul(-margin, greatest[i]), noise)))),
        greatest: values.map((value, i) => larger(value, greatest[i])),
      };
    },
  };
}

const zeroAt = ({ states }: InitialValueProblem, positions: readonly number[]): Map<string, number> =>
  new Map(positions.map((i) => [states[i], 0]));

/** With every state zero or more. */
const boundsIn = (system: InitialValueProblem, exprs: readonly Expr[]): Interval[] =>
  boundsOf(exprs, (name) => (system.states.includes(name) ? [0, Infinity] : system.ranges?.get(name)));

/** The states of an epidemic model that could fall below zero. The rest are quasi-positive, and need no watching. */
export function mayTurnNegative(system: InitialValueProblem): number[] {
  if (!system.infected?.length) return [];
  const atZero = system.rates.slice(0, system.size).map((rate, i) => substitute([rate], zeroAt(system, [i]))[0]);
  const mayBeSetNegative = (i: number): boolean =>
    boundsIn(system, system.events?.flatMap(({ set }) => set.get(system.states[i]) ?? []) ?? []).some(
      ([low]) => low < 0,
    );
  return boundsIn(system, atZero).flatMap(([low], i) => (low < 0 || mayBeSetNegative(i) ? i : []));
}

/**
 * For each state, those that it can recover from however small they all become: the infected that feed it, or itself
 * if it grows in proportion to itself. Their digits matter in any trough. Empty for other states, and where the rate
 * has no digits to keep near zero, because terms cancel or a root drains it in a finite time.
 */
export function troughGroups(system: InitialValueProblem): number[][] {
  const { states, rates, infected = [] } = system;
  const sizes = magnitudesOf(rates);
  const vanishes = (i: number, zeros: readonly number[], of = sizes): boolean =>
    substitute([of[i]], zeroAt(system, zeros))[0] === ZERO;
  // An inflow that a switch, an input or an event can turn off is no floor to a trough.
  const inTime = dependents(rates, (name) => name === 't');
  const mayStop = ({ op, args, name }: Expr): boolean =>
    op === 'element' ||
    (op === 'select' && inTime.has(args[0]) && args.includes(ZERO)) ||
    states.indexOf(name) >= (system.size ?? Infinity);
  const unforced = magnitudesOf(fold<Expr>(rates, (node, args) => (mayStop(node) ? ZERO : rebuild(node, args))));
  const feeders = new Map(
    infected.map((i) => {
      const used = variablesOf([rates[i]]);
      return [
        i,
        infected.filter(
          (j) =>
            used.has(states[j]) &&
            !vanishes(
              i,
              infected.filter((other) => other !== j),
            ),
        ),
      ];
    }),
  );
  const hasRoot = (i: number): boolean => rootsIn({ ...system, rates: [rates[i]] }).length > 0;
  return rates.map((rate, i) => {
    const group = new Set([i]);
    for (const member of group) for (const feeder of feeders.get(member) ?? []) group.add(feeder);
    const members = [...group];
    const mayGrow = infected.includes(i) || boundsIn(system, [rate])[0][1] > 0;
    return mayGrow && (vanishes(i, members) || (infected.includes(i) && vanishes(i, members, unforced))) && !hasRoot(i)
      ? members
      : [];
  });
}
