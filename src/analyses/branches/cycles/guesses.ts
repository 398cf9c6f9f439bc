import { ONE, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import { substitute } from '../../../../kernels/expression/traverse.ts';
import { DEFAULT_ADAPTIVE_METHOD } from '../../../../kernels/integrators/stepping.ts';
import { stiffStepOf } from '../../../dynamics/equilibria/run-from.ts';
import type { VectorField } from '../../../dynamics/field.ts';
import { compileField, scaleOf } from '../../../dynamics/field.ts';
import type { Crossing, Orbit } from '../../../dynamics/flow/orbit.ts';
import { extentAt, startOrbit, widen } from '../../../dynamics/flow/orbit.ts';
import { compileScalarStep, type ScalarStep } from '../../../dynamics/flow/scalar-step.ts';
import { reducedField } from '../../../dynamics/reduced-field.ts';
import { interpolate } from '../../../numerics/collocation/mesh.ts';
import { DEGREE } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { uniformAt } from '../../../numerics/random/random.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes, partOf } from './cycle.ts';
import type { CycleContext } from './starts.ts';
import { inCoordinates } from './starts.ts';

const TOLERANCE = 1e-4;
/** Starts at each value, besides the file's own. */
const SCATTERED_STARTS = 3;
/** So many times the initial state, a run has left for infinity. */
const ESCAPED = 1e9;

/** In periods: how long a forced run takes to settle, how long it is then watched, and the longest cycle that is sought. */
const [SETTLING, WATCHED, LONGEST] = [40, 28, 8];
/** A run that takes more steps than this for each period starts again with the stiff method, which may take five times as many. */
const STIFF_STEPS = 400;
/** As a share of the swings: a return that is near enough to try Newton's method from. */
const NEAR = 0.15;

/** With no forcing, a run is watched for a return over so many steps, and then twice as many, up to the last. */
const [FIRST_WATCH, LAST_WATCH] = [100, 1600];
/** A run is at rest once no state swings by the first share of its size. It has settled once it returns within the second of its swings. */
const [AT_REST, CLOSE] = [1e-3, 3e-3];

/** The file's initial state, that with no infection, and others about it with the same conserved totals. */
function startsAt({ system, typical }: CycleContext, value: number): Vector[] {
  const { infected, definition } = system;
  const { stateAt, coordinatesOf } = reducedField(system);
  system.setFree([value]);
  const scattered = Array.from({ length: 1 + SCATTERED_STARTS }, (_, k) =>
    system.initial.map((level, i) => {
      const draw = k === 0 ? 0 : 2 * uniformAt(k, Math.floor(1e6 * Math.abs(value)) % 1e6, i) - 1;
      return definition.nonNegative
        ? level * (infected.includes(i) ? 100 : 1.4) ** draw
        : level + 2 * typical[i] * draw;
    }),
  );
  const uninfected = infected.length > 0 ? [system.initial.map((level, i) => (infected.includes(i) ? 0 : level))] : [];
  return [...uninfected, ...scattered]
    .map((state) => stateAt([...coordinatesOf(state), value]))
    .filter((state) => !definition.nonNegative || state.every((level) => level >= 0));
}

/** `field` is the system, or for a forced one that with the time as its last state. */
function orbitOf(
  { system, typical, period = 0 }: CycleContext,
  field: VectorField,
  step: ScalarStep,
  start: ArrayLike<number>,
): Orbit {
  const flow = {
    system: field,
    step,
    periods: field.states.map((_, i) => (i < system.size ? 0 : period)),
    scales: [...typical, period],
    nonNegative: field.states.map((_, i) => system.infected.includes(i)),
    bound: ESCAPED * (scaleOf(system) + Math.max(...typical) + period),
    horizon: period || 1,
    effort: { steps: 0 },
  };
  return startOrbit(flow, start, TOLERANCE);
}

/** The orbit for `span` from time `from`, which is within its last step, as a piecewise polynomial on its own steps. */
function record(context: CycleContext, orbit: Orbit, from: number, span: number): CycleProfile | undefined {
  const { system } = context;
  const { kept } = reducedField(system);
  const [mesh, nodes] = [[0], [] as number[]];
  for (let left = 0; left < 1; ) {
    const right = Math.min(1, (orbit.time - from) / span);
    for (let l = 0; l < DEGREE && right > left; l++) {
      const state = orbit.stateAt(from + span * (left + ((right - left) * l) / DEGREE));
      for (const i of kept) nodes.push(state[i]);
    }
    if (right > left) mesh.push(right);
    left = right;
    if (left < 1 && !orbit.advance()) return undefined;
  }
  return inCoordinates(context, Float64Array.from(mesh), Float64Array.from([...nodes, span, system.freeValues[0]]));
}

/** Guesses at the cycles of a forced model at one value: the near returns of its runs. Newton's method may take one to an unstable cycle. */
export function forcedCycles(context: CycleContext, period: number): (value: number) => Generator<CycleProfile> {
  const { definition } = context.system;
  const clock = 'the time';
  const field = compileField({
    ...definition,
    states: [...definition.states, clock],
    rates: [...substitute(definition.rates, new Map([['t', variable(clock)]])), ONE],
    initial: [...definition.initial, ZERO],
  });
  const explicit = compileScalarStep(field, DEFAULT_ADAPTIVE_METHOD);

  function lastPeriods(state: Vector, step = explicit): CycleProfile | undefined {
    const orbit = orbitOf(context, field, step, [...state, context.start]);
    while (orbit.time < SETTLING * period) {
      if (!orbit.advance()) return undefined;
      if (orbit.steps <= STIFF_STEPS * SETTLING * (step === explicit ? 1 : 5)) continue;
      const stiff = stiffStepOf(field);
      return stiff && stiff !== step ? lastPeriods(state, stiff) : undefined;
    }
    return record(context, orbit, SETTLING * period, WATCHED * period);
  }

  return function* (value) {
    field.setFree([value]);
    for (const state of startsAt(context, value)) {
      context.system.setFree([value]);
      const whole = lastPeriods(state);
      if (whole) yield* nearReturns(whole);
    }
  };
}

/** The closest return of each length, unless a part of it returns about as closely. */
function* nearReturns(whole: CycleProfile): Generator<CycleProfile> {
  const { low, high } = extentOfNodes(whole);
  const samples = Array.from({ length: WATCHED }, (_, k) => {
    const sample = new Float64Array(whole.width);
    interpolate(whole, k / WATCHED, sample);
    return sample;
  });
  const gap = (from: number, turns: number): number =>
    Math.max(...samples[from].map((level, i) => Math.abs(level - samples[from + turns][i]) / (high[i] - low[i] || 1)));
  for (let turns = 1; turns <= LONGEST; turns++) {
    const gaps = samples.slice(turns).map((_, from) => gap(from, turns));
    const from = gaps.indexOf(Math.min(...gaps));
    const isRepeat = (part: number): boolean => turns % part === 0 && gap(from, part) < 3 * gaps[from] + CLOSE;
    const isNew =
      turns === 1 || (gaps[from] < NEAR && !Array.from({ length: turns - 1 }, (_, k) => k + 1).some(isRepeat));
    if (isNew && from >= 0) yield partOf(whole, from / WATCHED, turns / WATCHED);
  }
}

/** The cycles that runs of a model with no forcing settle on, at one value. */
export function* attractingCycles(context: CycleContext, value: number): Generator<CycleProfile> {
  const { system } = context;
  const step = stiffStepOf(system);
  for (const state of step ? startsAt(context, value) : []) {
    system.setFree([value]);
    const orbit = orbitOf(context, system, step as ScalarStep, state);
    const period = settledPeriod(orbit, context.typical);
    const guess = period && record(context, orbit, orbit.time, period);
    if (guess) yield guess;
  }
}

/** The time between two close returns to a section. Undefined if the orbit comes to rest, fails or never returns. */
function settledPeriod(orbit: Orbit, typical: readonly number[]): number | undefined {
  let section: { state: number; level: number; reach: Vector } | undefined;
  for (let steps = FIRST_WATCH; steps <= LAST_WATCH; steps *= 2) {
    const extent = extentAt(orbit.x);
    const crossings: Crossing[] = [];
    for (let k = 0; k < steps; k++) {
      if (!orbit.advance()) return undefined;
      widen(extent, orbit.x);
      const crossing = section && orbit.crossing(section.state, section.level, 1);
      if (!section || !crossing) continue;
      const { reach } = section;
      const earlier = crossings.findLast(({ x }) => x.every((level, i) => Math.abs(level - crossing.x[i]) <= reach[i]));
      if (earlier) return crossing.time - earlier.time;
      crossings.push(crossing);
    }
    const { low, high } = extent;
    const shares = typical.map((size, i) => (high[i] - low[i]) / (Math.abs(high[i]) + size));
    const state = shares.indexOf(Math.max(...shares));
    if (!(shares[state] > AT_REST)) return undefined;
    const reach = high.map(
      (level, i) => CLOSE * (level - low[i]) + TOLERANCE * (Math.abs(level) + AT_REST * typical[i]),
    );
    section = { state, level: (low[state] + high[state]) / 2, reach };
  }
  return undefined;
}
