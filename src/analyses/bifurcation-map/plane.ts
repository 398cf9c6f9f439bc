import type { ReducedField } from '../../dynamics/reduced-field.ts';
import type { System } from '../../dynamics/system.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';

export const CURVE_TYPES = ['transcritical', 'pitchfork', 'fold', 'hopf'] as const;
export const MAP_POINT_TYPES = [
  'cusp',
  'bogdanov-takens',
  'generalized-hopf',
  'zero-hopf',
  'hopf-hopf',
  'direction-change',
] as const;
export const SENSES = ['forward', 'backward', 'supercritical', 'subcritical'] as const;

/** The box of two parameters, which are the system's free values. */
export interface ParameterPlane {
  system: System;
  axes: readonly Axis[];
  /** The usual size of each state, and one beyond which a curve is on its way to infinity. */
  typical: readonly number[];
  largest: number;
}

/** An equilibrium somewhere in the box. */
export interface Site {
  state: Vector;
  values: Vector;
}

export const siteOf = ({ stateAt, kept }: ReducedField, at: Vector): Site => ({
  state: stateAt(at),
  values: at.slice(kept.length, kept.length + 2),
});

/** A point of a curve that is yet to be followed. */
export interface CurveSeed extends Site {
  type: (typeof CURVE_TYPES)[number];
  /** Of a Hopf point. It is zero at a Bogdanov-Takens point. */
  frequency?: number;
  /** The parameter that varied when it was found. */
  along?: number;
  /** The curve is sought a little way off in this direction of the states, since it is singular at the seed. */
  offset?: Vector;
}

/** A point of codimension two, or with `reason` one that fits no type. */
export interface MapPoint extends Site {
  type?: (typeof MAP_POINT_TYPES)[number];
  reason?: string;
  /** The other curves that pass through it. */
  seeds: Omit<CurveSeed, keyof Site>[];
}

export const describeSite = ({ axes }: ParameterPlane, values: ArrayLike<number>): string =>
  axes.map(({ column }, k) => `${column} = ${Number(values[k].toPrecision(8))}`).join(', ');
