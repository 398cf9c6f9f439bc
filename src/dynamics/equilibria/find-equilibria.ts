import { inDependencyOrder } from '../../../kernels/expression/traverse.ts';
import { type Face, invariantFaces } from '../faces.ts';
import { scaleOf } from '../field.ts';
import type { System } from '../system.ts';
import { AGREEMENT, LARGEST_ROOT_ERROR, NOISE } from '../tolerances.ts';
import { classifyEquilibrium, type Equilibrium } from './classify.ts';
import { areJoined, type Family, familyThrough, isSimpleRoot } from './family.ts';
import { createPseudoTransient } from './pseudo-transient.ts';
import { runFrom } from './run-from.ts';
import type { Deflation } from './solver.ts';
import { createSolver, type EquilibriumSolver } from './solver.ts';
import { isSpuriousRoot } from './spurious-roots.ts';
import { writeStart, writeStartOn } from './starts.ts';
import { uncertaintyOf } from './uncertainty.ts';

export interface SearchOptions {
  seed?: number;
  /** The number of random starting points. */
  starts?: number;
  /** How many of those first follow the flow, which takes some twenty times as long. */
  flows?: number;
  /** The most steps of a plain run from the initial state. */
  steps?: number;
  /** Points to try first, in the order of `System.states`. */
  guesses?: readonly ArrayLike<number>[];
}

/** A model such as x' = sin(x) has no end of equilibria. Those nearest the initial state are kept. */
export const MOST_EQUILIBRIA = 64;
/** A state above this share of the largest is never taken for zero, however large its error bound. */
const LARGEST_ZERO = 1e-6;
/** At this multiple of a model's numbers, its cubic terms hide the constant ones in rounding. */
const RANGE = 1e6;

const [DEFLATED_ITERATIONS, MOST_DEFLATED_STATES] = [40, 100];

interface Found {
  x: Float64Array;
  radius: Float64Array;
  family?: Family;
}

interface SearchTools {
  solver: EquilibriumSolver;
  followFlow(x: Float64Array): void;
  faces: Face[];
}

/** A bifurcation diagram searches one system many times. */
const tools = new WeakMap<System, SearchTools>();

function toolsOf(system: System): SearchTools {
  if (!tools.has(system)) {
    const solver = createSolver(system);
    const faces = system.size <= MOST_DEFLATED_STATES ? invariantFaces(system) : [];
    tools.set(system, { solver, followFlow: createPseudoTransient(system, solver), faces });
  }
  return tools.get(system) as SearchTools;
}

/** Fewer for a large system, since each step factors a matrix. */
export const defaultStarts = ({ size }: System): number =>
  Math.round(Math.min(600, Math.max(2e6 / size ** 3, Math.min(24, 2e3 / size))));

/**
 * Every equilibrium that a seeded search finds: disease-free first, then by the number infected; in other models by
 * their coordinates. An epidemic model's have no negative state.
 */
export function searchEquilibria(system: System, options: SearchOptions): Equilibrium[] {
  const {
    seed = 1,
    starts = defaultStarts(system),
    flows = Math.min(8, starts / 3),
    steps = 4 * starts,
    guesses = [],
  } = options;
  const { solver, followFlow, faces } = toolsOf(system);
  const isEpidemic = system.infected.length > 0;
  const found: Found[] = [];
  const tryFrom = (guess: ArrayLike<number>, keepSign = isEpidemic, deflation?: Deflation): void => {
    const x = new Float64Array(guess);
    if (solver.converge(x, keepSign, deflation && DEFLATED_ITERATIONS, deflation)) record(system, solver, found, x);
  };

  for (const guess of guesses) tryFrom(guess);
  tryFrom(system.initial.map((value, i) => (system.infected.includes(i) ? 0 : value)));
  tryFrom(system.initial);
  tryFrom(new Float64Array(system.size));
  let scale = scaleOf(system);
  if (isEpidemic) scale = Math.max(scale, ...(found[0]?.x ?? []));
  const x = new Float64Array(system.size);
  for (let index = 0; index < starts; index++) {
    writeStart(system, scale, seed, index, x);
    if (index < flows) followFlow(x);
    tryFrom(x, isEpidemic && index % 5 !== 4);
  }

  // Newton's method can miss even a stable equilibrium, where a plain run cannot.
  for (const end of steps > 0 ? runFrom(system, system.initial, steps) : []) tryFrom(end);
  for (let index = 0; faces.length > 0 && index < starts / 4; index++) {
    const face = faces[index % faces.length];
    writeStartOn(face, system, scale, seed + 1, Math.floor(index / faces.length), x);
    tryFrom(x, true, { face });
  }
  for (let index = 0; found.length > 0 && index < Math.floor(starts / 8); index++) {
    writeStart(system, scale, seed + 2, index, x);
    tryFrom(x, isEpidemic, { roots: found.slice(0, MOST_EQUILIBRIA).map((known) => known.x) });
  }
  const distance = ({ x }: Found): number => Math.hypot(...x.map((value, i) => value - system.initial[i]));
  return found
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_EQUILIBRIA)
    .sort((a, b) => compare(system, a.x, b.x))
    .map(({ x, family }) => ({ ...classifyEquilibrium(system, x), ...(family && { family }) }));
}

