import { kindOf } from '../../dynamics/equilibria/classify.ts';
import type { EigenvalueTests, EquilibriumCurve } from '../../dynamics/equilibria/curve.ts';
import { reducedField } from '../../dynamics/reduced-field.ts';
import { sideOf, switchBranches } from '../../numerics/continuation/branch-switching.ts';
import { type CurvePoint, positiveCount } from '../../numerics/continuation/curve.ts';
import type { SpecialPoint } from '../../numerics/continuation/locate.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { axisOf } from '../../numerics/continuation/vector.ts';
import { addScaled } from '../../numerics/linear-algebra/dense.ts';
import type { Criticality } from './hopf.ts';
import { lyapunovCoefficient } from './hopf.ts';

export const POINT_TYPES = ['transcritical', 'pitchfork', 'fold', 'hopf'] as const;

/** What a change on a branch turns out to be. With neither `type` nor `reason`, it is of no interest. */
export interface Bifurcation {
  at: Vector;
  type?: (typeof POINT_TYPES)[number];
  /** Why it has no type. */
  reason?: string;
  direction?: 'forward' | 'backward';
  /** Of the oscillation born at a Hopf point, in radians for each unit of time. */
  frequency?: number;
  criticality?: Criticality;
  isCorner?: boolean;
  /** Nodes on the branches that meet here. */
  arms: CurvePoint[];
}

/** At a Hopf point, the frequency is this many times the real part, and at least this share of the fastest rate. */
const [IMAGINARY, SLOWEST] = [1e3, 1e-9];

/** In units: how far from a point on the edge of the region its branches are sought. */
const BESIDE = 1e-4;

/** Names a special point by the eigenvalues that cross the imaginary axis there (Kuznetsov 2004, chapter 3). */
export function identify(curve: EquilibriumCurve, { at, turns, before, after, isCorner }: SpecialPoint): Bifurcation {
  const counts = [before, after].map(positiveCount);
  const { eigenvalues } = after as EigenvalueTests;
  const crossed = eigenvalues.slice(Math.min(...counts), Math.max(...counts));
  if (isCorner) {
    if (turns) return { at, type: 'fold', isCorner, arms: [] };
    return { at, reason: 'the eigenvalues jump at a corner of the rates', arms: [] };
  }
  // Rounding splits a double zero into a complex pair, but one no further from the origin than from the axis.
  const fastest = Math.max(...eigenvalues.map(([re, im]) => Math.hypot(re, im)));
  const pairs = crossed.filter(([re, im]) => Math.abs(im) > Math.max(IMAGINARY * Math.abs(re), SLOWEST * fastest));
  if (pairs.length > 0) {
    if (pairs.length === crossed.length && !turns) {
      const frequency = Math.abs(pairs[0][1]);
      const criticality = pairs.length === 2 ? criticalityAt(curve, at, frequency) : undefined;
      return { at, type: 'hopf', frequency, criticality, arms: [] };
    }
    return { at, reason: 'a real eigenvalue and a complex pair reach the imaginary axis together', arms: [] };
  }
  if (turns && crossed.length === 1) return { at, type: 'fold', arms: [] };

  const { type, arms, isContinuum } = switchBranches(curve, at, Math.max(1, crossed.length));
  if (turns && crossed.length > 1) return { at, type: 'fold', arms };
  const isEpidemic = curve.system.infected.length > 0;
  const real = arms.filter((arm) => !isEpidemic || arm.at.every((value, i) => i === curve.size || value >= 0));
  // The other branch has a negative state on both sides, and this one was unstable already.
  const staysOnFace = real.length === 2 && real.every((arm) => isOnFace(arm, at));
  if (staysOnFace && arms.length > 2 && Math.min(...counts) > 0) return { at, arms: [] };
  const criticality = type === 'pitchfork' ? pitchforkCriticality(curve, arms) : undefined;
  if (type)
    return { at, type, criticality, direction: isEpidemic ? directionOf(curve, at, real) : undefined, arms: real };
  if (isContinuum) return { at, reason: 'there is a continuum of equilibria at this one value', arms: real };
  const onEdge = isEpidemic && crossed.length === 1 ? armsOnEdge(curve, at) : undefined;
  if (onEdge) return { at, type: 'transcritical', direction: directionOf(curve, at, onEdge), arms: onEdge };
  const reason =
    crossed.length > 1
      ? `${crossed.length} eigenvalues vanish together`
      : 'an eigenvalue vanishes, but no isolated branch was found to cross';
  return { at, reason, arms: real };
}

