import { boundsOf } from '../../kernels/expression/interval.ts';
import { substitute } from '../../kernels/expression/traverse.ts';
import { uniformAt } from '../numerics/random/random.ts';
import type { VectorField } from './field.ts';
import { scaleOf } from './field.ts';

/** Those of the states that are zero at `start` which stay zero for ever, as the infected do where there are none. */
export function faceOf(
  { system, scales }: { system: VectorField; scales: readonly number[] },
  start: ArrayLike<number>,
): number[] {
  const rates = new Float64Array(system.size);
  let face = [...scales.keys()].filter((i) => start[i] === 0);
  for (let trial = 0; trial < 8 && face.length > 0; trial++) {
    const elsewhere = (i: number): number => scales[i] * 10 ** (1 - 3 * uniformAt(1, trial, i));
    system.rates(trial === 0 ? start : scales.map((_, i) => (face.includes(i) ? 0 : elsewhere(i))), rates);
    const staying = face.filter((i) => rates[i] === 0 || (trial > 0 && Number.isNaN(rates[i])));
    if (staying.length < face.length) [face, trial] = [staying, -1];
  }
  return face;
}

/** An invariant face of the non-negative region. */
export interface Face {
  /** The states that are zero on it. */
  absent: number[];
  /** Groups of its other states that are zero together on a face of its boundary. */
  boundaries: number[][];
}

/** Many strains or patches have more faces than can be searched. Those with fewest states come first. */
const MOST_FACES = 48;

/**
 * The invariant faces on which an equilibrium could lie, each reached by letting one more state in: the siphons of
 * Angeli, De Leenheer and Sontag (2007). One of the `firsts` is present on each, if any are given.
 */
export function invariantFaces(system: VectorField, firsts?: readonly number[]): Face[] {
  const { states, definition, conserved } = system;
  const saved = system.freeValues.slice();
  system.setFree(saved.map((value, k) => value || 0.3 + 1 / (k + 2.7)));
  const space = { system, scales: states.map(() => scaleOf(system)) };
  const without = (absent: readonly number[]): number[] =>
    faceOf(
      space,
      space.scales.map((scale, i) => (absent.includes(i) ? 0 : scale)),
    );
  const usual = [...definition.free].map(
    ([name, value]) => [name, value < 0 ? undefined : ([0, Infinity] as const)] as const,
  );
  const ranges = new Map([...usual, ...states.map((name) => [name, [0, Infinity] as const] as const)]);
  /** A state that can only fall is zero at any equilibrium. */
  const mayStay = (i: number, absent: readonly number[]): boolean =>
    boundsOf(substitute([definition.rates[i]], new Map(absent.map((j) => [states[j], 0]))), (name) =>
      ranges.get(name),
    )[0][1] > 0;

  const least = without([...states.keys()].filter((i) => !conserved.some(({ pivot }) => pivot === i)));
  const faces = new Map<string, Face>([[least.join(), { absent: least, boundaries: [] }]]);
  for (const { absent } of faces.values()) {
    const candidates = absent === least && firsts ? absent.filter((i) => firsts.includes(i)) : absent;
    for (const i of faces.size < MOST_FACES ? candidates : []) {
      const fewer = without(absent.filter((j) => j !== i));
      if (!mayStay(i, fewer)) continue;
      const face = faces.get(fewer.join()) ?? { absent: fewer, boundaries: [] };
      const group = absent.filter((j) => !fewer.includes(j));
      if (!face.boundaries.some((known) => known.join() === group.join())) face.boundaries.push(group);
      faces.set(fewer.join(), face);
    }
  }
  system.setFree(saved);
  const all = [...faces.values()].slice(firsts ? 1 : 0);
  return faces.size < MOST_FACES ? all : [...all, { absent: [], boundaries: [] }];
}