/** The equilibrium that Newton's method reaches from `guess`, to full precision. It may have negative states. */
export function polishEquilibrium(system: System, guess: ArrayLike<number>): Float64Array | undefined {
  const solver = tools.get(system)?.solver ?? createSolver(system);
  const x = Float64Array.from(guess);
  return solver.converge(x, false) ? tidy(system, solver, x).x : undefined;
}

/** Sets to zero what cannot be told from it, and brings angles to within half a period of zero. */
function tidy(system: System, solver: EquilibriumSolver, point: Float64Array): Found {
  const x = point.map((value, i) => {
    const period = system.model.periodic.get(system.states[i]);
    return period ? value - period * Math.ceil(value / period - 0.5 - AGREEMENT) : value;
  });
  if (!solver.converge(x, false)) x.set(point);
  const radius = uncertaintyOf(system, x);
  const largest = Math.max(scaleOf(system), ...x.map(Math.abs));
  const isNoise = (i: number): boolean =>
    x[i] !== 0 && Math.abs(x[i]) <= Math.min(8 * radius[i], LARGEST_ZERO * largest);
  if (!x.some((_, i) => isNoise(i))) return { x, radius };
  const zeroed = x.map((value, i) => (isNoise(i) ? 0 : value));
  return solver.converge(zeroed, false, 5) ? { x: zeroed, radius: uncertaintyOf(system, zeroed) } : { x, radius };
}

function record(system: System, solver: EquilibriumSolver, found: Found[], point: Float64Array, retries = 2): void {
  const noise = NOISE * scaleOf(system);
  const isWithin = (known: Found, y: Float64Array, radius?: Float64Array): boolean => {
    for (let i = 0; i < y.length; i++) {
      const size = Math.abs(y[i]) + Math.abs(known.x[i]);
      const error = Math.min(4 * (known.radius[i] + (radius?.[i] ?? 0)), LARGEST_ROOT_ERROR * size + noise);
      if (!(Math.abs(y[i] - known.x[i]) <= AGREEMENT * size + error)) return false;
    }
    return true;
  };
  if (found.some((known) => isWithin(known, point))) return;
  const { x, radius } = tidy(system, solver, point);
  if (system.infected.length > 0 && x.some((value) => value < 0)) return;
  if (found.some((known) => isWithin(known, x, radius) || (known.family && areJoined(solver, known.x, x)))) return;
  // Beside a root at 0, as that of x*exp(-(x - 1000)^2), the rates may only underflow.
  const leavesZero = (y: Float64Array): boolean => y.some((value, i) => value !== 0 && x[i] === 0);
  const isSimple = isSimpleRoot(system, x);
  const family = isSimple
    ? undefined
    : familyThrough(system, solver, x, (y) => leavesZero(y) && isSpuriousRoot(system, y));
  // A short piece of a curve looks straight, so any family may be part of a curved one of its dimension.
  const isSameCurve = (known: Found): boolean =>
    known.family?.dimension === family?.dimension &&
    !(known.family?.flat && family?.flat) &&
    x.every((value, i) => !system.infected.includes(i) || (value === 0) === (known.x[i] === 0));
  if ((family && found.some(isSameCurve)) || isOutOfRange(system, x, radius)) return;
  if (isSimple || !isSpuriousRoot(system, x)) found.push({ x, radius, family });
  else if (retries > 0) {
    // Spurious roots also surround a multiple root at zero, such as that of tanh(x) - x.
    const zeroed = x.map((value) => (Math.abs(value) < LARGEST_ROOT_ERROR * scaleOf(system) ? 0 : value));
    if (solver.converge(zeroed, false)) record(system, solver, found, zeroed, retries - 1);
  }
}

/** True far beyond every number in the model, unless the root is well conditioned. Error bounds are loose there. */
function isOutOfRange(system: System, x: Float64Array, radius: Float64Array): boolean {
  const [size, error] = [Math.max(...x.map(Math.abs)), Math.max(...radius)];
  if (error > 0 && error < AGREEMENT * size) return false;
  const numbers = inDependencyOrder(system.definition.rates).map(({ value }) => value || 0);
  return [1, scaleOf(system), ...system.freeValues, ...numbers].every((value) => size > RANGE * Math.abs(value));
}

function compare({ infected }: System, a: Float64Array, b: Float64Array): number {
  const keys = (x: Float64Array): number[] => [
    infected.reduce((sum, i) => sum + x[i], 0),
    ...x.map((value) => (infected.length > 0 ? -value : value)),
  ];
  const [left, right] = [keys(a), keys(b)];
  const first = left.findIndex((key, i) => Math.abs(key - right[i]) > AGREEMENT * Math.abs(key));
  return first < 0 ? 0 : left[first] - right[first];
}
