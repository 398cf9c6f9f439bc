import type { ReducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { orthonormal } from '../../../numerics/linear-algebra/bordered.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import { extendedSystem } from '../extended-system.ts';
import type { ParameterPlane } from '../plane.ts';
import type { CurveKind } from './curve-kind.ts';
import { CANCELLED, scaled, zeroHopf } from './curve-kind.ts';

const sumOrZero = (terms: Vector): number => {
  const sum = terms.reduce((total, term) => total + term, 0);
  return Math.abs(sum) < CANCELLED * terms.reduce((total, term) => total + Math.abs(term), 0) ? 0 : sum;
};

/** With null vectors v and w, w'v vanishes at a Bogdanov-Takens point and w'B(v, v) at a cusp (Kuznetsov 2004, section 10.3). */
export function foldKind(plane: ParameterPlane, field: ReducedField): CurveKind {
  const [scales, pair] = [field.coordinatesOf(plane.typical), zeroHopf(field)];
  const system = extendedSystem({
    names: field.names,
    equations: field.rates,
    matrix: scaled(field.slopes, scales),
    corank: 1,
    conditions: [{ left: 0, right: 0 }],
  });
  return {
    field,
    system,
    key: `fold ${field.absent}`,
    tests(at) {
      const found = system.nullVectors(at);
      if (!found) return undefined;
      const [[v], [w]] = [orthonormal(found.right), orthonormal(found.left)];
      const bend = field.formAt(at, [v, v], scales);
      return [dot(w, v), sumOrZero(bend.map((entry, i) => entry * w[i])), pair.test(at)];
    },
    identify(at, [isDouble, isCusp], isJump) {
      if (isJump) return { reason: 'the derivatives jump at a corner of the rates', seeds: [] };
      if (isDouble) return { type: 'bogdanov-takens', seeds: [{ type: 'hopf', frequency: 0 }] };
      return isCusp ? { type: 'cusp', seeds: [] } : pair.identify(at);
    },
  };
}
