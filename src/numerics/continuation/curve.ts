import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import type { System } from '../../dynamics/system.ts';
import type { Axis } from '../../model/read-axes.ts';
import { byRealPart, type Complex } from '../linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../linear-algebra/lu.ts';
import { dot, moved, type Vector } from './vector.ts';

export type Range = Pick<Axis, 'from' | 'to' | 'scale'>;

export interface Stability {
  /** Largest real part first. A real part that rounding could explain is zero. */
  eigenvalues: Complex[];
  /** How many have a positive real part. */
  unstable: number;
  /** How many are so near the imaginary axis that rounding blurs the branch. */
  faint: number;
}

/** An equilibrium on a branch. Vectors hold the states, then the parameter. */
export interface Node extends Stability {
  at: Vector;
  /** Of length 1 in `units`. */
  tangent: Vector;
  /** What counts as a large change in each entry here. All lengths and angles are measured in these. */
  units: Vector;
}

/** The equilibria of a system with one free value, as curves in the space of states and parameter. */
export interface Curve {
  readonly system: System;
  /** The number of states, and so the parameter's position in a vector. */
  readonly size: number;
  readonly low: number;
  readonly high: number;
  unitsAt(at: Vector): Vector;
  /** The equilibrium that Newton's method reaches from `guess`, moving at right angles to `direction`. */
  correct(guess: Vector, direction: Vector, units: Vector): Vector | undefined;
  /** Its tangent points the way of `direction`. Undefined where there is no single tangent. */
  nodeAt(at: Vector, direction: Vector): Node | undefined;
  /** A real part below `neutral` of the Jacobian's size counts as zero. */
  stabilityAt(at: Vector, neutral?: number): Stability | undefined;
  /** The equations, then their derivative by each entry of `at`: a row each, scaled to be of order 1 in `units`. */
  scaledEquations(at: Vector, units: Vector): number[][];
}

/** Steps shrink with a value that nears zero, down to this share of its usual size, so that small features show. */
const FINEST = 1e-3;
/** The unit of the parameter, as a share of its range. */
const RANGE_SHARE = 0.05;
/** Between two branches that cross at a narrow angle, Newton's method only halves its error at first. */
const MOST_ITERATIONS = 30;
const [NEUTRAL, FAINT] = [1e-13, 1e-10];

