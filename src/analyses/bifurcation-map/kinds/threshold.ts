import { derivativeAlong } from '../../../../kernels/expression/derivative.ts';
import { div, mul, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../../kernels/expression/magnitude.ts';
import { compileFunction } from '../../../../kernels/targets/javascript.ts';
import type { ReducedField } from '../../../dynamics/reduced-field.ts';
import { reducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Borders } from '../../../numerics/linear-algebra/bordered.ts';
import { dot } from '../../../numerics/linear-algebra/dot.ts';
import { createLu, factor, solve } from '../../../numerics/linear-algebra/lu.ts';
import { extendedSystem } from '../extended-system.ts';
import type { ParameterPlane } from '../plane.ts';
import type { CurveKind } from './curve-kind.ts';
import { CANCELLED, scaled, zeroHopf } from './curve-kind.ts';

/**
 * Where a group of absent states can just invade a face, as at R0 = 1: their block of the Jacobian is singular. The
 * sign of w'B(v, v) gives the direction (Castillo-Chavez and Song 2004, theorem 4.1).
 */
export function thresholdKind(
  plane: ParameterPlane,
  field: ReducedField,
  invader: number,
  hasDirection: boolean,
): CurveKind {
  const whole = reducedField(plane.system);
  const [m, scales, pair] = [whole.kept.length, whole.coordinatesOf(plane.typical), zeroHopf(field)];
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
    conditions: [{ left: 0, right: 0 }],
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
      const v = invasionAt(at, (system.nullVectors(at) as Borders).right).map((entry, i) => entry * scales[i]);
      const offset = Float64Array.from(plane.typical, (_, i) => v[whole.kept.indexOf(i)] ?? 0);
      return { type: 'direction-change', seeds: [{ type: 'fold', offset }] };
    },
    senseOf: hasDirection ? ([a]) => (a < 0 ? 'forward' : a > 0 ? 'backward' : undefined) : undefined,
  };
}
