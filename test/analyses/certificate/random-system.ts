import type { SweepDocument } from '../../../src/model/document/sweep-document.ts';
import { seededRandom } from '../../../src/numerics/random/random.ts';

/**
 * A polynomial system with a stable equilibrium at `centre`, whose states have sizes from 1e-3 to 1e3. Over those
 * sizes its Jacobian is a rotation plus a negative diagonal, sheared so that it is not normal.
 */
export function randomSystem(seed: number) {
  const random = seededRandom(seed);
  const signed = () => 2 * random() - 1;
  const names = ['x', 'y', 'z'].slice(0, 1 + (seed % 5 === 0 ? 0 : 1) + (seed % 3 === 0 ? 1 : 0));
  const sizes = names.map(() => 10 ** (3 * signed()));
  const centre = sizes.map((size) => (seed % 4 === 0 ? 0 : 3 * signed() * size));
  const shear = names.map(() => 1.5 * signed());
  const scaled = names.map((name, i) => `(${name} - ${centre[i]})/${sizes[i]}`);
  const w = scaled.map((own, i) => (i === 0 ? `(${own})` : `(${own} + ${shear[i]}*${scaled[0]})`));
  const turns = names.map(() => names.map(signed));
  const pick = () => w[Math.floor(random() * w.length)];
  const rates = names.map((_, i) => {
    const linear = w.map((term, j) => `${i === j ? -(10 ** -random()) : turns[i][j] - turns[j][i]}*${term}`);
    const products = [2, 2, seed % 2 ? 3 : 2].map((degree) =>
      [signed(), ...Array.from({ length: degree }, pick)].join('*'),
    );
    return `(${[...linear, ...products].join(' + ')})`;
  });
  const document: SweepDocument = {
    // Half of the systems give no hint of their scales in their initial values.
    states: Object.fromEntries(names.map((name, i) => [name, seed % 8 < 4 ? 1 : centre[i] + sizes[i] / 10])),
    equations: Object.fromEntries(
      names.map((name, i) => [name, `${sizes[i]}*(${rates[i]}${i === 0 ? '' : ` - ${shear[i]}*${rates[0]}`})`]),
    ),
  };
  return { document, sizes, centre: new Map(names.map((name, i) => [name, centre[i]])) };
}
