import type { Expr } from '../../../../kernels/expression/graph.ts';
import { fold, substitute } from '../../../../kernels/expression/traverse.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import { namedState, type System } from '../../../dynamics/system.ts';
import { createAlgebra, lengthOf } from '../../../numerics/polynomials/symbolic/algebra.ts';
import { unlessTooLarge } from '../../../numerics/polynomials/symbolic/budget.ts';
import { atomsIn } from '../../../numerics/polynomials/symbolic/polynomial.ts';
import { seededRandom } from '../../../numerics/random/random.ts';
import {
  compileSign,
  type FeasibleRegion,
  fractionOfBound,
  type InvarianceEvidence,
  shareOut,
  type TimeSpan,
  timeIn,
} from './region.ts';

export interface NonNegativity {
  /** True if no state that is zero can fall, while the others are not negative. */
  invariant: boolean;
  evidence: InvarianceEvidence;
  /** A point at which the state `falling` is zero and has a negative rate. */
  counterexample: { falling: string; state: Record<string, number>; t: number } | null;
  /** Beside a counterexample: true if sampling found none with every total within its bound. */
  invariant_within_bounds?: boolean;
}

/** Nagumo's (1942) condition on each face of the non-negative orthant. */
export function checkNonNegativity(system: System, span: TimeSpan): NonNegativity {
  const { states } = system.model;
  const random = seededRandom(1);
  let evidence: InvarianceEvidence = 'proved';
  for (const [i, name] of states.entries()) {
    const [rate] = substitute([system.bound.rates[i]], new Map([[name, 0]]));
    if (isNeverNegative(rate, states)) continue;
    evidence = 'sampled';
    const signAt = compileSign(rate, states);
    const others = [...states.keys()].filter((j) => j !== i);
    const x = states.map(() => 0);
    // Sizes spread outwards from that of the initial state, so that a counterexample is a plausible one.
    for (let k = 0; k < 2000; k++) {
      if (others.length > 0) shareOut(x, others, scaleOf(system) * 10 ** ((k / 2000) * (12 * random() - 6)), random);
      const t = timeIn(span, random);
      if (signAt([...x, t]) >= 0) continue;
      const counterexample = { falling: name, state: namedState({ states }, x), t: system.autonomous ? span.start : t };
      return { invariant: false, evidence, counterexample };
    }
  }
  return { invariant: true, evidence, counterexample: null };
}

/** Many models are meant only for totals up to their bounds, such as shares that add up to 1. */
export function staysNonNegativeWithin(system: System, region: FeasibleRegion, span: TimeSpan): boolean {
  const random = seededRandom(1);
  const x = system.states.map(() => 0);
  const groups = region.map(({ states }) => states.map((name) => system.states.indexOf(name)));
  return system.definition.rates.every((rate, i) => {
    const signAt = compileSign(rate, system.states);
    for (let k = 0; k < 1000; k++) {
      for (const [g, members] of groups.entries())
        shareOut(x, members, region[g].total * fractionOfBound(random), random);
      x[i] = 0;
      if (signAt([...x, timeIn(span, random)]) < 0) return false;
    }
    return true;
  });
}

const KEEP_SIGN: ReadonlySet<string> = new Set(['add', 'mul', 'div', 'pow', 'min', 'max']);
const NEVER_NEGATIVE: ReadonlySet<string> = new Set(['exp', 'abs', 'sqrt']);

function hasNoMinus(expr: Expr, states: readonly string[]): boolean {
  return fold<boolean>([expr], ({ op, value, name }, args) => {
    if (op === 'select') return args[1] && args[2];
    return value >= 0 || states.includes(name) || NEVER_NEGATIVE.has(op) || (KEEP_SIGN.has(op) && args.every(Boolean));
  })[0];
}

/** True if `expr` subtracts nothing, as written or once it is a single ratio of polynomials in the states. */
export function isNeverNegative(expr: Expr, states: readonly string[]): boolean {
  if (hasNoMinus(expr, states)) return true;
  const algebra = createAlgebra(states);
  const rational = lengthOf(expr) < 2000 ? unlessTooLarge(() => algebra.read([expr])[0]) : undefined;
  if (!rational || !(rational.coefficient >= 0)) return false;
  const isSafe = (atom: number): boolean => hasNoMinus(algebra.atoms[atom], states);
  return [...rational.factors.values()].every(
    ({ polynomial, power }) =>
      power % 2 === 0 || (polynomial.every(({ coefficient }) => coefficient > 0) && atomsIn(polynomial).every(isSafe)),
  );
}