function criticalityAt(
  { system, size, unitsAt }: EquilibriumCurve,
  at: Vector,
  frequency: number,
): Criticality | undefined {
  // This also sets the free values.
  const units = unitsAt(at);
  const field = reducedField(system);
  const point = Float64Array.of(...field.coordinatesOf(at.subarray(0, size)), ...system.freeValues);
  const { value, noise } = lyapunovCoefficient(field, point, field.coordinatesOf(units), frequency);
  return value < -noise ? 'supercritical' : value > noise ? 'subcritical' : undefined;
}

/**
 * With a fractional power of prevalence, the rates are undefined below zero and the endemic branch may be tangent to
 * the other. So it is sought at a fixed small prevalence.
 */
function armsOnEdge(curve: EquilibriumCurve, at: Vector): CurvePoint[] | undefined {
  const units = curve.unitsAt(at);
  const [along, inwards] = [
    axisOf(units, curve.size),
    units.map((unit, i) => (i < curve.size && at[i] === 0 ? unit : 0)),
  ];
  const arms = [along, along.map((entry) => -entry), inwards].flatMap((direction) => {
    const found = curve.correct(addScaled(at, BESIDE, direction), direction, units);
    const arm = found?.every((value, i) => i === curve.size || value >= 0)
      ? curve.pointAt(found, direction)
      : undefined;
    return arm && sideOf(curve, arm) !== 0 ? arm : [];
  });
  return arms.length === 3 ? arms : undefined;
}

const unstableAt = ({ tests }: CurvePoint): number => positiveCount(tests);

const isOnFace = (arm: CurvePoint, at: Vector): boolean =>
  at.every((value, i) => i === at.length - 1 || value !== 0 || arm.at[i] === 0);

/**
 * Forward if the new branch lies on the side where the old one can be invaded. This needs no R0, and it holds for a
 * parameter that lowers R0 and for a second strain that invades the first.
 */
function directionOf(curve: EquilibriumCurve, at: Vector, arms: CurvePoint[]): Bifurcation['direction'] {
  const old = arms.filter((arm) => isOnFace(arm, at));
  const born = arms.filter((arm) => !isOnFace(arm, at) && kindOf(curve.system, arm.at.subarray(0, -1)) === 'endemic');
  if (old.length !== 2 || born.length === 0 || unstableAt(old[0]) === unstableAt(old[1])) return undefined;
  const invaded = sideOf(curve, unstableAt(old[0]) > unstableAt(old[1]) ? old[0] : old[1]);
  return born.every((arm) => sideOf(curve, arm) === invaded) ? 'forward' : 'backward';
}

/** Supercritical if the two new arms are as stable as the single one on the other side. */
function pitchforkCriticality(curve: EquilibriumCurve, arms: CurvePoint[]): Criticality | undefined {
  const [[single], triple] = [-1, 1]
    .map((side) => arms.filter((arm) => sideOf(curve, arm) === side))
    .sort((a, b) => a.length - b.length);
  if (triple.length !== 3) return undefined;
  const excess = triple.reduce((sum, arm) => sum + unstableAt(arm) - unstableAt(single), 0);
  return excess === 1 ? 'supercritical' : excess === -1 ? 'subcritical' : undefined;
}