/** `typical` holds the usual size of each state. */
export function createCurve(system: System, { from, to, scale }: Range, typical: readonly number[]): Curve {
  const n = system.size;
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const lu = createLu(n + 1);
  const [values, slopes, byParameter] = [2 * n, n * n, n].map((length) => new Float64Array(length));
  const test = createStabilityTest(system);
  const setParameter = (at: Vector): void => system.setFree([at[n]]);

  function unitsAt(at: Vector): Vector {
    setParameter(at);
    const offZero = at.map((value, j) => (j < n ? value + (value < 0 ? -FINEST : FINEST) * typical[j] : value));
    system.residualAndMagnitude(offZero, values);
    system.residualJacobianMagnitude(offZero, slopes);
    system.residualByFree[0](offZero, byParameter);
    return at.map((value, j) => {
      const size = Math.abs(value);
      if (j === n && scale === 'log') return size * Math.min(1, RANGE_SHARE * Math.abs(Math.log(high / low)));
      const usual = j < n ? typical[j] : RANGE_SHARE * (high - low);
      // Where every equation adds a small value to larger terms, rounding blurs it as if it were of their size.
      let beside = usual;
      for (let i = 0; i < n; i++) {
        const slope = j < n ? slopes[i * n + j] : Math.abs(byParameter[i]);
        if (values[n + i] < beside * slope) beside = values[n + i] / slope;
      }
      const unit = Math.max(size + FINEST * usual, beside / 2);
      return j < n ? unit : Math.min(unit, usual);
    });
  }

  /** The Jacobian, with a last row that fixes the distance along `direction`. It stays regular at a fold. */
  function factorBordered(at: Vector, direction: Vector, units: Vector): boolean {
    system.residualJacobian(at, slopes);
    system.residualByFree[0](at, byParameter);
    for (let i = 0; i < n; i++) {
      lu.matrix.set(slopes.subarray(i * n, (i + 1) * n), i * (n + 1));
      lu.matrix[i * (n + 1) + n] = byParameter[i];
    }
    for (let j = 0; j <= n; j++) lu.matrix[n * (n + 1) + j] = direction[j] / units[j] ** 2;
    return factor(lu, units);
  }

  function correct(guess: Vector, direction: Vector, units: Vector): Vector | undefined {
    let at = guess;
    for (let iteration = 0, length = Infinity; iteration < MOST_ITERATIONS; iteration++) {
      setParameter(at);
      system.residualAndMagnitude(at, values);
      const residual = values.subarray(0, n);
      if (!residual.every(Number.isFinite)) return undefined;
      if (length < 1e-11 || residual.every((value, i) => Math.abs(value) <= ROUNDING * values[n + i])) return at;
      if (!factorBordered(at, direction, units)) return undefined;
      const step = new Float64Array(n + 1);
      step.set(residual);
      solve(lu, step);
      length = Math.sqrt(dot(step, step, units));
      // Rounding must not move a disease-free branch off zero.
      at = moved(at, step, -1).map((value, i) => (guess[i] === 0 && Math.abs(value) < 1e-14 * units[i] ? 0 : value));
    }
    return undefined;
  }

  function stabilityAt(at: Vector, neutral = NEUTRAL): Stability | undefined {
    setParameter(at);
    if (!test.run(at)) return undefined;
    const { re, im, norms } = test.spectrum;
    const eigenvalues = Array.from(re, (part, i): Complex => [Math.abs(part) <= neutral * norms[i] ? 0 : part, im[i]]);
    return {
      eigenvalues: eigenvalues.sort(byRealPart),
      unstable: eigenvalues.filter(([part]) => part > 0).length,
      faint: re.filter((part, i) => Math.abs(part) <= FAINT * norms[i]).length,
    };
  }

  function nodeAt(at: Vector, direction: Vector): Node | undefined {
    const units = unitsAt(at);
    const stability = stabilityAt(at);
    if (!stability || !factorBordered(at, direction, units)) return undefined;
    const along = new Float64Array(n + 1);
    along[n] = 1;
    solve(lu, along);
    const length = Math.sqrt(dot(along, along, units));
    if (!(length > 0 && length < Infinity)) return undefined;
    const isNoise = (i: number): boolean => i < n && at[i] === 0 && Math.abs(along[i]) < 1e-11 * length * units[i];
    return { at, tangent: along.map((value, i) => (isNoise(i) ? 0 : value / length)), units, ...stability };
  }

  function scaledEquations(at: Vector, units: Vector): number[][] {
    // Sizes are taken a little way off, since every term of an equation may vanish at the point itself.
    const nearby = at.map((value, i) => value + (value < 0 ? -0.1 : 0.1) * units[i]);
    setParameter(nearby);
    system.residualAndMagnitude(nearby, values);
    const sizes = values.slice(n);
    setParameter(at);
    system.residualAndMagnitude(at, values);
    system.residualJacobian(at, slopes);
    system.residualByFree[0](at, byParameter);
    return Array.from(sizes, (size, i) => {
      const row = [...slopes.subarray(i * n, (i + 1) * n), byParameter[i]].map((slope, j) => slope * units[j]);
      const largest = Math.max(size || 0, values[n + i], ...row.map(Math.abs)) || 1;
      return [values[i], ...row].map((entry) => entry / largest);
    });
  }

  return { system, size: n, low, high, unitsAt, correct, nodeAt, stabilityAt, scaledEquations };
}

/** The vector nearest to `near` that differs from `at` by whole turns of the states that are angles. */
export function turnedTowards({ system }: Curve, at: Vector, near: Vector): Vector {
  if (system.model.periodic.size === 0) return at;
  return at.map((value, i) => {
    const period = system.model.periodic.get(system.states[i]);
    return period ? value + period * Math.round((near[i] - value) / period) : value;
  });
}

/** False outside the range of the parameter, and where an epidemic model has a negative state. */
export function isAllowed({ system, size, low, high }: Curve, at: Vector): boolean {
  const hasNegative = system.infected.length > 0 && at.some((value, i) => i < size && value < 0);
  return !hasNegative && at[size] >= low && at[size] <= high;
}

/** Whether the equilibrium `point` is on the short piece of branch from `start` to `end`. */
export function liesBetween(curve: Curve, point: Vector, start: Vector, end: Vector, units: Vector): boolean {
  const at = turnedTowards(curve, point, start);
  const [chord, offset] = [moved(end, start, -1), moved(at, start, -1)];
  const squared = dot(chord, chord, units);
  const share = dot(offset, chord, units) / squared;
  if (!(share > -1e-6 && share < 1 + 1e-6 && dot(offset, offset, units) < 1.1 * squared)) return false;
  const found = curve.correct(moved(start, chord, share), chord, units);
  return found?.every((value, i) => Math.abs(value - at[i]) < 1e-6 * units[i]) ?? false;
}
