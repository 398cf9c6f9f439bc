import { studyFrom } from '../../model/study.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { determinant, equilibratedInverse, Matrix } from '../../numerics/linear-algebra/matrix.ts';
import { degree, exact, rounded } from '../../numerics/polynomials/polynomial.ts';
import { matrixOf } from './candidate.ts';
import type { Certificate } from './certificate.ts';
import { centreOf } from './check-certificate.ts';
import { crossings, directions, nonNegativeLimit, relativeVolume, unitBallVolume } from './region.ts';
import { readV } from './system.ts';

/** The size of the region V <= level. These are computed in floating point and are no part of the proof. */
export interface RegionSize {
  /** In the states of the equilibrium. In closed form at degree 2, else summed over rays. */
  volume: number;
  /** The part of it in which no state is negative. Only for an epidemic model. */
  non_negative_volume?: number;
  /** The least and the greatest value of each state in the region. */
  bounds: Record<string, [number, number]>;
}

const RAYS = 60_000;

/** For a certificate that holds. */
export function measureRegion({ model: document, equilibrium, V: text, level, proof }: Certificate): RegionSize {
  const { model } = studyFrom(document);
  const centre = centreOf(equilibrium, model.states);
  const [n, middle, frame] = [centre.size, [...centre.values()], new Matrix(proof.frame)];
  const V = rounded(exact.inFrame(proof.frame)(readV(text, model, centre)));
  const ball = unitBallVolume(n) * Math.abs(determinant(frame));
  const rays = directions(n, RAYS);

  function ofEllipsoid(): { volume: number; spans: number[][] } {
    const shape = equilibratedInverse(matrixOf(V, n)).mul(level);
    const squares = frame.mmul(shape).mmul(frame.transpose()).diag();
    const spans = squares.map(Math.sqrt).map((halfAxis) => [-halfAxis, halfAxis]);
    return { volume: ball * Math.sqrt(determinant(shape)), spans };
  }

  function overRays(): { volume: number; spans: number[][] } {
    const edge = crossings(V, level, rays);
    const spans = proof.frame.map((row) => {
      const offsets = edge.map(({ direction, radius }) => radius * dot(row, direction));
      return [offsets.reduce((a, b) => Math.min(a, b)), offsets.reduce((a, b) => Math.max(a, b))];
    });
    return { volume: ball * relativeVolume(edge, rays.length), spans };
  }

  const { volume, spans } = degree(V) === 2 ? ofEllipsoid() : overRays();
  const ranges = spans.map(([down, up], i): [number, number] => [middle[i] + down, middle[i] + up]);
  const bounds = Object.fromEntries([...centre.keys()].map((name, i) => [name, ranges[i]]));
  if (model.infected.length === 0) return { volume, bounds };
  if (ranges.every(([least]) => least >= 0)) return { volume, non_negative_volume: volume, bounds };
  const clipped = crossings(V, level, rays, nonNegativeLimit(middle, proof.frame));
  return { volume, non_negative_volume: Math.min(volume, ball * relativeVolume(clipped, rays.length)), bounds };
}
