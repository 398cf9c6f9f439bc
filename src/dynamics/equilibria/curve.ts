import { isSmooth } from '../../../kernels/expression/traverse.ts';
import type { Axis } from '../../model/read-axes.ts';
import type { Curve, Tests } from '../../numerics/continuation/curve.ts';
import { createCurve } from '../../numerics/continuation/curve.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import type { Complex } from '../../numerics/linear-algebra/eigenvalues.ts';
import { byRealPart } from '../../numerics/linear-algebra/eigenvalues.ts';
import type { System } from '../system.ts';
import { createStabilityTest } from './stability.ts';

/** The test functions of a branch of equilibria are the real parts of its eigenvalues. */
export interface EigenvalueTests extends Tests {
  eigenvalues: Complex[];
}

/** The equilibria of a system as curves in the space of its states and one parameter. */
export interface EquilibriumCurve extends Curve {
  system: System;
}

/** The free values are `origin` plus the parameter times `direction`. By default the parameter is the only one. */
export interface ParameterLine {
  origin?: readonly number[];
  direction?: readonly number[];
}

export const freeOn = ({ origin = [0], direction = [1] }: ParameterLine, parameter: number): number[] =>
  origin.map((value, k) => value + parameter * direction[k]);

export interface CurveSetting extends Pick<Axis, 'from' | 'to' | 'scale'>, Pick<Curve, 'stride'>, ParameterLine {
  /** The usual size of each state, and one beyond which a branch is on its way to infinity. */
  typical: readonly number[];
  largest: number;
}

/** Steps shrink with a value that nears zero, down to this share of its usual size, so that small features show. */
const FINEST = 1e-3;
/** The unit of the parameter, as a share of its range. */
const RANGE_SHARE = 0.05;
/** As shares of the Jacobian's size: a real part that rounding could explain, and one that it blurs. */
const [NEUTRAL, NEAR_ZERO] = [1e-13, 1e-10];

/** Counting eigenvalues, unlike a determinant, sees two that cross together, and is blind to a neutral saddle. */
export function equilibriumCurve(system: System, setting: CurveSetting): EquilibriumCurve {
  const { from, to, scale, typical, largest, direction = [1] } = setting;
  const n = system.size;
  const [low, high] = [Math.min(from, to), Math.max(from, to)];
  const [values, slopes, byFree, byParameter] = [2 * n, n * n, n, n].map((length) => new Float64Array(length));
  const test = createStabilityTest(system);
  const [origin, free] = [freeOn(setting, 0), new Float64Array(direction.length)];

  function setParameter(at: Vector): void {
    for (let k = 0; k < free.length; k++) free[k] = origin[k] + at[n] * direction[k];
    system.setFree(free);
  }

  function findParameterSlopes(at: Vector): void {
    for (let i = 0; i < n; i++) byParameter[i] = 0;
    for (let k = 0; k < direction.length; k++) {
      if (direction[k] === 0) continue;
      system.residualByFree[k](at, byFree);
      for (let i = 0; i < n; i++) byParameter[i] += direction[k] * byFree[i];
    }
  }

  const curve = createCurve({
    size: n,
    low: Float64Array.of(...typical.map(() => (system.definition.nonNegative ? 0 : -Infinity)), low),
    high: Float64Array.of(...typical.map(() => Infinity), high),
    periods: system.states.map((name) => system.model.periodic.get(name) ?? 0),
    largest,
    stride: setting.stride,
    isSmooth: isSmooth(system.equations, () => true),
    residual(at, out) {
      setParameter(at);
      system.residualAndMagnitude(at, out);
    },
    jacobian(at, out) {
      setParameter(at);
      system.residualJacobian(at, slopes);
      findParameterSlopes(at);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) out[i * (n + 1) + j] = slopes[i * n + j];
        out[i * (n + 1) + n] = byParameter[i];
      }
    },
    tests(at, isRaw): EigenvalueTests | undefined {
      setParameter(at);
      if (!test.run(at)) return undefined;
      const { re, im, norms } = test.spectrum;
      const eigenvalues: Complex[] = [];
      let nearZero = 0;
      for (let i = 0; i < re.length; i++) {
        eigenvalues.push([!isRaw && Math.abs(re[i]) <= NEUTRAL * norms[i] ? 0 : re[i], im[i]]);
        if (Math.abs(re[i]) <= NEAR_ZERO * norms[i]) nearZero++;
      }
      return { values: eigenvalues.sort(byRealPart).map((eigenvalue) => eigenvalue[0]), nearZero, eigenvalues };
    },
    unitsAt(at) {
      setParameter(at);
      const offZero = at.map((value, j) => (j < n ? value + (value < 0 ? -FINEST : FINEST) * typical[j] : value));
      system.residualAndMagnitude(offZero, values);
      system.residualJacobianMagnitude(offZero, slopes);
      findParameterSlopes(offZero);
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
    },
  });
  return { ...curve, system };
}
