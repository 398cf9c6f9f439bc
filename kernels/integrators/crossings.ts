import type { Expr } from '../expression/graph.ts';
import {
  add,
  and,
  asNumber,
  div,
  eq,
  gt,
  larger,
  lt,
  mul,
  ne,
  not,
  ONE,
  or,
  select,
  smaller,
  sub,
  variable,
  ZERO,
} from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';
import { FLOAT } from '../math/float.ts';
import type { Precision, Statement } from '../program.ts';
import { assign, assignedWhere, exitWhenAll, loop, whenAny } from '../program.ts';
import type { RowRegisters, SolutionPoint } from './integrator.ts';
import { valuesAt } from './integrator.ts';
import type { CurvedSwitch } from './switches.ts';
import type { LastStep } from './turning-point.ts';
import { turningPoint } from './turning-point.ts';

/** A condition that may change within a step. `held` is 1 while it has not been false since it last fired. */
export interface Watched extends CurvedSwitch {
  held: Expr;
}

/** The interpolant is far more accurate this close to the end of a step than in its middle. */
const NEAR_END = 0.99;
/** A step is taken again to this multiple of where the crossing seems to be, which is known to `ROUGHLY`. */
const [OVERSHOOT, ROUGHLY] = [1.004, 1e-3];

interface CrossingSearch {
  statements: Statement[];
  /** False where they would change nothing. */
  isNeeded: Expr;
  /** Holds after them, until `forget`, where the step now ends on a crossing. */
  isLocated: Expr;
  forget: Statement;
}

/**
 * Cuts the last step short where a condition first turns true, by bisection on the dense output (Shampine and
 * Thompson 2000). A crossing that is not near the end of the step takes the step back instead, and sets the time
 * `aim` just past it. So does a condition that changes and changes back, as seen at a turning point.
 */
export function locateCrossings(
  step: LastStep,
  row: RowRegisters,
  watched: readonly Watched[],
  aim: Expr,
  resolution: Expr,
  precision: Precision,
): CrossingSearch {
  const { system, before, now, between } = step;
  const [low, high, found, back, halving] = ['low', 'high', 'found', 'back', 'halving'].map((role) =>
    variable(`crossing ${role}`),
  );
  const holds = ({ condition }: Watched, point: Omit<SolutionPoint, 'slopes'>): Expr =>
    valuesAt(system, [condition], point)[0];
  const risesBy = (point: Omit<SolutionPoint, 'slopes'>): Expr =>
    or(...watched.map((one) => and(eq(one.held, 0), holds(one, point))));
  const length = sub(now.time, before.time);
  const hasMoved = gt(length, 0);
  // The least share of the step that moves the time.
  const least = larger(div(resolution, length), 256 * FLOAT[precision].epsilon);
  const isInside = (share: Expr): Expr => and(gt(share, least), lt(add(share, least), NEAR_END));

  const turns = watched.flatMap((one) => one.quantities.map((quantity) => ({ one, ...turningPoint(step, quantity) })));
  const hidden = turns.reduce((soonest, { one, hasTurned, share }) => {
    const differsAt = (point: Omit<SolutionPoint, 'slopes'>): Expr => ne(asNumber(holds(one, point)), one.held);
    const isHidden = and(hasTurned, isInside(share), differsAt(between(before, now, share)), not(differsAt(now)));
    return select(isHidden, smaller(share, soonest), soonest);
  }, ONE);

  const isFound = ne(found, 0);
  const isKnownRoughly = and(isInside(low), isInside(high), lt(sub(high, low), mul(ROUGHLY, high)));
  const isOpen = and(isFound, not(isKnownRoughly));
  const middle = mul(0.5, add(low, high));
  const hasRisen = risesBy(between(before, now, middle));
  const bisect = assignedWhere(isOpen, [low, high], [select(hasRisen, low, middle), select(hasRisen, middle, high)]);

  const goesBack = lt(back, 1);
  const cut = between(before, now, high);
  const isCut = and(isFound, lt(high, 1));
  const search = [
    assign([low, 0], [high, 1], [back, hidden]),
    loop(halving, FLOAT[precision].mantissaBits, [exitWhenAll(not(isOpen)), assign(...bisect)]),
    assign([back, select(and(isFound, isInside(high)), smaller(mul(OVERSHOOT, high), back), back)]),
    assign([high, larger(least, high)], [found, select(goesBack, 0, found)]),
    assign(...assignedWhere(isCut, [now.time, ...now.states], [cut.time, ...cut.states])),
    row.takeSlopes(isCut),
    assign(...assignedWhere(goesBack, [aim, ...row.now], [add(before.time, mul(back, length)), ...row.before])),
  ];
  const armed = watched.filter(({ held }) => held !== ZERO);
  return {
    statements: [
      assign([found, asNumber(and(hasMoved, risesBy(now)))]),
      whenAny(or(isFound, and(hasMoved, or(...turns.map(({ hasTurned }) => hasTurned)))), search),
      assign(...armed.flatMap((one) => assignedWhere(and(hasMoved, not(holds(one, now))), [one.held], [0]))),
    ],
    isNeeded: or(
      ...watched.map((one) => ne(asNumber(holds(one, now)), one.held)),
      ...turns.map(({ hasTurned }) => hasTurned),
    ),
    isLocated: isFound,
    forget: assign([found, 0]),
  };
}

/** The differences that a condition compares with zero. */
export const comparedIn = (condition: Expr): Expr[] =>
  inDependencyOrder([condition])
    .filter(({ op }) => op === 'lt' || op === 'le')
    .map(({ args: [a, b] }) => sub(a, b));
