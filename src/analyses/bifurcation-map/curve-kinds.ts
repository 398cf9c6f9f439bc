import { derivative, derivativeAlong } from '../../../kernels/expression/derivative.ts';
import { add, constant, div, type Expr, mul, variable, ZERO } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { faceOf } from '../../dynamics/faces.ts';
import type { ReducedField } from '../../dynamics/reduced-field.ts';
import { reducedField } from '../../dynamics/reduced-field.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { Borders } from '../../numerics/linear-algebra/bordered.ts';
import { genericBorders, orthonormal, solveWithBorders } from '../../numerics/linear-algebra/bordered.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { imaginaryEigenvector } from '../../numerics/linear-algebra/resolvent.ts';
import { lyapunovCoefficient, scaledJacobian } from '../branches/hopf.ts';
import type { ExtendedSystem } from './extended-system.ts';
import { extendedSystem } from './extended-system.ts';
import type { CurveSeed, MapPoint, ParameterPlane, SENSES, Site } from './plane.ts';
import { frequencyOfPair, otherEigenvalues, pairTest, zeroTest } from './spectrum-tests.ts';

type Finding = Omit<MapPoint, keyof Site>;

/** What defines one kind of curve. Its unknowns are a point of `field`, and then at most one more. */
export interface CurveKind {
  field: ReducedField;
  system: ExtendedSystem;
  /** Curves with the same key have the same unknowns. */
  key: string;
  extra?: { start: number; low: number; high: number; unitAt(value: number): number };
  tests(at: Vector): number[] | undefined;
  /** What it means that these test functions change sign. Undefined if that is no bifurcation. */
  identify(at: Vector, changed: readonly boolean[], isJump: boolean): Finding | undefined;
  senseOf?(tests: readonly number[]): (typeof SENSES)[number] | undefined;
  /** Called with each point that is reached. */
  remember?(tests: readonly number[]): void;
}

/** An entry of a null vector below this share of the largest is rounding. */
const SUPPORT = 1e-8;
/** A sum below this share of its terms has no trustworthy sign. */
const CANCELLED = 1e-11;
/** As shares of the usual squared frequency: the least unit of that, and where a curve starts beside a double zero. */
const [FINEST, SLOWEST] = [1e-2, 1e-5];

export const siteOf = ({ stateAt, kept }: ReducedField, at: Vector): Site => ({
  state: stateAt(at),
  values: at.slice(kept.length, kept.length + 2),
});

const scaled = (matrix: readonly Expr[][], scales: ArrayLike<number>): Expr[][] =>
  matrix.map((row, i) => row.map((entry, j) => mul(scales[j] / scales[i], entry)));
const times = (vector: Vector, scales: Vector): Vector => vector.map((entry, i) => entry * scales[i]);

/** Picks the defining system for a seed, on the smallest invariant face that holds the bifurcation. */
export function curveKindOf(plane: ParameterPlane, seed: CurveSeed): CurveKind | undefined {
  const { system, typical } = plane;
  const whole = reducedField(system);
  const A = scaledJacobian(
    whole,
    Float64Array.of(...whole.coordinatesOf(seed.state), ...seed.values),
    whole.coordinatesOf(typical),
  );
  const m = whole.kept.length;
  const nulls = seed.frequency ? undefined : solveWithBorders(A, genericBorders(m, m, 1));
  const directions = seed.frequency ? imaginaryEigenvector(A, seed.frequency) : nulls?.right;
  if (!directions) return undefined;
  const faceAt = (state: Vector): number[] => {
    system.setFree(seed.values);
    return faceOf({ system, scales: typical }, state).filter((i) => whole.kept.includes(i));
  };
  const sizes = directions[0].map((_, j) => Math.hypot(...directions.map((part) => part[j])));
  const isMoving = (i: number): boolean => sizes[whole.kept.indexOf(i)] > SUPPORT * Math.max(...sizes);
  const field = reducedField(system, faceAt(seed.state.map((value, i) => value || (isMoving(i) ? typical[i] : 0))));
  if (seed.type === 'hopf') return hopfKind(plane, field, seed.frequency || Math.hypot(...A) / 10, !seed.frequency);
  if (seed.type === 'fold' || !nulls) return foldKind(plane, field);
  const shares = nulls.right[0].map((entry, j) => Math.abs(entry * nulls.left[0][j]));
  const [invader, absent] = [whole.kept[shares.indexOf(Math.max(...shares))], faceAt(seed.state)];
  if (absent.includes(invader))
    return thresholdKind(plane, reducedField(system, absent), invader, seed.type === 'transcritical');
  return crossingKind(
    plane,
    field,
    seed,
    nulls.left[0].filter((_, j) => field.kept.includes(whole.kept[j])),
  );
}

