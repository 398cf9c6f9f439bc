import { constant } from '../../../kernels/expression/graph.ts';
import { simplestRatio } from '../../numerics/simplest-ratio.ts';
import { formatExpression, INFIX } from '../expression/format.ts';
import { parseExpression, type Syntax } from '../expression/parse.ts';
import { alone, type Base, type Power, type Product, scaled, termsOf } from './products.ts';

export interface Vocabulary {
  /** Factors are written in this order. */
  order: ReadonlyMap<string, number>;
  /** True for a name whose value changes in time. */
  moves(name: string): boolean;
}

const parsed = (text: string): Syntax => parseExpression(text, { file: 'formula' });
const number = (value: number): Syntax =>
  Number.isFinite(value) ? { kind: 'number', value } : parsed(formatExpression(constant(value)));
const negated = (operand: Syntax): Syntax => ({ kind: 'unary', operator: '-', operand });

function chain(operator: string, [first = number(1), ...others]: Syntax[]): Syntax {
  return others.length > 0 ? { kind: 'chain', first, rest: others.map((operand) => ({ operator, operand })) } : first;
}

/** Writes by the usual customs: gains before losses, constant factors before changing ones, and one fraction bar. */
export function writeProduct(root: Product, { order, moves }: Vocabulary): Syntax {
  const baseMoves = (base: Base): boolean => (base.kind === 'name' ? moves(base.key) : base.parts.some(productMoves));
  const productMoves = ({ powers }: Product): boolean => powers.some(({ base }) => baseMoves(base));

  function write(product: Product): Syntax {
    const terms = termsOf(product);
    if (terms.length > 1) return writeSum(terms);
    if (!(product.coefficient < 0)) return writeSize(product);
    // (b - a)/c, and not -(a - b)/c.
    const [top, ...others] = product.powers.filter(({ exponent }) => exponent > 0);
    const parts = top?.exponent === 1 && others.length === 0 ? termsOf(alone(top.base)) : [];
    if (!parts.some(({ coefficient }) => coefficient < 0) || parts.some(({ powers }) => powers.length === 0))
      return negated(writeSize(product));
    const turned = { ...top, base: { ...top.base, parts: parts.map((term) => scaled(term, -1)) } };
    return writeSize({ ...product, powers: product.powers.map((power) => (power === top ? turned : power)) });
  }

  function writeSum(terms: readonly Product[]): Syntax {
    // As in x + 14, but 1 + x.
    const place = ({ coefficient, powers }: Product): number => (powers.length > 0 ? 0 : coefficient === 1 ? -1 : 1);
    const ordered = terms.toSorted((a, b) => place(a) - place(b));
    const gains = ordered.filter(({ coefficient }) => !(coefficient < 0));
    const losses = ordered.filter(({ coefficient }) => coefficient < 0).map((term) => scaled(term, -1));
    // Constant losses share a bracket, as in beta*S - (gamma + mu), but not in 1 - p - q.
    const shared = gains.every(productMoves) ? losses.filter((term) => !productMoves(term)) : [];
    const taken = losses.filter((term) => !shared.includes(term)).map(writeSize);
    if (shared.length > 0) taken.push(chain('+', shared.map(writeSize)));
    const [first, ...others] = gains.length > 0 ? gains.map(writeSize) : [negated(taken.shift() as Syntax)];
    const rest = [
      ...others.map((operand) => ({ operator: '+', operand })),
      ...taken.map((operand) => ({ operator: '-', operand })),
    ];
    return rest.length > 0 ? { kind: 'chain', first, rest } : first;
  }

  function compare({ base: a }: Power, { base: b }: Power): number {
    const rank = (base: Base): number => 3 * Number(baseMoves(base)) + ['name', 'sum', 'call'].indexOf(base.kind);
    return rank(a) - rank(b) || (order.get(a.key) ?? 0) - (order.get(b.key) ?? 0);
  }

  /** Without its sign. */
  function writeSize({ coefficient, powers }: Product): Syntax {
    const ratio = simplestRatio(Math.abs(coefficient), !order.has('pi'));
    const hasBracket = powers.some(({ base, exponent }) => base.kind === (exponent > 0 ? 'sum' : 'call'));
    // (a + b)/2 and 1/(2*sqrt(x)) read better than they would with 0.5.
    const isDivisor = hasBracket && ratio.below === 1 && ratio.above < 1 && Number.isInteger(1 / ratio.above);
    const [above, below] = (isDivisor ? [1, 1 / ratio.above] : [ratio.above, ratio.below]).map((value) =>
      value === 1 ? [] : [number(value)],
    );
    if (ratio.constant) above.push(parsed(ratio.constant));
    for (const { base, exponent } of powers.toSorted(compare)) {
      const size = Math.abs(exponent);
      (exponent > 0 ? above : below).push(size > 1 ? chain('^', [writeBase(base), number(size)]) : writeBase(base));
    }
    return below.length > 0 ? chain('/', [chain('*', above), chain('*', below)]) : chain('*', above);
  }

  function writeBase(base: Base): Syntax {
    if (base.kind === 'name') return { kind: 'name', name: base.key };
    if (base.kind === 'sum') return write(alone(base));
    const { op, parts } = base;
    const args = parts.map(write);
    if (op === 'not') return { kind: 'unary', operator: 'not', operand: args[0] };
    const operator = op === 'pow' ? '^' : INFIX.get(op)?.[0].trim();
    if (!operator) return { kind: 'call', name: op === 'select' ? 'if' : op, args };
    const [left, right] = parts.map((part) => Number(productMoves(part)) + Number(part.powers.length > 0));
    // I > 0, and not 0 < I.
    return operator[0] === '<' && left < right
      ? chain(operator.replace('<', '>'), args.reverse())
      : chain(operator, args);
  }

  return write(root);
}
