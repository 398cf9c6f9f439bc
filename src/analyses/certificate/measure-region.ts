import { determinant, Matrix } from 'ml-matrix';
import { studyFrom } from '../../model/study.ts';
import { degree, exact, rounded } from '../../numerics/polynomials/polynomial.ts';
import { inverted, matrixOf } from './candidate.ts';
import type { Certificate } from './certificate.ts';
import { centreOf } from './check-certificate.ts';
import { crossings, directions, nonNegativeWall, relativeVolume, unitBallVolume } from './region.ts';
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
    const shape = new Matrix(inverted(matrixOf(V, n))).mul(level);
    const squares = frame.mmul(shape).mmul(frame.transpose()).diag();
    return {
      volume: ball * Math.sqrt(determinant(shape)),
      spans: squares.map((square) => [-Math.sqrt(square), Math.sqrt(square)]),
    };
  }

  function overRays(): { volume: number; spans: number[][] } {
    const edge = crossings(V, level, rays);
    const spans = proof.frame.map((row) => {
      const offsets = edge.map(
        ({ direction, radius }) => radius * row.reduce((sum, entry, j) => sum + entry * direction[j], 0),
      );
      return [offsets.reduce((a, b) => Math.min(a, b)), offsets.reduce((a, b) => Math.max(a, b))];
    });
    return { volume: ball * relativeVolume(edge, rays.length), spans };
  }

  const { volume, spans } = degree(V) === 2 ? ofEllipsoid() : overRays();
  const ranges = spans.map(([down, up], i): [number, number] => [middle[i] + down, middle[i] + up]);
  const bounds = Object.fromEntries([...centre.keys()].map((name, i) => [name, ranges[i]]));
  if (model.infected.length === 0) return { volume, bounds };
  if (ranges.every(([least]) => least >= 0)) return { volume, non_negative_volume: volume, bounds };
  const walled = crossings(V, level, rays, nonNegativeWall(middle, proof.frame));
  return { volume, non_negative_volume: Math.min(volume, ball * relativeVolume(walled, rays.length)), bounds };
}
