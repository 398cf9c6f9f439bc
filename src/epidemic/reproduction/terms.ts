import { add, div, type Expr, mul, neg, sub } from '../../../kernels/expression/graph.ts';
import { dependents, evaluate, fold } from '../../../kernels/expression/traverse.ts';
import { CANCELLED } from '../../dynamics/tolerances.ts';
import { genericDiseaseFree } from '../../dynamics/without-cancellation.ts';
import { baseValues } from '../../model/bind.ts';
import type { Model } from '../../model/model.ts';

/** One flow in an equation: a signed product of the factors `above`, divided by those `below`. */
export interface Term {
  sign: number;
  above: Expr[];
  below: Expr[];
}

export interface Flows {
  /** The terms of each state's equation. A pool such as `(N - I)` stays one factor. */
  terms: Map<string, Term[]>;
  /** True for an expression that depends on a state. */
  moves(expr: Expr): boolean;
}

/** Beyond this, a product of sums is left as it is written. */
const MOST_TERMS = 2000;
const MOST_OPENED = 8;

export const unsigned = ({ above, below }: Term): Expr => div(mul(...above), mul(...below));
export const isSum = ({ op }: Expr): boolean => op === 'add' || op === 'sub';
export const isLinear = ({ above, below }: Term, moves: Flows['moves']): boolean =>
  !below.some(moves) && above.filter(moves).length === 1 && above.find(moves)?.op === 'variable';

export function flowsOf(model: Model): Flows {
  const moving = dependents(model.rates, (name) => model.initial.has(name));
  const moves = (expr: Expr): boolean => moving.has(expr);
  const termMoves = ({ above, below }: Term): boolean => above.some(moves) || below.some(moves);
  const whole = (node: Expr): Term[] => [{ sign: 1, above: [node], below: [] }];
  const negated = (terms: Term[]): Term[] => terms.map((term) => ({ ...term, sign: -term.sign }));
  const isPool = (terms: Term[]): boolean =>
    terms.some((term) => term.sign > 0) && terms.every((term) => term.sign < 0 || !termMoves(term));
  /** In `N - V - I + sigma*V`, the total less the states is still one pool: the susceptible. */
  const withPoolGathered = (terms: Term[]): Term[] => {
    const total = terms.filter((term) => term.sign > 0 && !termMoves(term));
    const taken = terms.filter((term) => term.sign < 0 && term.above.length === 1 && isLinear(term, moves));
    if (total.length === 0 || taken.length === 0) return terms;
    const pool = sub(add(...total.map(unsigned)), add(...taken.map(unsigned)));
    moving.add(pool);
    return [...whole(pool), ...terms.filter((term) => !total.includes(term) && !taken.includes(term))];
  };

  const withoutInfected = genericDiseaseFree(model.rates, model.infected);
  /** As in `1 - exp(-I)`: the whole is a force of infection, and its parts mean nothing. */
  const cancels = (node: Expr, terms: Term[]): boolean => {
    if (terms.every(({ sign }) => sign === terms[0].sign)) return false;
    const [total, ...parts] = evaluate([node, ...terms.map(unsigned)], withoutInfected).map(Math.abs);
    return total < CANCELLED * Math.max(...parts);
  };

  const expand = (rates: readonly Expr[], keepPools: boolean): Term[][] => {
    const asFactor = (node: Expr, terms: Term[]): Term[] => {
      if (!isSum(node)) return terms;
      if (!moves(node) || (keepPools && isPool(terms)) || cancels(node, terms)) return whole(node);
      return keepPools ? withPoolGathered(terms) : terms;
    };
    return fold<Term[]>(rates, (node, [first, second]) => {
      const [a, b] = node.args;
      if (node.op === 'add') return [...first, ...second];
      if (node.op === 'sub') return [...first, ...negated(second)];
      if (node.op === 'neg') return negated(asFactor(a, first));
      if (node.op === 'constant' && node.value < 0) return negated(whole(mul(-1, node)));
      if (node.op === 'div') return asFactor(a, first).map((term) => ({ ...term, below: [...term.below, b] }));
      if (node.op !== 'mul') return whole(node);
      // A force of infection from many groups is one factor of the contact, however many terms it has.
      const isForce = (terms: Term[], other: Expr): boolean =>
        terms.length > MOST_OPENED && moves(other) && terms.every(({ sign }) => sign > 0);
      const [left, right] = [
        isForce(first, b) ? whole(a) : asFactor(a, first),
        isForce(second, a) ? whole(b) : asFactor(b, second),
      ];
      if (left.length * right.length > MOST_TERMS) return whole(node);
      return left.flatMap((one) =>
        right.map((other) => ({
          sign: one.sign * other.sign,
          above: [...one.above, ...other.above],
          below: [...one.below, ...other.below],
        })),
      );
    });
  };

  // In `I*(beta - beta*I - gamma)` the bracket looks like a pool, but it holds the gains and the losses alike.
  const lists = expand(model.rates, true).map((terms, i) =>
    terms.length > 1 ? terms : expand([model.rates[i]], false)[0],
  );
  const base = new Map([...baseValues(model), ['t', 0]]);
  /** A linear term such as `(births - deaths)*S` is a gain or a loss by the value of its bracket. */
  const withTrueSign = (term: Term): Term => {
    const bracket = isLinear(term, moves)
      ? term.above.find((factor) => isSum(factor) && evaluate([factor], base)[0] < 0)
      : undefined;
    return bracket
      ? { ...term, sign: -term.sign, above: term.above.map((factor) => (factor === bracket ? neg(factor) : factor)) }
      : term;
  };
  return { terms: new Map(model.states.map((name, i) => [name, lists[i].map(withTrueSign)])), moves };
}
