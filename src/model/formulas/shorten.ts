import { spend } from '../../numerics/polynomials/symbolic/budget.ts';
import { simplestRatio } from '../../numerics/simplest-ratio.ts';
import {
  alone,
  type Base,
  exponentIn,
  numberProduct,
  type Power,
  type Product,
  raised,
  rebuilt,
  scaled,
  sumOf,
  termsOf,
  times,
} from './products.ts';

/** What each part adds to the length of a formula, where a name adds 1. */
const LENGTH = { number: 0.5, digit: 0.1, brackets: 0.3, exponent: 0.25, call: 1, thirdBrackets: 1.5 };
/** Longer sums are not put over one denominator. */
const MOST_FRACTIONS = 6;
const MOST_EXPANDED = 40;

const total = (lengths: number[]): number => lengths.reduce((sum, length) => sum + length, 0);

/** `depth` counts the brackets around it. */
function lengthOfBase(base: Base, depth: number): number {
  if (base.kind === 'name') return 1;
  const own = base.kind === 'call' ? LENGTH.call : depth < 2 ? LENGTH.brackets : LENGTH.thirdBrackets;
  return own + total(base.parts.map((part) => lengthOf(part, base.kind === 'sum' ? depth + 1 : 0)));
}

function lengthOf({ coefficient, powers }: Product, depth = 0): number {
  spend(1 + powers.length);
  const size = Math.abs(coefficient);
  const factors = powers.map(
    ({ base, exponent }) => lengthOfBase(base, depth) + (Math.abs(exponent) > 1 ? LENGTH.exponent : 0),
  );
  if (size !== 1) {
    const { below, digits } = simplestRatio(size);
    return total(factors) + LENGTH.number * (below === 1 ? 1 : 2) + LENGTH.digit * digits;
  }
  return total(factors) + (powers.some(({ exponent }) => exponent > 0) ? 0 : LENGTH.number);
}

/** The first wins a tie, so a formula changes only for the better. */
const shortestOf = (forms: Product[]): Product =>
  forms.reduce((best, form) => (lengthOf(form) < lengthOf(best) - 1e-9 ? form : best));

/** The same value in a shorter form, by a greedy search over factoring, expanding and common denominators. */
export const shortened = (product: Product): Product => rebuilt(product, shortenedSum, withBestBrackets);

function shortenedSum(sum: Product): Product {
  const terms = termsOf(sum);
  return terms.length < 2 ? sum : shortestOf([factored(sum), ...expanded(terms), ...overOneDenominator(terms)]);
}

function commonFactor(terms: readonly Product[]): Product {
  const powers = terms[0].powers.flatMap(({ base, exponent }): Power[] => {
    const sign = Math.sign(exponent);
    const least = Math.min(...terms.map((term) => sign * exponentIn(term, base)));
    return least > 0 ? [{ base, exponent: sign * least }] : [];
  });
  return { coefficient: 1, powers };
}

/** Takes out the factor that saves most, again and again: a greedy Horner scheme (Ceberio and Kreinovich 2004). */
function factored(sum: Product): Product {
  const terms = termsOf(sum);
  const [best] = terms
    .flatMap(({ powers }) => powers)
    .map(({ base, exponent }) => terms.filter((term) => exponentIn(term, base) * exponent > 0))
    .filter((group) => group.length > 1)
    .map((group) => ({ group, common: commonFactor(group) }))
    .map((choice) => ({ ...choice, saving: (choice.group.length - 1) * lengthOf(choice.common) }))
    .sort((a, b) => b.saving - a.saving);
  if (!best) return sum;
  const { group, common } = best;
  const inside = group.map((term) => times(term, raised(common, -1)));
  // 1 - p reads better than p - 1.
  const sign = inside.some(({ coefficient, powers }) => powers.length === 0 && coefficient < 0) ? -1 : 1;
  const bracket = shortenedSum(sumOf(inside.map((term) => scaled(term, sign))));
  const joined = withBestBrackets(times(numberProduct(sign), common, bracket));
  const next = sumOf(terms.flatMap((term) => (term === group[0] ? joined : group.includes(term) ? [] : term)));
  return shortestOf([sum, next]) === sum ? sum : factored(next);
}

/** The sum with its brackets multiplied out, if that lets some terms be added up. */
function expanded(terms: readonly Product[]): Product[] {
  const opened = terms.flatMap((term) => {
    let products = [term];
    for (const { base, exponent } of term.powers) {
      if (base.kind !== 'sum' || exponent !== 1 || products.length > MOST_EXPANDED) continue;
      products = products.flatMap((product) => base.parts.map((part) => times(product, raised(alone(base), -1), part)));
    }
    return products;
  });
  if (opened.length === terms.length || opened.length > MOST_EXPANDED) return [];
  const sum = sumOf(opened);
  return termsOf(sum).length < opened.length ? [factored(sum)] : [];
}

function overOneDenominator(terms: readonly Product[]): Product[] {
  let denominator = numberProduct(1);
  for (const term of terms.length > MOST_FRACTIONS ? [] : terms) {
    const powers = times(term, denominator).powers.filter(({ exponent }) => exponent < 0);
    denominator = times(denominator, raised({ coefficient: 1, powers }, -1));
  }
  if (denominator.powers.length === 0) return [];
  return [times(shortenedSum(sumOf(terms.map((term) => times(term, denominator)))), raised(denominator, -1))];
}

/** Moves numbers and denominators into or out of each bracket: 14*(1 + x/14) is x + 14, and (1 - I/N)/N is (N - I)/N^2. */
function withBestBrackets(product: Product): Product {
  return product.powers.reduce((best, { base }) => {
    const at = best.powers.findIndex((power) => power.base.key === base.key);
    if (base.kind !== 'sum' || at < 0) return best;
    const { coefficient, powers } = best;
    const forms = [...new Set(base.parts.map((term) => Math.abs(term.coefficient)))]
      .filter((unit) => unit !== 1)
      .map((unit) => scaled(sumOf(base.parts.map((term) => scaled(term, 1 / unit))), unit));
    const inPlace = (form: Product): Product =>
      times({ coefficient, powers: powers.slice(0, at) }, raised(form, powers[at].exponent), {
        coefficient: 1,
        powers: powers.slice(at + 1),
      });
    // (1 + mu*D)/D is mu + 1/D.
    const isQuotient = powers.length === 2 && powers[at].exponent === 1 && powers[1 - at].exponent === -1;
    const divided = (term: Product): Product => times(term, { coefficient, powers: [powers[1 - at]] });
    return shortestOf([
      best,
      ...[...forms, ...overOneDenominator(base.parts)].map(inPlace),
      ...(isQuotient ? [sumOf(base.parts.map(divided))] : []),
    ]);
  }, product);
}
