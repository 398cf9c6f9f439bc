import { constant, div, type Expr, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import type { ReducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';
import { lyapunovCoefficient } from '../../branches/hopf.ts';
import { extendedSystem } from '../extended-system.ts';
import type { ParameterPlane } from '../plane.ts';
import { frequencyOfPair, otherEigenvalues, pairTest, zeroTest } from '../spectrum-tests.ts';
import type { CurveKind } from './curve-kind.ts';
import { scaled } from './curve-kind.ts';

/** As shares of the usual squared frequency: the least unit of that, and where a curve starts beside a double zero. */
const [FINEST, SLOWEST] = [1e-2, 1e-5];

/**
 * J^2 + kappa I loses two ranks, where kappa is the squared frequency (Govaerts 2000, section 4.3). Unlike a system in
 * the frequency, this stays regular at a Bogdanov-Takens point. It is written in blocks, so that J is not squared.
 * `rate` is roughly the frequency.
 */
export function hopfKind({ typical }: ParameterPlane, field: ReducedField, rate: number): CurveKind {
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
      field,
      at,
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
        { left: 0, right: 0 },
        { left: 1, right: 0 },
      ],
    }),
    extra: {
      startAt: ({ frequency }) => (frequency ? frequency ** 2 : SLOWEST * rate ** 2),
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
