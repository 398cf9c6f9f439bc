import { ONE, variable, ZERO } from '../../../../kernels/expression/graph.ts';
import { substitute } from '../../../../kernels/expression/traverse.ts';
import { DEFAULT_ADAPTIVE_METHOD, stiffMethodFor } from '../../../../kernels/integrators/stepping.ts';
import { compileField } from '../../../dynamics/field.ts';
import { compileScalarStep } from '../../../dynamics/flow/scalar-step.ts';
import { reducedField } from '../../../dynamics/reduced-field.ts';
import { evenMesh } from '../../../numerics/collocation/mesh.ts';
import { DEGREE } from '../../../numerics/collocation/scheme.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { uniformAt } from '../../../numerics/random/random.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes } from './cycle.ts';
import type { CycleContext } from './starts.ts';
import { inCoordinates } from './starts.ts';

/** Periods that a run takes to settle, and the most that a cycle which is sought may last. */
const [SETTLING, LONGEST] = [60, 8];
/** The intervals of a first mesh, for each period. */
const INTERVALS = 24;
const TOLERANCE = 1e-5;
/** A run that takes more steps than this for each period goes on with the stiff method. */
const STIFF_STEPS = 400;
/** As a share of the swings: a return that is near enough to try Newton's method from. */
const NEAR = 0.15;

/**
 * Guesses at the cycles of a forced model at one value: where runs end up from the file's initial state, from it with
 * no infection, and from `scattered` other starts. Newton's method may take a guess to an unstable cycle.
 */
export function createForcedGuesses(
  context: CycleContext,
  period: number,
): (value: number, scattered: number) => Generator<CycleProfile> {
  const { system, start } = context;
  const { definition, size: n } = system;
  const { kept } = reducedField(system);
  const clock = 'the time';
  const field = compileField({
    ...definition,
    states: [...definition.states, clock],
    rates: [...substitute(definition.rates, new Map([['t', variable(clock)]])), ONE],
    initial: [...definition.initial, ZERO],
  });
  const steps = [compileScalarStep(field, DEFAULT_ADAPTIVE_METHOD)];

  /** The coordinates at the nodes of the last periods. */
  function run(state: Vector, method = 0): Vector[] | undefined {
    steps[method] ??= compileScalarStep(field, stiffMethodFor(field.definition));
    const step = steps[method];
    step.states.set([...state, start]);
    field.rates(step.states, step.slopes);
    step.relative.fill(TOLERANCE);
    step.absolute.set([
      ...state.map((value, i) =>
        system.infected.includes(i) && value > 0 ? 1e-280 : TOLERANCE * 1e-3 * context.typical[i],
      ),
      period,
    ]);
    const [perPeriod, samples] = [INTERVALS * DEGREE, [] as Vector[]];
    const times = Array.from(
      { length: LONGEST * perPeriod + 1 },
      (_, k) => start + period * (SETTLING + k / perPeriod),
    );
    let [h, taken] = [period / perPeriod, 0];
    for (const time of times) {
      while (step.states[n] < time - 1e-9 * period) {
        if (++taken > STIFF_STEPS * (SETTLING + LONGEST) * (1 + 4 * method))
          return method === 0 ? run(state, 1) : undefined;
        const length = Math.min(h, period / 8, time - step.states[n]);
        step.attempt(length, 0);
        h = length * Math.min(4, step.control[1]);
        if (!(h > 0)) return undefined;
        if (!step.control[0]) continue;
        step.states.set(step.next);
        step.slopes.set(step.nextSlopes);
      }
      samples.push(Float64Array.from(kept, (i) => step.states[i]));
    }
    return samples;
  }

  function* guessesFrom(state: Vector, value: number): Generator<CycleProfile> {
    const samples = run(state);
    if (!samples) return;
    const cycleOf = (turns: number, first: number): CycleProfile => {
      const nodes = samples.slice(first, first + turns * INTERVALS * DEGREE).flatMap((sample) => [...sample]);
      return inCoordinates(context, evenMesh(turns * INTERVALS), Float64Array.from([...nodes, turns * period, value]));
    };
    const whole = cycleOf(LONGEST, 0);
    const { low, high } = extentOfNodes(whole);
    const returns = (turns: number): boolean =>
      kept.every((_, i) => {
        const later = samples[turns * INTERVALS * DEGREE][i];
        return (
          Math.abs((whole.field.isLog[i] ? Math.log(later) : later) - whole.values[i]) <= NEAR * (high[i] - low[i])
        );
      });
    const lengths = Array.from({ length: LONGEST - 1 }, (_, k) => k + 2).filter(returns);
    for (const turns of [1, ...lengths.slice(0, 2)]) yield cycleOf(turns, 0);
  }

  return function* (value, scattered) {
    system.setFree([value]);
    field.setFree([value]);
    const initial = system.initial.slice();
    if (system.infected.length > 0)
      yield* guessesFrom(
        initial.map((level, i) => (system.infected.includes(i) ? 0 : level)),
        value,
      );
    for (let k = 0; k <= scattered; k++) {
      const moved = initial.map((level, i) => {
        const [draw, size] = [
          k === 0 ? 0 : 2 * uniformAt(k, Math.floor(1e6 * Math.abs(value)) % 1e6, i) - 1,
          context.typical[i],
        ];
        return definition.nonNegative
          ? level * (system.infected.includes(i) ? 100 : 1.4) ** draw
          : level + 2 * size * draw;
      });
      const reduced = reducedField(system);
      const state = reduced.stateAt([...reduced.coordinatesOf(moved), value]);
      if (!definition.nonNegative || state.every((level) => level >= 0)) yield* guessesFrom(state, value);
    }
  };
}
