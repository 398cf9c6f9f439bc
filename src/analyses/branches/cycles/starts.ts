import { reducedField } from '../../../dynamics/reduced-field.ts';
import type { System } from '../../../dynamics/system.ts';
import { adaptedMesh, evenMesh, sampled } from '../../../numerics/collocation/mesh.ts';
import type { CurvePoint } from '../../../numerics/continuation/curve.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { lengthIn } from '../../../numerics/continuation/vector.ts';
import { addScaled } from '../../../numerics/linear-algebra/dense.ts';
import { genericVector, imaginaryEigenvector } from '../../../numerics/linear-algebra/resolvent.ts';
import { scaledJacobian } from '../hopf.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes, onMesh } from './cycle.ts';
import type { CycleCurve, CycleSetting } from './cycle-curve.ts';
import { cycleCurve, errorScalesOf, settle } from './cycle-curve.ts';
import type { CycleField } from './cycle-field.ts';
import { cycleField } from './cycle-field.ts';
import { type MultiplierTests, NEWBORN } from './multiplier-tests.ts';

/** The first cycle of a branch. */
export interface CycleStart {
  curve: CycleCurve;
  point: CurvePoint;
  setting: CycleSetting;
}

/** What the branches of one diagram share. `typical` has all the system's states. */
export interface CycleContext extends Pick<CycleSetting, 'range' | 'start'> {
  system: System;
  typical: readonly number[];
  /** Of the forcing. */
  period?: number;
  fields: Map<string, CycleField>;
}

/** The first cycle's distance from the point of its birth, as a share of the states' sizes, in order of trial. */
export const AMPLITUDES: readonly number[] = [4e-3, 8e-4, 2e-2, 1.6e-4, 0.1, 3e-5, 0.5];
/** Rounding and the mesh may move a multiplier by about a hundredth of this. */
const HYPERBOLIC = 1e-8;
/** A cycle that was not computed by collocation needs a few meshes before one fits it. */
const MESH_ROUNDS = 3;

/** A cycle given by its states, in the coordinates that suit it: logarithms for those of the infected that are present. */
export function inCoordinates({ system, fields }: CycleContext, mesh: Float64Array, natural: Vector): CycleProfile {
  const { kept } = reducedField(system);
  const width = kept.length;
  const { low } = extentOfNodes({ mesh, width, values: natural });
  const isLog = kept.map((state, i) => system.infected.includes(state) && low[i] > 0);
  const field = fields.get(`${isLog}`) ?? cycleField(system, isLog);
  fields.set(`${isLog}`, field);
  const values = natural.map((value, k) => (k < natural.length - 2 && isLog[k % width] ? Math.log(value) : value));
  return { mesh, width, field, values };
}

function settingFor({ system, range, start, typical }: CycleContext, cycle: CycleProfile): CycleSetting {
  const { low, high } = extentOfNodes(cycle);
  const sizes = reducedField(system).coordinatesOf(typical);
  return {
    range,
    start,
    typical: sizes.map((size, i) => (cycle.field.isLog[i] ? 1 : Math.abs(low[i] + high[i]) / 2 + 0.03 * size)),
  };
}

/** The first of the guesses that leads to a cycle whose stability can be told, and is still that of its birth. */
function firstHyperbolic(
  context: CycleContext,
  guessAt: (amplitude: number) => [CycleProfile, Vector],
): CycleStart | undefined {
  for (const amplitude of AMPLITUDES) {
    const [guess, direction] = guessAt(amplitude);
    const setting = settingFor(context, guess);
    const found = settle(guess, direction, setting);
    if (!found) continue;
    const { values, fromOne } = found.point.tests as MultiplierTests;
    if (fromOne < NEWBORN && values.every((value) => Math.abs(value) > HYPERBOLIC)) return { ...found, setting };
  }
  return undefined;
}

