import { faceOf } from '../../../dynamics/faces.ts';
import { reducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { createBorderedSolver, genericBorders } from '../../../numerics/linear-algebra/bordered.ts';
import { imaginaryEigenvector } from '../../../numerics/linear-algebra/resolvent.ts';
import { scaledJacobian } from '../../branches/hopf.ts';
import type { CurveSeed, ParameterPlane } from '../plane.ts';
import { crossingKind } from './crossing.ts';
import type { CurveKind } from './curve-kind.ts';
import { SUPPORT } from './curve-kind.ts';
import { foldKind } from './fold.ts';
import { hopfKind } from './hopf.ts';
import { thresholdKind } from './threshold.ts';

/** Picks the defining system for a seed, on the smallest invariant face that holds the bifurcation. Seeds share those that are `compiled`. */
export function curveKindOf(
  plane: ParameterPlane,
  seed: CurveSeed,
  compiled: Map<string, CurveKind>,
): CurveKind | undefined {
  const { system, typical } = plane;
  const whole = reducedField(system);
  const A = scaledJacobian(
    whole,
    Float64Array.of(...whole.coordinatesOf(seed.state), ...seed.values),
    whole.coordinatesOf(typical),
  );
  const borders = genericBorders(whole.kept.length, whole.kept.length, 1);
  const nulls = seed.frequency ? undefined : createBorderedSolver(borders)(A, borders);
  const directions = seed.frequency ? imaginaryEigenvector(A, seed.frequency) : nulls?.right;
  if (!directions) return undefined;
  const faceAt = (state: Vector): number[] => {
    system.setFree(seed.values);
    return faceOf({ system, scales: typical }, state).filter((i) => whole.kept.includes(i));
  };
  const sizes = directions[0].map((_, j) => Math.hypot(...directions.map((part) => part[j])));
  const isMoving = (i: number): boolean => sizes[whole.kept.indexOf(i)] > SUPPORT * Math.max(...sizes);
  const field = reducedField(system, faceAt(seed.state.map((value, i) => value || (isMoving(i) ? typical[i] : 0))));
  const once = (key: string, build: () => CurveKind): CurveKind | undefined =>
    compiled.get(key) ?? compiled.set(key, build()).get(key);
  if (seed.type === 'hopf') {
    const rate = 4 ** Math.round(Math.log2(seed.frequency || Math.hypot(...A) / 10) / 2);
    return once(`hopf ${field.absent} at ${rate}`, () => hopfKind(plane, field, rate));
  }
  if (seed.type === 'fold' || !nulls) return once(`fold ${field.absent}`, () => foldKind(plane, field));
  const shares = nulls.right[0].map((entry, j) => Math.abs(entry * nulls.left[0][j]));
  const [invader, absent] = [whole.kept[shares.indexOf(Math.max(...shares))], faceAt(seed.state)];
  if (absent.includes(invader))
    return once(`${seed.type} ${absent} by ${invader}`, () =>
      thresholdKind(plane, reducedField(system, absent), invader, seed.type === 'transcritical'),
    );
  return crossingKind(
    plane,
    field,
    seed,
    nulls.left[0].filter((_, j) => field.kept.includes(whole.kept[j])),
  );
}
