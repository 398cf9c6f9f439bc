import { constant, type Expr, variable } from '../../kernels/expression/graph.ts';
import { dependents, rebuild, replace, variablesOf } from '../../kernels/expression/traverse.ts';
import { groupBy } from '../../kernels/group-by.ts';
import type { Model } from '../model/model.ts';
import { flowsOf, isSum, type Term } from './reproduction/terms.ts';

/** One arrow of a flow diagram. Each state's equation is the sum of the flows into it, less those out of it. */
export interface Flow {
  /** Absent for an inflow that no state loses, such as births. */
  from?: string;
  /** Absent for an outflow that no state gains, such as deaths. */
  to?: string;
  /** The one other state that drives such an inflow, as the infected do who shed bacteria. */
  cause?: string;
  /** Its rate is their sum. A `define` is a variable here. */
  terms: Term[];
}

interface Product {
  coefficient: number;
  above: Expr[];
  below: Expr[];
}

/** A product in the equation of `state`, from writing out the names in the term `written`. */
interface Part extends Product {
  state: string;
  written: Product;
}

/** So much of a gain, of a loss, or of both where they match. */
interface Piece {
  amount: Product;
  gain?: Part;
  loss?: Part;
  cause?: string;
}

const MOST_PRODUCTS = 400;
/** Fractions such as `(1 - p)` in one product. Each order of them is tried. */
const MOST_FRACTIONS = 4;
const ROUNDING = 1e-12;

const single = (factor: Expr): Product => ({ coefficient: 1, above: [factor], below: [] });
const scaled = (product: Product, by: number): Product => ({ ...product, coefficient: product.coefficient * by });
const times = (a: Product, b: Product): Product => ({
  coefficient: a.coefficient * b.coefficient,
  above: [...a.above, ...b.above],
  below: [...a.below, ...b.below],
});
const idsOf = (factors: readonly Expr[]): number[] => factors.map(({ id }) => id).sort();
const keyOf = ({ above, below }: Product): string => `${idsOf(above)}/${idsOf(below)}`;
const firstOf = (expr: Expr): Expr => (expr.op === 'sub' ? firstOf(expr.args[0]) : expr);

function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as Value);
}

/** Multiplies out, writing out the names in `formulas`. A fraction such as `1 - p` and a pool such as `N - I` stay whole. */
function expander(formulas: ReadonlyMap<string, Expr>, isKept: (sum: Expr) => boolean): (term: Product) => Product[] {
  const ofFactor = remembered(open);
  function open(node: Expr): Product[] {
    const [a, b] = node.args;
    if (node.op === 'constant') return [{ coefficient: node.value, above: [], below: [] }];
    if (formulas.has(node.name)) return ofFactor(formulas.get(node.name) as Expr);
    if (node.op === 'neg') return ofFactor(a).map((one) => scaled(one, -1));
    if (node.op === 'mul') return ofProduct({ coefficient: 1, above: [a, b], below: [] });
    if (node.op === 'div') return ofProduct({ coefficient: 1, above: [a], below: [b] });
    if (!isSum(node) || isKept(node)) return [single(node)];
    const later: Product[][] = [];
    let first = node;
    for (; isSum(first) && !isKept(first); first = first.args[0])
      later.push(ofFactor(first.args[1]).map((one) => scaled(one, first.op === 'sub' ? -1 : 1)));
    return [...ofFactor(first), ...later.reverse().flat()];
  }
  function ofProduct({ coefficient, above, below }: Product): Product[] {
    let products: Product[] = [{ coefficient, above: [], below: [] }];
    for (const factor of above) {
      const parts = products.length * ofFactor(factor).length > MOST_PRODUCTS ? [single(factor)] : ofFactor(factor);
      products = products.flatMap((one) => parts.map((part) => times(one, part)));
    }
    for (const factor of below) {
      const part = ofFactor(factor).length === 1 ? ofFactor(factor)[0] : single(factor);
      const inverse = { coefficient: 1 / part.coefficient, above: part.below, below: part.above };
      products = products.map((one) => times(one, inverse));
    }
    return products;
  }
  return ofProduct;
}

/**
 * The flows of a model, read from the form of its equations: a term that one state loses and another gains is a
 * transfer. Terms with a factor among the parameters `absent` are left out.
 */
