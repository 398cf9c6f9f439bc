import {
  abs,
  add,
  and,
  div,
  type Expr,
  eq,
  floor,
  ge,
  gt,
  le,
  lt,
  mul,
  or,
  select,
  sub,
  variable,
} from '../expression/graph.ts';
import type { Integrator, SolutionPoint } from '../integrators/integrator.ts';

/** A small ellipsoid, all of whose points go to one attractor. */
export interface Trap {
  attractor: number;
  centre: number[];
  /** Upper triangular. A state is inside where |factor (x - centre)| < 1. */
  factor: number[][];
  /** Half the width of the ellipsoid along each state. */
  reach: number[];
  /** The trap holds only for rows that start with these states exactly as they are at the centre. */
  held: number[];
  /** A cycle's trap lies in the plane where `state` passes its value at the centre, going up (1) or down (-1). */
  section?: { state: number; direction: number };
}

/** A trap as a kernel sees it. Its numbers are settings, so one kernel serves every parameter value. */
export interface TrapSlot {
  attractor: Expr;
  centre: Expr[];
  factor: Expr[][];
  reach: Expr[];
  held: Expr[];
  normal: Expr[];
}

/** `mayEnter` is cheap, and holds whenever `enters` does. */
export interface TrapEntry {
  mayEnter: Expr;
  enters: Expr;
  time: Expr;
}

export function trapSlot(name: string, size: number, isSection: boolean): TrapSlot {
  const list = (role: string, length = size): Expr[] =>
    Array.from({ length }, (_, i) => variable(`${name} ${role} ${i}`));
  return {
    attractor: variable(`${name} attractor`),
    centre: list('centre'),
    factor: Array.from({ length: size }, (_, i) => list(`factor ${i}`, size - i)),
    reach: list('reach', isSection ? 0 : size),
    held: list('held'),
    normal: list('normal', isSection ? size : 0),
  };
}

/** With no trap, the slot catches nothing. */
export function trapSettings(slot: TrapSlot, trap?: Trap): [string, number][] {
  const pairs = (settings: Expr[], value: (i: number) => number | undefined): [string, number][] =>
    settings.map(({ name }, i) => [name, value(i) ?? 0]);
  return [
    [slot.attractor.name, trap?.attractor ?? -1],
    ...pairs(slot.centre, (i) => trap?.centre[i]),
    ...slot.factor.flatMap((row, i) => pairs(row, (j) => trap?.factor[i][i + j])),
    ...pairs(slot.reach, (i) => trap?.reach[i]),
    ...pairs(slot.held, (i) => Number(trap?.held.includes(i) ?? 0)),
    ...pairs(slot.normal, (i) => (trap?.section?.state === i ? trap.section.direction : 0)),
  ];
}

export function appliesTo({ attractor, held, centre }: TrapSlot, initial: readonly Expr[]): Expr {
  return and(ge(attractor, 0), ...initial.map((value, i) => or(eq(held[i], 0), eq(value, centre[i]))));
}

function offsets({ centre }: TrapSlot, states: Expr[], periods: readonly number[]): Expr[] {
  return states.map((state, i) => {
    const offset = sub(state, centre[i]);
    return periods[i] ? sub(offset, mul(periods[i], floor(add(mul(offset, 1 / periods[i]), 0.5)))) : offset;
  });
}

const dot = (a: Expr[], b: Expr[]): Expr => add(...a.map((value, i) => mul(value, b[i])));

function level({ factor }: TrapSlot, offset: Expr[]): Expr {
  const rotated = factor.map((row, i) => dot(row, offset.slice(i)));
  return dot(rotated, rotated);
}

export function isInside(slot: TrapSlot, states: Expr[], periods: readonly number[]): Expr {
  return lt(level(slot, offsets(slot, states, periods)), 1);
}

/** The offsets at both ends of a step. An angle is wrapped once, so that it does not jump between them. */
function offsetsAcross(
  slot: TrapSlot,
  before: SolutionPoint,
  now: SolutionPoint,
  periods: readonly number[],
): [Expr[], Expr[]] {
  const last = offsets(slot, now.states, periods);
  const first = before.states.map((state, i) =>
    periods[i] ? sub(last[i], sub(now.states[i], state)) : sub(state, slot.centre[i]),
  );
  return [first, last];
}

export function pointEntry(slot: TrapSlot, { before, now }: Integrator, periods: readonly number[]): TrapEntry {
  const [first, last] = offsetsAcross(slot, before, now, periods);
  const [outside, inside] = [level(slot, first), level(slot, last)];
  const share = select(gt(outside, 1), div(sub(1, inside), sub(outside, inside)), 0);
  return {
    mayEnter: and(...last.map((offset, i) => le(abs(offset), slot.reach[i]))),
    enters: lt(inside, 1),
    time: sub(now.time, mul(share, sub(now.time, before.time))),
  };
}

export function sectionEntry(
  slot: TrapSlot,
  { before, now, between }: Integrator,
  periods: readonly number[],
): TrapEntry {
  const [first, last] = offsetsAcross(slot, before, now, periods);
  const [below, above] = [dot(slot.normal, first), dot(slot.normal, last)];
  const step = sub(now.time, before.time);
  const at = (share: Expr): Expr[] => between({ ...before, states: first }, { ...now, states: last }, share).states;
  const refined = (share: Expr): Expr => sub(share, div(dot(slot.normal, at(share)), sub(above, below)));
  const share = refined(refined(div(below, sub(below, above))));
  return {
    mayEnter: and(lt(below, 0), ge(above, 0)),
    enters: lt(level(slot, at(share)), 1),
    time: add(before.time, mul(share, step)),
  };
}
