import { IMPERCEPTIBLE, LOCAL, VANISHED } from '../../dynamics/flow/closeness.ts';
import type { System } from '../../dynamics/system.ts';
import { createSpectrum, findSpectrum } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createNewton } from '../../numerics/newton.ts';

/** The equilibrium that a state is closing in on, where that need not be isolated. */
export interface Rest {
  /** Overwritten by the next test. */
  limit: Float64Array;
  /** The number of directions that neither attract nor repel, conserved totals among them. */
  neutral: number;
  /** The slowest rate of approach along the others. */
  rate: number;
  /** Which states vanish there. In an epidemic model, only the infected count. */
  zeros: string;
}

export type RestTest = (
  start: ArrayLike<number>,
  x: ArrayLike<number>,
  scales: readonly number[],
  horizon: number,
) => Rest | undefined;

/** An implicit step spans this many horizons, and the limit is reached once one moves less than `SETTLED`. */
const [STEP_HORIZONS, SETTLED] = [10, VANISHED / 10];
/** The most that the nonlinear terms may be, as a share of the slowest attraction. */
const CONTRACTION = 0.25;
/** A rate given to the states that cannot leave zero, which sets them apart from the rest. */
export const PINNED = -1e100;

/**
 * A contraction test. The state must be near an equilibrium that attracts in every direction but those in which
 * equilibria continue, and so near that the terms beyond the linear ones are small beside the slowest attraction.
 */
export function createRestTest(system: System): RestTest {
  const n = system.size;
  const [limit, rates] = [new Float64Array(n), new Float64Array(n)];
  const [slopes, isPinned] = [new Float64Array(n * n), new Uint8Array(n)];
  const spectrum = createSpectrum(n);
  const watched = system.infected.length > 0 ? system.infected : [...limit.keys()];

  function linearise(): void {
    system.jacobian(limit, slopes);
    for (let i = 0; i < n; i++) {
      if (isPinned[i]) for (let j = 0; j < n; j++) slopes[i * n + j] = slopes[j * n + i] = i === j ? PINNED : 0;
    }
  }

  // Long implicit steps follow the flow to its end, where Newton's own would slide along the family.
  let run = { from: limit as ArrayLike<number>, scales: [] as readonly number[], horizon: 1 };
  const pseudoTransient = createNewton({
    size: n,
    residual: (x, out) => void system.rates(x, out),
    jacobian(_, out, sizes) {
      linearise();
      out.set(slopes);
      for (let i = 0; i < n; i++) {
        out[i * n + i] -= 1 / (STEP_HORIZONS * run.horizon);
        sizes[i] = run.scales[i];
      }
    },
    update(x, correction) {
      let longest = 0;
      for (let i = 0; i < n; i++) {
        x[i] -= correction[i];
        longest = Math.max(longest, Math.abs(correction[i]) / run.scales[i]);
        if (!(Math.abs(x[i] - run.from[i]) < LOCAL * run.scales[i])) return 'failed';
      }
      return longest < SETTLED ? 'converged' : undefined;
    },
  });

  return (start, x, scales, horizon) => {
    system.rates(x, rates);
    for (let i = 0; i < n; i++) {
      limit[i] = x[i];
      isPinned[i] = Number(start[i] === 0 && x[i] === 0 && rates[i] === 0);
    }
    run = { from: x, scales, horizon };
    if (!pseudoTransient.solve(limit, 40)) return undefined;
    linearise();
    if (!findSpectrum(spectrum, slopes)) return undefined;
    let [neutral, rate, gap, bend] = [0, -PINNED, 0, 0];
    for (let i = 0; i < n; i++) {
      if ((Math.abs(spectrum.re[i]) + Math.abs(spectrum.im[i])) * horizon < IMPERCEPTIBLE) neutral++;
      else rate = Math.min(rate, -spectrum.re[i]);
      let beyondLinear = rates[i];
      for (let j = 0; j < n; j++) beyondLinear -= slopes[i * n + j] * (x[j] - limit[j]);
      gap += ((x[i] - limit[i]) / scales[i]) ** 2;
      bend += (beyondLinear / scales[i]) ** 2;
    }
    if (!(rate * horizon > IMPERCEPTIBLE && Math.sqrt(bend) <= CONTRACTION * rate * (Math.sqrt(gap) + VANISHED)))
      return undefined;
    let zeros = '';
    for (const i of watched) zeros += Math.abs(limit[i]) <= VANISHED * scales[i] ? '0' : '+';
    return { limit, neutral, rate, zeros };
  };
}