export function compartmentFlows(model: Model, absent: ReadonlySet<string> = new Set()): Flow[] {
  const isState = (name: string): boolean => model.initial.has(name);
  const defined = [...model.definitions].filter(([, value]) => value.args.length > 0);
  const names = new Map(defined.toReversed().map(([name, value]) => [value, variable(name)]));
  const moving = dependents([...names.keys()], isState);
  const varying = new Map(defined.filter(([, value]) => moving.has(value)));
  // As states or parameters, the definitions keep their names.
  const { terms } = flowsOf({
    ...model,
    rates: replace(model.rates, names),
    initial: new Map([...model.initial, ...varying]),
    parameters: new Map([...model.parameters, ...defined.filter(([name]) => !varying.has(name))]),
  });

  const statesIn = remembered((factor: Expr) =>
    [...variablesOf([...variablesOf([factor])].map((name) => varying.get(name) ?? variable(name)))].filter(isState),
  );
  const isKept = (sum: Expr): boolean =>
    sum.op === 'sub' &&
    (firstOf(sum).op === 'constant' || (statesIn(firstOf(sum)).length === 0 && statesIn(sum).length > 0));
  const formulas = new Map<string, Expr>();
  const bodies = replace(
    defined.flatMap(([, value]) => value.args),
    names,
  );
  for (const [name, value] of defined) formulas.set(name, rebuild(value, bodies.splice(0, value.args.length)));
  const [asWritten, byDefinition] = [expander(new Map(), isKept), expander(formulas, isKept)];
  const differInSign = (some: Product[]): boolean => new Set(some.map(({ coefficient }) => coefficient > 0)).size > 1;
  const written = model.states.map((state) =>
    (terms.get(state) as Term[])
      .flatMap(({ sign, above, below }) => asWritten({ coefficient: sign, above, below }))
      // A definition such as `m*(S2 - S1)` holds a flow each way.
      .flatMap((term) => (differInSign(byDefinition(term)) ? byDefinition(term) : term)),
  );
  // A rate of leaving is often a sum of others. A difference that is the rate of a gain stays whole.
  const gained = new Set(written.flat().flatMap(({ coefficient, above }) => (coefficient > 0 ? above : [])));
  const derived = [...model.parameters].filter(
    ([name, value]) =>
      value.op !== 'constant' && !(gained.has(variable(name)) && differInSign(asWritten(single(value)))),
  );
  const writtenOut = expander(new Map([...formulas, ...derived]), isKept);
  const parts = model.states.flatMap((state, i) =>
    written[i]
      .flatMap((term) => writtenOut(term).map((product): Part => ({ ...product, state, written: term })))
      .filter(({ coefficient, above }) => coefficient !== 0 && !above.some(({ name }) => absent.has(name))),
  );
  return joined(matched(parts, statesIn, writtenOut));
}

/** Pairs gains with equal losses. What is left of either is a piece by itself. */
function matched(parts: Part[], statesIn: (factor: Expr) => string[], expand: (term: Product) => Product[]): Piece[] {
  const gains = parts.filter(({ coefficient }) => coefficient > 0);
  const losses = groupBy(
    parts.filter(({ coefficient }) => coefficient < 0).map((part) => ({ ...part, coefficient: -part.coefficient })),
    keyOf,
  );
  const wanted = new Set(gains.map(keyOf));
  const pieces: Piece[] = [];

  /** Takes up to `amount` from a loss. In `(1 - p)*gamma*I` that is a share of `gamma*I`, which leaves `p*gamma*I`. */
  function take(amount: Product, accepts: (loss: Part) => boolean, depth = 0): [Part, number] | undefined {
    const candidates = losses.get(keyOf(amount))?.filter((loss) => loss.coefficient > 0 && accepts(loss)) ?? [];
    const loss = candidates.find(({ state }) => amount.above.includes(variable(state))) ?? candidates[0];
    if (loss) {
      const taken = Math.min(amount.coefficient, loss.coefficient);
      loss.coefficient = loss.coefficient - taken > ROUNDING * taken ? loss.coefficient - taken : 0;
      return [loss, taken];
    }
    const fractions = amount.above.filter((factor) => factor.op === 'sub' && firstOf(factor).value > 0);
    const splits = (depth + fractions.length > MOST_FRACTIONS ? [] : fractions).map((fraction) => {
      const { above, below } = amount;
      const rest = { coefficient: 1, above: above.toSpliced(above.indexOf(fraction), 1), below };
      const left: Product[] = [];
      for (let sum = fraction; sum.op === 'sub'; sum = sum.args[0])
        left.push(...expand(times(single(sum.args[1]), rest)));
      return { rest, left, whole: firstOf(fraction).value, rank: left.some((one) => wanted.has(keyOf(one))) ? 0 : 1 };
    });
    for (const { rest, left, whole } of splits.sort((a, b) => a.rank - b.rank)) {
      const [source, taken = 0] = take(scaled(rest, whole * amount.coefficient), accepts, depth + 1) ?? [];
      if (!source) continue;
      for (const one of left)
        losses.set(keyOf(one), [...(losses.get(keyOf(one)) ?? []), { ...source, ...scaled(one, taken / whole) }]);
      return [source, taken / whole];
    }
    return undefined;
  }

  const births = birthsAmong(gains, statesIn);
  const waiting = gains.filter((gain) => !births.has(gain));
  // Terms that cancel within an equation go first. A share may leave the loss that another gain is waiting for.
  for (let isWithin = true, before = -1; pieces.length > before; isWithin = false) {
    before = isWithin ? -1 : pieces.length;
    for (const gain of waiting.filter(({ coefficient }) => coefficient > 0)) {
      const [loss, taken = 0] = take(gain, ({ state }) => (state === gain.state) === isWithin) ?? [];
      if (!loss) continue;
      pieces.push({ amount: { ...gain, coefficient: taken }, gain, loss });
      gain.coefficient = gain.coefficient - taken > ROUNDING * taken ? gain.coefficient - taken : 0;
    }
  }
  for (const alike of groupBy(gains, ({ written }) => written).values()) {
    const left = alike.filter(({ coefficient }) => coefficient > 0);
    const causes = left.map((gain) => {
      const drivers = gain.above.map(statesIn).flatMap((states) => (states.length === 1 ? states : []));
      const others = new Set(drivers.filter((state) => state !== gain.state));
      return others.size === 1 && !births.has(gain) ? [...others][0] : undefined;
    });
    const cause = new Set(causes).size === 1 ? causes[0] : undefined;
    pieces.push(...left.map((gain) => ({ amount: gain, gain, cause })));
  }
  const lost = [...losses.values()].flat().filter(({ coefficient }) => coefficient !== 0);
  return [...pieces, ...lost.map((loss) => ({ amount: loss, loss }))];
}

