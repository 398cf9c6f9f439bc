import { add, constant, div, type Expr, isCondition, mul, neg, ONE, sub, ZERO } from '../expression/graph.ts';
import { countUses, dependents, fold, inDependencyOrder, rebuild } from '../expression/traverse.ts';

/** A sum of terms: each time-varying factor with its time-invariant coefficient. The factor `ONE` holds the constant term. */
type Sum = Map<Expr, Expr>;

/** `scale * core`, where `scale` is time-invariant. An integrator folds it into its step size, and saves a product. */
export interface Scaled {
  scale: Expr;
  core: Expr;
}

/**
 * Regroups rates so that all arithmetic on parameters alone gathers into coefficients, which are then computed once
 * a row and not four times a step. `varies` picks the variables that change along a trajectory.
 */
export function collectTerms(rates: readonly Expr[], varies: (name: string) => boolean): Scaled[] {
  const varying = dependents(rates, varies);
  const uses = countUses(rates);
  /** The terms behind a sum that stands as one factor, in case opening its brackets pays. */
  const bracketed = new Map<Expr, Sum>();
  const ranks = new Map<Expr, number>();
  const rankOf = (node: Expr): number => ranks.get(node) ?? ranks.set(node, ranks.size).size - 1;

  function asTerm(sum: Sum): [factor: Expr, coefficient: Expr] {
    if (sum.size <= 1) return [...sum][0] ?? [ONE, ZERO];
    const whole = written(sum);
    bracketed.set(whole, sum);
    return [whole, ONE];
  }

  function written(sum: Sum): Expr {
    const { scale, core } = writeSum(openBrackets(sum, bracketed), false);
    return mul(scale, core);
  }

  const sums = fold<Sum>(rates, (node, args) => {
    if (!varying.has(node) && !isCondition(node)) return new Map([[ONE, node]]);
    // Rounding decides which side of a jump a value falls on, so what feeds a jump stays as it was written.
    if (node.op === 'variable' || node.op === 'floor' || isCondition(node)) return new Map([[node, ONE]]);
    if (node.op === 'neg') return scaled(args[0], constant(-1));
    if (node.op === 'add' || node.op === 'sub') {
      const sum = merged(args[0], node.op === 'add' ? args[1] : scaled(args[1], constant(-1)));
      if (uses.get(node) === 1 || sum.size < 2) return sum;
      return new Map([[written(sum), ONE]]);
    }
    if (node.op === 'mul' || node.op === 'div') {
      const [[a, p], [b, q]] = args.map(asTerm);
      if (node.op === 'div') return new Map([[div(a, b), div(p, q)]]);
      return new Map([[rankOf(a) <= rankOf(b) ? mul(a, b) : mul(b, a), mul(p, q)]]);
    }
    return new Map([[rebuild(node, args.map(written)), ONE]]);
  });

  const collected = sums.map((sum) => writeSum(openBrackets(sum, bracketed), true));
  const cores = collected.map(({ core }) => core);
  return shareReciprocals(cores, varies).map((core, i) => ({ scale: collected[i].scale, core }));
}

function scaled(sum: Sum, by: Expr): Sum {
  return new Map([...sum].map(([factor, coefficient]) => [factor, mul(by, coefficient)]));
}

function merged(a: Sum, b: Sum): Sum {
  const sum = new Map(a);
  for (const [factor, coefficient] of b) {
    const total = add(sum.get(factor) ?? ZERO, coefficient);
    if (total === ZERO) sum.delete(factor);
    else sum.set(factor, total);
  }
  return sum;
}

/** c (y - x) - d x becomes c y - (c + d) x. Brackets with little to merge, or around a constant, stay shut. */
function openBrackets(sum: Sum, bracketed: Map<Expr, Sum>): Sum {
  let opened = sum;
  for (const [factor, coefficient] of sum) {
    const inner = bracketed.get(factor);
    if (!inner || inner.has(ONE) || 4 * [...inner.keys()].filter((term) => opened.has(term)).length < inner.size)
      continue;
    if (opened.get(factor) !== coefficient) continue;
    opened = merged(opened, scaled(inner, coefficient));
    opened.delete(factor);
  }
  return opened;
}

/** Terms with one coefficient share its product, and the sum is a chain that compilers fuse into multiply-adds. */
function writeSum(sum: Sum, mayScale: boolean): Scaled {
  const groups = new Map<Expr, Expr>();
  const isPlain = (factor: Expr): boolean => factor.op === 'variable';
  // Plain states first: they are ready soonest, so the chain need not wait for a division.
  const terms = [...sum].filter(([factor]) => factor !== ONE).sort(([a], [b]) => +isPlain(b) - +isPlain(a));
  for (const [factor, coefficient] of terms) {
    const isNegative = coefficient.op === 'neg' || coefficient.value < 0;
    const size = isNegative ? neg(coefficient) : coefficient;
    groups.set(size, plus(groups.get(size) ?? ZERO, isNegative ? neg(factor) : factor));
  }
  const offset = sum.get(ONE) ?? ZERO;
  const sizes = [...groups.keys()];
  const startsWithProduct = mayScale && offset === ZERO && !groups.has(ONE);
  const moderate = sizes.find((size) => size.value > 1e-6 && size.value < 1e6);
  const scale = (startsWithProduct && (sizes.length === 1 ? sizes[0] : moderate)) || ONE;
  let core = plus(offset, groups.get(scale) ?? ZERO);
  for (const [size, group] of groups) {
    if (size === scale) continue;
    const coefficient = div(size, scale);
    core = group.op === 'neg' ? plus(core, neg(mul(coefficient, group.args[0]))) : plus(core, mul(coefficient, group));
  }
  return core.op === 'neg' && mayScale ? { scale: neg(scale), core: core.args[0] } : { scale, core };
}

/** a + b, with any minus sign kept outermost, where the next sum can absorb it. */
function plus(a: Expr, b: Expr): Expr {
  if (a.op !== 'neg' || b === ZERO) return add(a, b);
  return b.op === 'neg' ? neg(add(a.args[0], b.args[0])) : sub(b, a.args[0]);
}

/** A division costs about ten products, so several by one denominator share its reciprocal. */
function shareReciprocals(roots: readonly Expr[], varies: (name: string) => boolean): Expr[] {
  const varying = dependents(roots, varies);
  const isDiscontinuous = (node: Expr): boolean => node.op === 'floor' || isCondition(node);
  const divisions = new Map<Expr, number>();
  for (const node of inDependencyOrder(roots, isDiscontinuous)) {
    if (node.op === 'div' && varying.has(node)) divisions.set(node.args[1], (divisions.get(node.args[1]) ?? 0) + 1);
  }
  return fold<Expr>(roots, (node, args) => {
    if (isDiscontinuous(node)) return node;
    const isShared = node.op === 'div' && (divisions.get(node.args[1]) ?? 0) > 1;
    return isShared ? mul(args[0], div(1, args[1])) : rebuild(node, args);
  });
}
