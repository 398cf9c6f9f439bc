import { expect } from 'vitest';
import { bifurcate } from '../../../src/api/bifurcate.ts';
import { expectClose } from '../../support/close.ts';

/** The diagram of a small model over `p`. States start at 0.5 unless `more` says otherwise. */
export function diagram(equations: Record<string, string>, from: number, to: number, more: object = {}, scale?: 'log') {
  const states = Object.fromEntries(Object.keys(equations).map((name) => [name, 0.5]));
  return bifurcate({ parameters: { p: to }, states, equations, ...more }, { sweep: { p: { from, to, scale } } });
}

export type Diagram = Awaited<ReturnType<typeof diagram>>;
export type Expected = [type: string, value: number, state?: Record<string, number>, direction?: string];

/** Exactly these points, in order, to a hundredth of the promised 1e-8, and their states to 1e-8. */
export function expectPoints({ points, unclassified }: Diagram, expected: Expected[]) {
  expect(unclassified).toEqual([]);
  expect(points.map(({ type }) => type)).toEqual(expected.map(([type]) => type));
  for (const [i, [type, value, state = {}, direction]] of expected.entries()) {
    expectClose(points[i].value, value, 1e-10, value === 0 ? 1e-10 : 0, type);
    for (const [name, level] of Object.entries(state)) expectClose(points[i].state[name], level, 1e-8, 1e-8, name);
    if (direction) expect(points[i].direction).toBe(direction);
  }
}

export const rowsOf = ({ table }: { table?: { toArray(): { toJSON(): Record<string, never> }[] } }) =>
  table?.toArray().map((row) => row.toJSON()) ?? [];