/** In `mu*(S + I + R)` for S, one rate applies to S and to others. These are births, though they equal the deaths. */
function birthsAmong(gains: readonly Part[], statesIn: (factor: Expr) => string[]): Set<Part> {
  const linear = gains.flatMap((gain) => {
    const [factor, ...more] = gain.above.filter((one) => statesIn(one).length > 0);
    if (factor?.op !== 'variable' || more.length > 0) return [];
    const rate = keyOf({ ...gain, above: gain.above.filter((one) => one !== factor) });
    return { gain, source: factor.name, rate: `${gain.state} ${gain.coefficient} ${rate}` };
  });
  const groups = [...groupBy(linear, ({ rate }) => rate).values()];
  const born = groups.filter((group) => group.length > 1 && group.some(({ gain, source }) => source === gain.state));
  return new Set(born.flat().map(({ gain }) => gain));
}

/** Joins pieces with the same ends. A term is given as it was written, wherever all its pieces go one way. */
function joined(all: readonly Piece[]): Flow[] {
  const uses = all.flatMap((piece) => [piece.gain, piece.loss].flatMap((part) => (part ? { part, piece } : [])));
  const byTerm = groupBy(uses, ({ part }) => part.written);
  const ofTerm = remembered((term: Product) => byTerm.get(term)?.map(({ piece }) => piece) ?? []);
  const piecesOf = ({ written }: Part): Piece[] => ofTerm(written);
  /** With `r = b - d`, the term `r*S` is one inflow, though its parts differ in sign. */
  const ends = all.map((piece) => {
    const { gain, loss, cause } = piece;
    const part = (gain ?? loss) as Part;
    if (piecesOf(part).some((other) => other.gain && other.loss))
      return { piece, from: loss?.state, to: gain?.state, cause };
    const isOneSided = piecesOf(part).every((other) => !other.gain === !gain);
    if (part.written.coefficient < 0) return { piece, from: part.state };
    return { piece, to: part.state, cause: isOneSided ? cause : undefined };
  });
  return [...groupBy(ends, ({ from, to, cause }) => `${from} ${to} ${cause}`).values()].flatMap((alike) => {
    const { from, to, cause } = alike[0];
    if (from === to) return [];
    const [left, products] = [new Set(alike.map(({ piece }) => piece)), [] as Product[]];
    for (const piece of left) {
      const whole = [piece.gain, piece.loss].find((part) => part && piecesOf(part).every((other) => left.has(other)));
      products.push(whole ? scaled(whole.written, whole.state === to ? 1 : -1) : piece.amount);
      for (const used of whole ? piecesOf(whole) : [piece]) left.delete(used);
    }
    const terms = products.map(({ coefficient, above, below }) => ({
      sign: Math.sign(coefficient),
      above: Math.abs(coefficient) === 1 ? above : [constant(Math.abs(coefficient)), ...above],
      below,
    }));
    return { from, to, cause, terms };
  });
}
