import type { SweepDocument } from '../../../src/model/document/sweep-document.ts';
import { range } from './support.ts';

/** A model from its equations alone. Every state starts at 0.1 unless it is swept. */
export const modelOf = (equations: Record<string, string>, end: number, sweep: object, more: object = {}) =>
  ({
    states: Object.fromEntries(Object.keys(equations).map((name) => [name, 0.1])),
    equations,
    time: { end },
    sweep,
    ...more,
  }) as SweepDocument;

export const square = (from: number, to: number, count: number) => ({
  x: range(from, to, count),
  y: range(from, to, count),
});

/** The radius grows at the relative rate `growth` and the angle at `turn`. Both may use `q`, the squared radius. */
export const polar = (growth: string, turn: string, end: number, sweep: object, more: object = {}) =>
  modelOf({ x: `x*(${growth}) - (${turn})*y`, y: `y*(${growth}) + (${turn})*x` }, end, sweep, {
    define: { q: 'x^2 + y^2' },
    ...more,
  });

/** The origin attracts within radius 1, and the circle of radius 2 attracts all beyond it. */
export const pointAndCycle = (count: number) =>
  polar('-(q - 1)*(q - 4)/10', '1', 60, square(-3, 3, count), { time: { end: 60, step: 0.02 } });

export const closedSirs = (sweep: object, more: object = {}) =>
  modelOf({ S: '-0.5*S*I + 0.05*R', I: '0.5*S*I - 0.2*I', R: '0.2*I - 0.05*R' }, 1000, sweep, {
    infected: ['I'],
    ...more,
  });

export const duffing = (count: number) => modelOf({ x: 'y', y: 'x - x^3 - 0.25*y' }, 200, square(-2, 2, count));
