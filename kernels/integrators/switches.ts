import { derivative } from '../expression/derivative.ts';
import type { Expr, Operand } from '../expression/graph.ts';
import {
  add,
  and,
  apply,
  asNumber,
  div,
  eq,
  floor,
  gt,
  le,
  lt,
  mul,
  ne,
  neg,
  not,
  or,
  select,
  sub,
  TIME,
  variable,
  ZERO,
} from '../expression/graph.ts';
import {
  dependents,
  fold,
  holdParts,
  inDependencyOrder,
  rebuild,
  replace,
  substitute,
} from '../expression/traverse.ts';
import type { InitialValueProblem } from './integrator.ts';
import { flowsIn } from './integrator.ts';

/** The moment at which switches are judged: just after the last breakpoint, by more than rounding. */
export const JUST_AFTER: Expr = variable('just after');

/** A switch whose time has no formula, and is located as an event on a condition is. */
export interface CurvedSwitch {
  /** Holds once the switch has left the side that is held. */
  condition: Expr;
  /** What the condition compares. It may turn back within one step. */
  quantities: Expr[];
}

export interface Switches {
  /** With each switch in time replaced by a register, so that they are smooth in time from one breakpoint to the next. */
  exprs: Expr[];
  /** The value of each such register from `JUST_AFTER` on. */
  held: Map<Expr, Expr>;
  /** The next breakpoint is the first of these that comes after `JUST_AFTER`. */
  times: Expr[];
  /** Those of the times at which a smooth pulse may peak. */
  centres: Expr[];
  crossings: CurvedSwitch[];
  /** Tests such as `t == day`, which hold for no length of time. */
  instants: Expr[];
}

/** How an expression changes between breakpoints. */
const [CONSTANT, LINEAR, CURVED, WITH_STATES] = [0, 1, 2, 3];

/** A function that may change only in a short while around a zero of its argument. */
const STEEP_AT_ZERO = new Set(['exp', 'tanh', 'atan', 'cosh']);
/** A higher power of a sine is a train of pulses. */
const MOST_GENTLE_POWER = 4;

/**
 * Finds where expressions jump or bend in time. Each switch is locked between breakpoints (the discontinuity locking
 * of Park and Barton 1996), and one that is linear in time there has its next breakpoint as a formula. The centre of a
 * smooth pulse is a breakpoint too, so that error control cannot miss it. Switches in the states are left as they are.
 */
