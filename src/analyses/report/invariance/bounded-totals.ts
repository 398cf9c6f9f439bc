import { add, type Expr } from '../../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import type { System } from '../../../dynamics/system.ts';
import { populationsOf } from '../../../epidemic/populations.ts';
import { flowsOf, unsigned } from '../../../epidemic/reproduction/terms.ts';
import { createAlgebra } from '../../../numerics/polynomials/symbolic/algebra.ts';
import { unlessTooLarge } from '../../../numerics/polynomials/symbolic/budget.ts';
import { atomsIn, collect, type SymbolicTerm, scaled } from '../../../numerics/polynomials/symbolic/polynomial.ts';
import { expanded, times } from '../../../numerics/polynomials/symbolic/rational.ts';
import { seededRandom } from '../../../numerics/random/random.ts';
import { bisect } from '../../../numerics/roots.ts';
import { isNeverNegative } from './non-negative.ts';
import { compileSign, fractionOfBound, type InvarianceEvidence, shareOut, type TimeSpan, timeIn } from './region.ts';

/** A limit is sought within this factor of the model's scale, either way. */
const RANGE = 1e9;

/** What is known of the sum of one population's states, while no state is negative. */
export interface Total {
  states: string[];
  initial: number;
  /** `limited`: it does not grow while above `limit`. `unknown`: it still grows somewhere, however large it is. */
  behaviour: 'constant' | 'never-grows' | 'limited' | 'unknown';
  limit: number | null;
  /** What it never exceeds from the initial values. */
  bound: number | null;
  evidence: InvarianceEvidence;
}

type Finding = Pick<Total, 'behaviour' | 'limit'>;

export function boundTotals(system: System, span: TimeSpan): Total[] {
  const groups = populationsOf(system);
  const rates = groups.map((members) => add(...members.map((i) => system.definition.rates[i])));
  const totals: (Total | undefined)[] = groups.map(() => undefined);
  const boundOf = (state: number): number =>
    totals[groups.findIndex((members) => members.includes(state))]?.bound ?? Infinity;
  const record = (g: number, finding: Finding | undefined, evidence: InvarianceEvidence): void => {
    if (!finding) return;
    const initial = groups[g].reduce((sum, i) => sum + system.initial[i], 0);
    const bound = finding.behaviour === 'unknown' ? null : Math.max(initial, finding.limit ?? 0);
    totals[g] = { states: groups[g].map((i) => system.states[i]), initial, ...finding, bound, evidence };
  };
  // One population may feed another, as the infected feed a reservoir, so each bound can unlock the next.
  const monomials = rates.map((rate) => unlessTooLarge(() => monomialsOf(system, rate)));
  for (let pass = 0; pass < Math.min(groups.length, 4); pass++) {
    for (const [g, list] of monomials.entries())
      if (list && !totals[g]) record(g, prove(list, groups[g], boundOf), 'proved');
  }
  for (const g of groups.keys())
    if (!totals[g]) record(g, sample(system, rates[g], groups[g], boundOf, span), 'sampled');
  return totals as Total[];
}

/**
 * The rate as a polynomial in the states, once the flows within the population have cancelled. Each other kind of
 * factor, such as a denominator, is an extra atom, and may be left only in losses.
 */
function monomialsOf({ model, states }: System, rate: Expr): readonly SymbolicTerm[] | undefined {
  const algebra = createAlgebra(states);
  const [flows] = flowsOf({ ...model, states: [''], rates: [rate] }).terms.values();
  // The two ends of a flow are dropped unread, since a force of infection may be long.
  const net = new Map<Expr, number>();
  for (const flow of flows) net.set(unsigned(flow), (net.get(unsigned(flow)) ?? 0) + flow.sign);
  const terms = [...net].filter(([, count]) => count !== 0);
  const monomials = collect(
    algebra.read(terms.map(([term]) => term)).flatMap((part, k) => {
      const below = { coefficient: 1, factors: new Map([...part.factors].filter(([, { power }]) => power < 0)) };
      const inverse = below.factors.size > 0 ? algebra.atomOf(algebra.write(below)) : below;
      return scaled(expanded(times(part, inverse)), terms[k][1]);
    }),
  );
  const isHarmless = (monomial: SymbolicTerm): boolean =>
    atomsIn([monomial]).every(
      (atom) => atom < states.length || (monomial.coefficient < 0 && isNeverNegative(algebra.atoms[atom], states)),
    );
  return monomials.every(isHarmless) ? monomials : undefined;
}

/** Looks for N' <= inflow - outflow N, which bounds N by Grönwall's inequality. The inflow may use other bounds. */
function prove(
  monomials: readonly SymbolicTerm[],
  members: number[],
  boundOf: (state: number) => number,
): Finding | undefined {
  if (monomials.length === 0) return { behaviour: 'constant', limit: null };
  let inflow = 0;
  for (const { coefficient, powers } of monomials) {
    if (coefficient > 0) inflow += powers.reduce((size, power, i) => size * boundOf(i) ** power, coefficient);
  }
  const linear = monomials.filter(({ powers }) => powers.reduce((degree, power) => degree + power, 0) === 1);
  const outflow = Math.min(...members.map((i) => -(linear.find(({ powers }) => powers[i] === 1)?.coefficient ?? 0)));
  if (inflow === 0) return { behaviour: 'never-grows', limit: null };
  return inflow < Infinity && outflow > 0
    ? { behaviour: 'limited', limit: Number((inflow / outflow).toPrecision(12)) }
    : undefined;
}

function sample(
  system: System,
  rate: Expr,
  members: number[],
  boundOf: (state: number) => number,
  span: TimeSpan,
): Finding {
  const signAt = compileSign(rate, system.states);
  const scale = scaleOf(system);
  const used = variablesOf([rate]);
  const others = [...system.states.keys()].filter((i) => !members.includes(i) && used.has(system.states[i]));
  const x = system.states.map(() => 0);
  const growsAt = (total: number): boolean => {
    const random = seededRandom(1);
    for (let k = 0; k < 300; k++) {
      shareOut(x, members, total, random);
      for (const i of others)
        x[i] = fractionOfBound(random) * (boundOf(i) < Infinity ? boundOf(i) : scale * 10 ** (12 * random() - 3));
      if (signAt([...x, timeIn(span, random)]) > 0) return true;
    }
    return false;
  };
  let low = RANGE * scale;
  if (growsAt(low)) return { behaviour: 'unknown', limit: null };
  while (!growsAt(low)) {
    low /= 3;
    if (low < scale / RANGE) return { behaviour: 'never-grows', limit: null };
  }
  const { past } = bisect((total) => !growsAt(total), { before: low, past: 3 * low }, { iterations: 24 });
  return { behaviour: 'limited', limit: Number(past.toPrecision(6)) };
}