/** The test for a complex pair that crosses beside a zero eigenvalue, and what a change in it means. */
function zeroHopf(
  { system }: ParameterPlane,
  field: ReducedField,
): { test(at: Vector): number; identify(at: Vector): Finding | undefined } {
  const others = (at: Vector): Complex[] | undefined => otherEigenvalues(system, siteOf(field, at), [[0, 0]]);
  return {
    // An infinite slope leaves no eigenvalues, but the curve is still well defined.
    test: (at) => pairTest(others(at) ?? []),
    identify(at) {
      const frequency = frequencyOfPair(others(at) as Complex[]);
      return frequency > 0 ? { type: 'zero-hopf', seeds: [{ type: 'hopf', frequency }] } : undefined;
    },
  };
}

const sumOrZero = (terms: Vector): number => {
  const sum = terms.reduce((total, term) => total + term, 0);
  return Math.abs(sum) < CANCELLED * terms.reduce((total, term) => total + Math.abs(term), 0) ? 0 : sum;
};

/** With null vectors v and w, w'v vanishes at a Bogdanov-Takens point and w'B(v, v) at a cusp (Kuznetsov 2004, section 10.3). */
function foldKind(plane: ParameterPlane, field: ReducedField): CurveKind {
  const [scales, pair] = [field.coordinatesOf(plane.typical), zeroHopf(plane, field)];
  const system = extendedSystem({
    names: field.names,
    equations: field.rates,
    matrix: scaled(field.slopes, scales),
    corank: 1,
    conditions: [[0, 0]],
  });
  return {
    field,
    system,
    key: `fold ${field.absent}`,
    tests(at) {
      const found = system.nullVectors(at);
      if (!found) return undefined;
      const [[v], [w]] = [orthonormal(found.right), orthonormal(found.left)];
      const bend = field.formAt(at, [times(v, scales), times(v, scales)]);
      return [dot(w, v), sumOrZero(bend.map((entry, i) => (entry * w[i]) / scales[i])), pair.test(at)];
    },
    identify(at, [isDouble, isCusp], isJump) {
      if (isJump) return { reason: 'the derivatives jump at a corner of the rates', seeds: [] };
      if (isDouble) return { type: 'bogdanov-takens', seeds: [{ type: 'hopf', frequency: 0 }] };
      return isCusp ? { type: 'cusp', seeds: [] } : pair.identify(at);
    },
  };
}

/**
 * J^2 + kappa I loses two ranks, where kappa is the squared frequency (Govaerts 2000, section 4.3). Unlike a system in
 * the frequency, this stays regular at a Bogdanov-Takens point. It is written in blocks, so that J is not squared.
 */