export function locateSwitches(roots: readonly Expr[], system: InitialValueProblem): Switches {
  const kindOf = classifier(system);
  const [times, centres, crossings, instants] = [new Set<Expr>(), new Set<Expr>(), [] as CurvedSwitch[], [] as Expr[]];
  const atTime = (expr: Expr, time: Operand): Expr => substitute([expr], new Map([['t', time]]))[0];

  /** slope t + offset, and when it has a given value. */
  function line(expr: Expr): { slope: Expr; offset: Expr; timeOf(value: Operand): Expr } {
    const [[slope], offset] = [derivative([expr], 't'), atTime(expr, 0)];
    return { slope, offset, timeOf: (value) => div(sub(value, offset), slope) };
  }

  function heldUntilCrossed(node: Expr, quantity: Expr): Expr {
    const held = atTime(node, JUST_AFTER);
    crossings.push({ condition: ne(asNumber(node), asNumber(held)), quantities: [quantity] });
    for (const time of quarterTurns(quantity)) times.add(time);
    return held;
  }

  // A side is read from its breakpoint, not from the comparison, so that rounding cannot make the two disagree.
  function compare(op: 'lt' | 'le', a: Expr, b: Operand): Expr {
    const gap = sub(a, b);
    if (kindOf(gap) === CURVED) return heldUntilCrossed(apply(op, a, b), gap);
    const { slope, offset, timeOf } = line(gap);
    times.add(timeOf(0));
    const isPast = le(timeOf(0), JUST_AFTER);
    return or(and(gt(slope, 0), not(isPast)), and(lt(slope, 0), isPast), and(eq(slope, 0), apply(op, offset, 0)));
  }

  function wholePart(x: Expr): Expr {
    if (kindOf(x) === CURVED) return heldUntilCrossed(floor(x), x);
    const { slope, timeOf } = line(x);
    const [rises, falls] = [asNumber(gt(slope, 0)), asNumber(lt(slope, 0))];
    const endOf = (whole: Expr): Expr => timeOf(add(whole, rises));
    const guess = floor(atTime(x, JUST_AFTER));
    const whole = select(le(endOf(guess), JUST_AFTER), add(guess, sub(rises, falls)), guess);
    times.add(endOf(whole));
    return whole;
  }

  /** The last and the next time at which each sine is at a zero or an extreme. */
  function quarterTurns(expr: Expr): Expr[] {
    return inDependencyOrder([expr]).flatMap(({ op, args: [angle] }) => {
      if ((op !== 'sin' && op !== 'cos') || kindOf(angle) !== LINEAR) return [];
      const turns = mul(angle, 2 / Math.PI);
      return [0, 1].map((more) => line(turns).timeOf(add(wholePart(turns), more)));
    });
  }

  function notePulse({ op, args }: Expr): void {
    const [a, b] = args;
    const isSquare = op === 'pow' || (op === 'mul' && kindOf(b) === LINEAR);
    if (kindOf(a) === LINEAR && (isSquare || (STEEP_AT_ZERO.has(op) && line(a).offset !== ZERO))) {
      centres.add(line(a).timeOf(0));
    }
    const sharpens = op === 'pow' ? !(Math.abs(b.value) <= MOST_GENTLE_POWER) : STEEP_AT_ZERO.has(op);
    if (sharpens && kindOf(a) === CURVED) for (const time of quarterTurns(a)) centres.add(time);
  }

  // An opaque part is only a first guess at a place in a table, and has no breakpoints of its own.
  const guesses = inDependencyOrder(roots).filter(({ op }) => op === 'opaque');
  const guessed = replace(roots, new Map(guesses.map((guess) => [guess, atTime(guess, JUST_AFTER)])));
  const inTime = dependents(guessed, (name) => name === 't');
  const locked = fold<Expr>(guessed, (written, args) => {
    const node = rebuild(written, args);
    if (!inTime.has(written) || node.op !== written.op || node.args.length === 0) return node;
    if (kindOf(node) !== CURVED) return node;
    const [a, b] = node.args;
    switch (node.op) {
      case 'lt':
      case 'le':
        return compare(node.op, a, b);
      case 'eq':
      case 'ne': {
        if (node.op === 'eq') instants.push(written);
        if (kindOf(sub(a, b)) === CURVED) return node;
        const { slope, offset } = line(sub(a, b));
        const isLevel = and(eq(slope, 0), eq(offset, 0));
        return node.op === 'eq' ? isLevel : not(isLevel);
      }
      case 'min':
        return select(compare('le', a, b), a, b);
      case 'max':
        return select(compare('le', a, b), b, a);
      case 'abs':
        return select(compare('lt', a, 0), neg(a), a);
      case 'floor':
        return wholePart(a);
      default:
        notePulse(node);
        return node;
    }
  });

  const all = [...locked, ...crossings.flatMap(({ condition, quantities }) => [condition, ...quantities])];
  const { values: held, read } = holdParts(all, (name) => name === JUST_AFTER.name, flowsIn(system), 'held');
  return {
    exprs: read(locked),
    held,
    times: [...times, ...centres],
    centres: [...centres],
    crossings: crossings.map(({ condition, quantities }) => ({
      condition: read([condition])[0],
      quantities: read(quantities),
    })),
    instants,
  };
}

function classifier(system: InitialValueProblem): (expr: Expr) => number {
  const kinds = new Map<Expr, number>([[TIME, LINEAR]]);
  for (const name of system.states.filter(flowsIn(system))) kinds.set(variable(name), WITH_STATES);
  return (expr) => {
    for (const node of inDependencyOrder([expr], (known) => kinds.has(known))) {
      const own = node.args.map((arg) => kinds.get(arg) as number);
      const [first, second] = own.map((kind) => kind === CONSTANT);
      const most = Math.max(CONSTANT, ...own);
      const keepsLines = { add: true, sub: true, neg: true, mul: first || second, div: second, select: first };
      kinds.set(node, most === LINEAR && !keepsLines[node.op as 'add'] ? CURVED : most);
    }
    return kinds.get(expr) as number;
  };
}

const ARITHMETIC = new Set(['variable', 'add', 'sub', 'neg', 'mul', 'div', 'select']);

/**
 * Whether time enters through a curve, on which long steps could agree by chance; and the usual `spacing` of the most
 * frequent stops that a table or a repeating event makes, which a longer step would only be cut up by.
 */
export function forcingOf(system: InitialValueProblem): { isCurved: boolean; spacing: number } {
  const written = [...system.rates, ...(system.observed ?? [])];
  const { exprs, crossings } = locateSwitches(written, system);
  const isCurved = [...dependents(exprs, (name) => name === 't')].some(({ op }) => !ARITHMETIC.has(op));
  const times = system.events?.flatMap((event) => event.times) ?? [];
  const compared = inDependencyOrder(written).flatMap(({ op, args }) => (op === 'le' ? args[0] : []));
  const gaps = [...compared, ...times.map(({ at }) => at)].map(({ table = [] }) => {
    const steps = table.slice(1).map((time, k) => time - table[k]);
    return steps.sort((a, b) => a - b)[(steps.length - 1) >> 1];
  });
  const spacings = [...gaps, ...times.map(({ every }) => every?.value ?? 0)].filter((gap) => gap > 0);
  return { isCurved: isCurved || crossings.length > 0, spacing: Math.min(...spacings) };
}
