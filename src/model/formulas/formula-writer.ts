import type { Expr } from '../../../kernels/expression/graph.ts';
import { dependents, inDependencyOrder } from '../../../kernels/expression/traverse.ts';
import { lengthOf } from '../../numerics/polynomials/symbolic/algebra.ts';
import { unlessTooLarge } from '../../numerics/polynomials/symbolic/budget.ts';
import type { Model } from '../model.ts';
import { layOut } from './layout.ts';
import { printText } from './print-text.ts';
import {
  callProduct,
  exponentIn,
  nameProduct,
  numberProduct,
  type Product,
  raised,
  rebuilt,
  scaled,
  sumOf,
  times,
} from './products.ts';
import { shortened } from './shorten.ts';
import { writeProduct } from './write-product.ts';

/** In names, numbers and operations. */
const LONGEST = 400;
/** Only definitions up to this length are recognised when their terms come in another order. */
const LONGEST_RECOGNISED = 60;
const HIGHEST_POWER = 16;

/**
 * Writes expressions over a model as a person would, with the names of its definitions. The text has the same value
 * but for rounding, and a sweep file could hold it. Null for one too long to read.
 */
export function formulaWriter({
  parameters,
  states,
  definitions,
  rates,
}: Pick<Model, 'parameters' | 'states' | 'definitions' | 'rates'>): (expr: Expr) => string | null {
  // One that the equations do not use, such as a formula for R0 itself, would only hide the answer.
  const used = new Set(inDependencyOrder(rates));
  const defined = [...definitions].filter(([, value]) => value.args.length > 0 && used.has(value));
  const names = new Map(defined.map(([name, value]) => [value, name]));
  const order = new Map([...parameters.keys(), ...definitions.keys(), ...states].map((name, i) => [name, i]));
  const moving = dependents([...names.keys()], (name) => !parameters.has(name));
  const moves = (name: string): boolean =>
    definitions.has(name) ? moving.has(definitions.get(name) as Expr) : !parameters.has(name);

  const read = (node: Expr): Product => (names.has(node) ? nameProduct(names.get(node) as string) : open(node));
  function open(node: Expr): Product {
    const { op, args } = node;
    if (op === 'variable') return nameProduct(node.name);
    if (args.length === 0) return numberProduct(node.value);
    const parts = args.map(read);
    const [a, b] = parts;
    if (op === 'add' || op === 'sub') return sumOf([a, op === 'add' ? b : scaled(b, -1)]);
    if (op === 'mul' || op === 'div') return times(a, op === 'mul' ? b : raised(b, -1));
    if (op === 'neg' || op === 'opaque') return scaled(a, op === 'neg' ? -1 : 1);
    const isWhole = op === 'pow' && Number.isInteger(args[1].value) && Math.abs(args[1].value) <= HIGHEST_POWER;
    return isWhole ? raised(a, args[1].value) : callProduct(op, parts);
  }
  const tidy = (product: Product): Product => unlessTooLarge(() => shortened(product)) ?? product;

  const named = namingDefinitions(
    defined.flatMap(([name, value]) =>
      value.args.every((arg) => isShort(arg, names)) ? [[name, tidy(open(value))]] : [],
    ),
  );

  return (expr) => {
    if (lengthOf(expr, names) > LONGEST) return null;
    return printText(layOut(writeProduct(rebuilt(tidy(read(expr)), named), { order, moves })));
  };
}

/** Puts names in place of the definitions among a product's factors, whatever order their parts come in. */
function namingDefinitions(definitions: [string, Product][]): (product: Product) => Product {
  const byFirstBase = new Map<string, [string, Product][]>();
  for (const [name, value] of definitions) {
    const [first, second] = value.powers;
    if (!first || (!second && first.base.kind === 'name')) continue;
    byFirstBase.set(first.base.key, [...(byFirstBase.get(first.base.key) ?? []), [name, value]]);
  }
  return (product) =>
    product.powers
      .flatMap(({ base }) => byFirstBase.get(base.key) ?? [])
      .sort(([, a], [, b]) => b.powers.length - a.powers.length)
      .reduce((rest, [name, value]) => {
        const fits = value.powers.every(({ base, exponent }) => exponentIn(rest, base) / exponent >= 1);
        const addsNoNumber = [1, Math.abs(rest.coefficient)].includes(Math.abs(value.coefficient));
        return fits && addsNoNumber ? times(rest, nameProduct(name), raised(value, -1)) : rest;
      }, product);
}

/** A linear combination of names, of any length. */
export function weightedSum(weights: ArrayLike<number>, names: readonly string[]): string {
  const sum = sumOf(names.map((name, i) => scaled(nameProduct(name), weights[i])));
  return printText(layOut(writeProduct(sum, { order: new Map(), moves: () => true })));
}

/** Unlike `lengthOf`, this stops early, which matters in a model with thousands of long definitions. */
function isShort(root: Expr, names: ReadonlyMap<Expr, string>): boolean {
  const nodes = [root];
  for (const node of nodes) if (!names.has(node) && nodes.push(...node.args) > LONGEST_RECOGNISED) return false;
  return true;
}