function hopfKind(
  { system: whole, typical }: ParameterPlane,
  field: ReducedField,
  rate: number,
  isAtDoubleZero: boolean,
): CurveKind {
  const [scales, kappa, last] = [field.coordinatesOf(typical), variable('squared frequency'), field.names.length];
  const J = scaled(field.slopes, scales);
  const diagonal = (i: number, entry: Expr): Expr[] => J.map((_, j) => (i === j ? entry : ZERO));
  const matrix = [
    ...J.map((row, i) => [...row, ...diagonal(i, constant(-rate))]),
    ...J.map((row, i) => [...diagonal(i, div(kappa, rate)), ...row]),
  ];
  const others = (at: Vector): Complex[] | undefined => {
    const root = Math.sqrt(Math.abs(at[last]));
    return otherEigenvalues(
      whole,
      siteOf(field, at),
      [root, -root].map((part) => (at[last] < 0 ? [part, 0] : [0, part])),
    );
  };
  let lastCoefficient = 0;
  return {
    field,
    key: `hopf ${field.absent}`,
    system: extendedSystem({
      names: [...field.names, kappa.name],
      equations: field.rates,
      matrix,
      corank: 2,
      conditions: [
        [0, 0],
        [1, 0],
      ],
    }),
    extra: {
      start: (isAtDoubleZero ? SLOWEST : 1) * rate ** 2,
      low: 0,
      high: Infinity,
      unitAt: (value) => 2 * Math.abs(value) + FINEST * rate ** 2,
    },
    tests(at) {
      const eigenvalues = others(at);
      if (!eigenvalues) return undefined;
      const { value, noise } =
        at[last] > 0
          ? lyapunovCoefficient(field, at, scales, Math.sqrt(at[last]))
          : { value: lastCoefficient, noise: 0 };
      return [zeroTest(eigenvalues), pairTest(eigenvalues), Math.abs(value) > noise * 1e-3 ? value : 0];
    },
    remember(tests) {
      lastCoefficient = tests[2];
    },
    // The Lyapunov coefficient has a pole at a zero-Hopf point, and at a Hopf-Hopf point in 1:2 resonance.
    identify(at, [isZero, isPair, isDegenerate], isJump) {
      if (isZero) return { type: 'zero-hopf', seeds: [] };
      const frequency = isPair ? frequencyOfPair(others(at) as Complex[]) : 0;
      if (frequency > 0) return { type: 'hopf-hopf', seeds: [{ type: 'hopf', frequency }] };
      if (!isDegenerate) return undefined;
      return isJump
        ? { reason: 'the first Lyapunov coefficient jumps', seeds: [] }
        : { type: 'generalized-hopf', seeds: [] };
    },
    senseOf: ([, , coefficient]) => (coefficient < 0 ? 'supercritical' : coefficient > 0 ? 'subcritical' : undefined),
  };
}

/**
 * Where a group of absent states can just invade a face, as at R0 = 1: their block of the Jacobian is singular. The
 * sign of w'B(v, v) gives the direction (Castillo-Chavez and Song 2004, theorem 4.1).
 */