/** A small ellipse in the plane of the critical eigenvectors. */
export function startAtHopf(context: CycleContext, at: Vector, frequency: number): CycleStart | undefined {
  const { system, typical } = context;
  const field = reducedField(system);
  const [centre, value, mesh] = [field.coordinatesOf(at), at[system.size], evenMesh()];
  const sizes = field
    .coordinatesOf(typical)
    .map((size, i) => (system.definition.nonNegative && centre[i]) || Math.abs(centre[i]) + 0.03 * size);
  const [re, im] = imaginaryEigenvector(scaledJacobian(field, Float64Array.of(...centre, value), sizes), frequency);
  const ellipse = (amplitude: number): CycleProfile => {
    const write = (time: number, out: Vector): void => {
      const [cos, sin] = [Math.cos(2 * Math.PI * time), Math.sin(2 * Math.PI * time)];
      out.set(
        centre.map((level, i) =>
          system.definition.nonNegative && level === 0 ? 0 : level + amplitude * sizes[i] * (re[i] * cos - im[i] * sin),
        ),
      );
    };
    return inCoordinates(context, mesh, sampled(mesh, centre.length, write, [(2 * Math.PI) / frequency, value]));
  };
  return firstHyperbolic(context, (amplitude) => {
    const guess = ellipse(amplitude);
    return [guess, addScaled(guess.values, -1, ellipse(0).values)];
  });
}

/** The cycle that is born at a period doubling. */
export function startDoubled(context: CycleContext, cycle: CycleProfile): CycleStart | undefined {
  const half = cycle.mesh.map((time) => time / 2);
  const twice = onMesh(cycle, Float64Array.of(...half, ...half.subarray(1).map((time) => time + 0.5)), 2);
  return startAcross(context, twice, twice.values.map(() => 0).fill(1, -1), 1);
}

/**
 * Branch switching: the null vector at right angles to the old branch's `tangent`, by inverse iteration, is followed to
 * one `side` (Keller 1977).
 */
export function startAcross(
  context: CycleContext,
  cycle: CycleProfile,
  tangent: Vector,
  side: number,
): CycleStart | undefined {
  const curve = cycleCurve(cycle, settingFor(context, cycle));
  const { mesh, width, values, field } = cycle;
  const units = curve.unitsAt(values);
  const border = tangent.map((entry, k) => entry / units[k] ** 2);
  let across: Vector = genericVector(values.length, 1).map((entry, k) => entry * units[k]);
  for (let iteration = 0; iteration < 2; iteration++) {
    across = across.map((entry, k) => entry / units[k]).fill(0, -2);
    if (!curve.solveBordered?.(values, border, across)) return undefined;
    const length = lengthIn(across, units);
    across = across.map((entry) => entry / length);
  }
  const isNode = (k: number): boolean => k < values.length - 2;
  const { kept } = reducedField(context.system);
  const isAbsent = (k: number): boolean =>
    isNode(k) && !field.isLog[k % width] && context.system.infected.includes(kept[k % width]);
  const { low, high } = extentOfNodes({ mesh, width, values: across.map((entry, k) => entry / units[k]) });
  const invades = (k: number): boolean => isAbsent(k) && Math.max(-low[k % width], high[k % width]) > HYPERBOLIC;
  return firstHyperbolic(context, (amplitude) => {
    const moved = addScaled(values, 2 * side * amplitude, across);
    const natural = moved.map((value, k) =>
      isAbsent(k) ? (invades(k) ? Math.abs(value) : 0) : isNode(k) && field.isLog[k % width] ? Math.exp(value) : value,
    );
    // Invaders become logarithms, in which the way out of the face is straight up.
    const isInvasion = low.some((_, i) => invades(i));
    return [
      inCoordinates(context, mesh, natural),
      isInvasion ? across.map((_, k) => Number(invades(k))) : across.map((entry) => side * entry),
    ];
  });
}

/** The cycle near `guess` at the same value of the parameter, on a mesh that fits it. */
export function startNear(context: CycleContext, guess: CycleProfile): CycleStart | undefined {
  const setting = settingFor(context, guess);
  let [cycle, found]: [CycleProfile, CycleStart | undefined] = [guess, undefined];
  for (let round = 0; round < MESH_ROUNDS; round++) {
    if (round > 0) cycle = onMesh(cycle, adaptedMesh(cycle, errorScalesOf(cycle, setting.typical)));
    const settled = settle(cycle, cycle.values.map(() => 0).fill(1, -1), setting);
    if (!settled) return undefined;
    [cycle, found] = [settled.curve.cycleAt(settled.point.at), { ...settled, setting }];
  }
  return found;
}
