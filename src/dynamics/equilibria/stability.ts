import { createSpectrum, findSpectrum, type Spectrum } from '../../numerics/linear-algebra/eigenvalues.ts';
import type { VectorField } from '../field.ts';

/** A real part below this share of its block's size has no trustworthy sign. */
export const NEUTRAL = 2e-14;

/** Counts eigenvalues by the sign of their real part, without allocating. */
export interface StabilityTest {
  readonly spectrum: Spectrum;
  unstable: number;
  neutral: number;
  /** Updates the fields above. False where the Jacobian is not finite. */
  run(x: ArrayLike<number>): boolean;
}

export function createStabilityTest(field: VectorField): StabilityTest {
  const n = field.independent.length;
  const matrix = new Float64Array(n * n);
  const floors = new Float64Array(n);
  const spectrum = createSpectrum(n);
  const test: StabilityTest = {
    spectrum,
    unstable: 0,
    neutral: 0,
    run(x) {
      field.reducedJacobian(x, matrix);
      field.reducedDiagonalMagnitude(x, floors);
      test.unstable = test.neutral = 0;
      if (!findSpectrum(spectrum, matrix, floors)) return false;
      for (let i = 0; i < n; i++) {
        if (Math.abs(spectrum.re[i]) <= NEUTRAL * spectrum.norms[i]) test.neutral++;
        else if (spectrum.re[i] > 0) test.unstable++;
      }
      return true;
    },
  };
  return test;
}
