import { inDependencyOrder, variablesOf } from '../../../../kernels/expression/traverse.ts';
import { compileFunction } from '../../../../kernels/targets/javascript.ts';
import { compileJacobian } from '../../../dynamics/sparse-jacobian.ts';
import type { System } from '../../../dynamics/system.ts';
import { seededRandom } from '../../../numerics/random/random.ts';
import { type FeasibleRegion, shareOut, type TimeSpan, timeIn } from './region.ts';

/** The Jacobian is unbounded if it grows by `growth` as the populations shrink from `small` to `tiny`. */
const BLOW_UP = { small: 1e-12, tiny: 1e-24, growth: 1e3 };

export interface Lipschitz {
  /** The largest row sum of the Jacobian's absolute values that was met, so a lower estimate. */
  estimate: number | null;
  /** Why there is no estimate. */
  reason?: string;
  evidence: 'sampled';
  region: FeasibleRegion;
}

/** A Lipschitz constant of the rates in the maximum norm. */
export function estimateLipschitz(system: System, region: FeasibleRegion, span: TimeSpan): Lipschitz {
  const { states, size: n, definition } = system;
  const none = (reason: string): Lipschitz => ({ estimate: null, reason, evidence: 'sampled', region });
  const jumps = inDependencyOrder(definition.rates).filter(({ op }) => op === 'select' || op === 'floor');
  const switches = variablesOf(jumps.map(({ args }) => args[0]));
  if (states.some((name) => switches.has(name))) return none('the rates may jump as the state changes');

  const compiled = compileJacobian(definition.rates, states, (exprs) => compileFunction(exprs, [...states, 't']));
  const groups = region.map((part) => part.states.map((name) => states.indexOf(name)));
  const random = seededRandom(1);
  const [x, slopes] = [Array.from({ length: n + 1 }, () => 0), new Float64Array(n * n)];
  /** With `shrink`, each population may be that much smaller, which shows a slope that grows without limit. */
  const steepest = (samples: number, shrink: number): number => {
    let largest = 0;
    for (let k = 0; k < samples; k++) {
      for (const [g, members] of groups.entries()) {
        shareOut(x, members, region[g].total * (random() < 0.6 ? 1 : random() * shrink), random);
      }
      x[n] = timeIn(span, random);
      compiled(x, slopes);
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let j = 0; j < n; j++) sum += Math.abs(slopes[i * n + j]);
        if (sum > largest) largest = sum;
      }
    }
    return largest;
  };
  const samples = Math.max(200, Math.min(4000, Math.round(1e7 / n ** 2)));
  const wide = steepest(samples, 1);
  const [small, tiny] = [BLOW_UP.small, BLOW_UP.tiny].map((shrink) => steepest(samples / 8, shrink));
  const isBounded = wide + tiny === 0 || (wide < Infinity && tiny < BLOW_UP.growth * Math.max(wide, small));
  if (!isBounded) return none('the Jacobian grows without limit near the edge of the region');
  return { estimate: Math.max(wide, small, tiny), evidence: 'sampled', region };
}