function thresholdKind(plane: ParameterPlane, field: ReducedField, invader: number, hasDirection: boolean): CurveKind {
  const whole = reducedField(plane.system);
  const [m, scales, pair] = [whole.kept.length, whole.coordinatesOf(plane.typical), zeroHopf(plane, field)];
  const slopes = whole.slopes.map((row) => field.onFace(row));
  const reached = (isLinked: (from: number, to: number) => boolean): Set<number> => {
    const found = new Set([whole.kept.indexOf(invader)]);
    for (const i of found) for (let j = 0; j < m; j++) if (isLinked(i, j)) found.add(j);
    return found;
  };
  const [fed, feeding] = [reached((i, j) => slopes[j][i] !== ZERO), reached((i, j) => slopes[i][j] !== ZERO)];
  const block = [...fed].filter((i) => feeding.has(i)).sort((a, b) => a - b);
  const rest = [...fed].filter((i) => !feeding.has(i));
  const J = scaled(slopes, scales);
  const system = extendedSystem({
    names: field.names,
    equations: field.rates,
    matrix: block.map((i) => block.map((j) => J[i][j])),
    corank: 1,
    conditions: [[0, 0]],
  });
  const along = new Map(whole.kept.map((_, i) => [whole.names[i], mul(scales[i], variable(`direction ${i}`))]));
  // On the face, the terms that a fractional power leaves undefined drop out.
  const bends = field.onFace(
    derivativeAlong(
      derivativeAlong(
        block.map((i) => div(whole.rates[i], scales[i])),
        along,
      ),
      along,
    ),
  );
  const writeBends = compileFunction(
    [...bends, ...magnitudesOf(bends)],
    [...field.names, ...whole.kept.map((_, i) => `direction ${i}`)],
  );
  const writeRest = compileFunction(
    rest.flatMap((i) => J[i]),
    field.names,
  );
  const [lu, rows, values] = [
    createLu(rest.length),
    new Float64Array(rest.length * m),
    new Float64Array(2 * block.length),
  ];

  /** The null vector in all the coordinates, with the invaders positive. */
  function invasionAt(at: Vector, [inBlock]: Vector[]): Vector {
    const [v, sign] = [new Float64Array(m), Math.sign(inBlock.reduce((sum, entry) => sum + entry, 0))];
    for (const [k, i] of block.entries()) v[i] = sign * inBlock[k];
    writeRest(at, rows);
    const response = Float64Array.from(rest, (_, k) => -dot(v, rows.subarray(k * m)));
    lu.matrix.set(rest.flatMap((_, k) => rest.map((j) => rows[k * m + j])));
    if (factor(lu)) solve(lu, response);
    else response.fill(Number.NaN);
    for (const [k, i] of rest.entries()) v[i] = response[k];
    return v;
  }

  function directionTest(at: Vector, { right, left: [w] }: Borders): number {
    const v = invasionAt(at, right);
    writeBends([...at, ...v], values);
    const overlap = dot(
      w,
      block.map((i) => v[i]),
    );
    const a = dot(w, values) / overlap;
    const noise = (CANCELLED * dot(w.map(Math.abs), values.subarray(block.length))) / Math.abs(overlap);
    return Math.abs(a) === Infinity ? Math.sign(a) : Math.abs(a) > noise ? a : 0;
  }

  return {
    field,
    system,
    key: `threshold ${field.absent} by ${block}`,
    tests(at) {
      const found = system.nullVectors(at);
      return found && [hasDirection ? directionTest(at, found) : 1, pair.test(at)];
    },
    identify(at, [turns], isJump) {
      if (!turns) return pair.identify(at);
      // The coefficient has a pole where the equilibrium on the face itself folds.
      if (isJump) return undefined;
      const v = times(invasionAt(at, (system.nullVectors(at) as Borders).right), scales);
      const offset = Float64Array.from(plane.typical, (_, i) => v[whole.kept.indexOf(i)] ?? 0);
      return { type: 'direction-change', seeds: [{ type: 'fold', offset }] };
    },
    senseOf: hasDirection ? ([a]) => (a < 0 ? 'forward' : a > 0 ? 'backward' : undefined) : undefined,
  };
}

/**
 * Branches that cross off any face: [J, f_p] loses rank. That is one condition too many, so the rates get a term that
 * would break the crossing (Moore 1980). The crossing persists as long as that term is zero.
 */
function crossingKind(plane: ParameterPlane, field: ReducedField, { along = 0 }: CurveSeed, normal: Vector): CurveKind {
  const [scales, pair, flaw] = [field.coordinatesOf(plane.typical), zeroHopf(plane, field), variable('imperfection')];
  const { from, to } = plane.axes[along];
  const byParameter = derivative(field.rates, field.names[field.kept.length + along]);
  const [unit] = orthonormal([normal]);
  return {
    field,
    key: `crossing ${field.absent}`,
    system: extendedSystem({
      names: [...field.names, flaw.name],
      equations: field.rates.map((rate, i) => add(rate, mul(unit[i] * scales[i], flaw))),
      matrix: scaled(field.slopes, scales).map((row, i) => [...row, mul((to - from) / scales[i], byParameter[i])]),
      corank: 1,
      conditions: [
        [0, 0],
        [0, 1],
      ],
    }),
    extra: { start: 0, low: -SUPPORT, high: SUPPORT, unitAt: () => 1 },
    tests: (at) => [pair.test(at)],
    identify: pair.identify,
  };
}
