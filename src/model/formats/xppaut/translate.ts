import { InputError, type Place } from '../../errors.ts';
import { LEVEL, type Piece, within } from '../../expression/format.ts';
import { FUNCTIONS } from '../../expression/functions.ts';
import type { Syntax } from '../../expression/parse.ts';
import { readExpression } from '../../expression/resolve.ts';
import { isName, quote } from '../../expression/tokenize.ts';
import { MAX_EXPRESSION_LENGTH, MAX_NESTING, MAX_TERMS } from '../../limits.ts';
import { suggest } from '../../suggest.ts';
import type { Declaration } from './declarations.ts';
import type { Warn } from './lines.ts';
import { parseFormula } from './parse-formula.ts';

type Call = Extract<Syntax, { kind: 'call' }>;
/** The arguments of the function being written out, and `i'` within a sum, by lower-case name. */
type Locals = ReadonlyMap<string, Piece>;

const { or, and, not: NOT, comparison: COMPARISON, sum: SUM, product: PRODUCT, power: POWER, atom: ATOM } = LEVEL;
const LEVELS: Record<string, number> = { or, and, '+': SUM, '-': SUM, '*': PRODUCT, '/': PRODUCT, '^': POWER };

const atom = (text: string): Piece => ({ text, level: ATOM });

function joined(left: Piece, operator: string, right: Piece): Piece {
  const level = LEVELS[operator] ?? COMPARISON;
  const groupsLeft = level !== POWER && level !== COMPARISON;
  const sign = level > SUM ? operator : ` ${operator} `;
  return { text: within(left, groupsLeft ? level : level + 1) + sign + within(right, level + 1), level };
}

/** `changed` holds formulas that stand in for some states. */
export type Translate = (formula: Declaration, changed?: ReadonlyMap<string, string>) => string;

/**
 * Turns XPPAUT formulas into episweep's, with the file's functions and sums written out and each name spelled as it
 * was declared. `names` is keyed in lower case. `lookUp` gives the formula for a table at an argument.
 */
export function translator(
  names: ReadonlyMap<string, Declaration>,
  warn: Warn,
  lookUp: (table: Declaration, argument: string, place: Place) => string,
): Translate {
  const parsed = new Map<Declaration, Syntax>();
  const order = new Map([...names.values()].map((declaration, at) => [declaration, at]));
  let terms = 0;
  const syntaxOf = (formula: Declaration): Syntax => {
    if (!parsed.has(formula)) parsed.set(formula, parseFormula(formula.value, formula.place, warn));
    return parsed.get(formula) as Syntax;
  };

  return (formula, changed) => {
    let depth = 0;

    function write(syntax: Syntax, locals: Locals, place: Place): Piece {
      if (++depth > 2 * MAX_NESTING) throw new InputError('functions call one another without end.', formula.place);
      const piece = writePart(syntax, locals, place);
      depth--;
      if (++terms > MAX_TERMS || piece.text.length > MAX_EXPRESSION_LENGTH) {
        throw new InputError('this formula is too long once its functions and sums are written out.', formula.place);
      }
      return piece;
    }

    function writePart(syntax: Syntax, locals: Locals, place: Place): Piece {
      const inner = (part: Syntax): Piece => write(part, locals, place);
      switch (syntax.kind) {
        case 'number':
          return atom(String(syntax.value));
        case 'name':
          return locals.get(syntax.name.toLowerCase()) ?? writeName(syntax.name, place);
        case 'unary':
          return syntax.operator === '-'
            ? { text: `-${within(inner(syntax.operand), POWER)}`, level: LEVEL.signed }
            : { text: `not ${within(inner(syntax.operand), ATOM)}`, level: NOT };
        case 'chain':
          return syntax.rest.reduce(
            (left, next) => joined(left, next.operator, inner(next.operand)),
            inner(syntax.first),
          );
        case 'call':
          return writeCall(syntax, locals, place);
      }
    }

    function writeName(name: string, place: Place): Piece {
      const found = names.get(name.toLowerCase());
      if (!found && /^(t|pi)$/i.test(name)) return atom(name.toLowerCase());
      if (!found || found.kind === 'function' || found.kind === 'table') {
        throw new InputError(`unknown name ${quote(name)}.${found ? '' : suggest(name, names.keys())}`, place);
      }
      if (found.kind === 'fixed' && formula.kind === 'fixed' && Number(order.get(found)) > Number(order.get(formula))) {
        warn(
          `"${found.name}" is used above its definition, so XPPAUT takes an out-of-date value. episweep does not.`,
          place,
        );
      }
      const standIn = changed?.get(found.name);
      return standIn ? { text: standIn, level: 0 } : atom(found.name);
    }

    function writeCall({ name, args }: Call, locals: Locals, place: Place): Piece {
      const word = name.toLowerCase();
      const own = names.get(word);
      const builtIn = word === 'flr' ? 'floor' : word;
      const arity =
        own?.kind === 'table'
          ? 1
          : (own?.args?.length ?? { heav: 1, shift: 2, sum: 3 }[word as 'sum'] ?? FUNCTIONS.get(builtIn)?.arity[0]);
      if (typeof arity !== 'number') {
        const reason = /^(erfc?|bessel\w|lgamma)$/.test(word) ? 'episweep does not have the' : 'unknown';
        throw new InputError(`${reason} function ${quote(name)}.`, place);
      }
      if (args.length !== arity) throw new InputError(`${name}() takes ${arity} here, not ${args.length}.`, place);
      const inner = (part: Syntax): Piece => write(part, locals, place);
      if (own?.kind === 'table') {
        if (formula.kind === 'table') throw new InputError(`a table cannot be made from the table "${name}".`, place);
        const text = lookUp(own, inner(args[0]).text, place);
        return { text, level: isName(text) ? ATOM : 0 };
      }
      if (own?.args) {
        const values = new Map(own.args.map((arg, at) => [arg.toLowerCase(), inner(args[at])]));
        return write(syntaxOf(own), values, own.place);
      }
      if (word === 'sum') {
        let total: Piece | undefined;
        const [from, to] = args.slice(0, 2).map((end) => wholeNumber(inner(end), place));
        for (let index = from; index <= to; index++) {
          const counter = { text: `${index}`, level: index < 0 ? 0 : ATOM };
          const term = write(args[2], new Map(locals).set("i'", counter), place);
          total = total ? joined(total, '+', term) : term;
        }
        return total ?? atom('0');
      }
      const [first, second] = args.map(inner);
      if (word === 'shift') return writeName(shifted(first.text, wholeNumber(second, place), place), place);
      if (word === 'heav') return atom(`if(${joined(first, '<', atom('0')).text}, 0, 1)`);
      if (word === 'mod' && !isPositive(second.text)) return signedMod(first, second);
      const texts = [first, second, ...args.slice(2).map(inner)].slice(0, args.length).map(({ text }) => text);
      return atom(`${builtIn}(${texts.join(', ')})`);
    }

    return write(syntaxOf(formula), new Map(), formula.place).text;
  };

  function isPositive(text: string): boolean {
    const numberOf = (factor: string): number => Number(names.get(factor.toLowerCase())?.value ?? factor);
    return text.split(/[*/]/).every((factor) => factor === 'pi' || numberOf(factor) > 0);
  }

  /** The name declared `offset` places after `name`, among those of its kind. */
  function shifted(name: string, offset: number, place: Place): string {
    const start = names.get(name.toLowerCase());
    const kin = [...names.values()].filter(({ kind }) => kind === start?.kind);
    const found = start && kin[kin.indexOf(start) + offset];
    if (found) return found.name;
    throw new InputError(`shift(${quote(name).slice(1, -1)}, ${offset}) reaches no name of the same kind.`, place);
  }
}

/** XPPAUT's remainder is the usual one only where the divisor is positive. */
function signedMod(x: Piece, y: Piece): Piece {
  const [a, b] = [x, y].map((piece) => within(piece, ATOM));
  const rest = `mod(${a}, abs(${b}))`;
  return atom(`if(${b} < 0 and ${a} < 0 and ${rest} > 0, ${rest} + 2*${b}, ${rest})`);
}

function wholeNumber({ text }: Piece, place: Place): number {
  const refuse = (): never => {
    throw new InputError(
      `the bounds of sum() and the offset of shift() must be fixed numbers, not ${quote(text)}.`,
      place,
    );
  };
  const value = Math.trunc(readExpression(text, { lookUp: refuse, names: () => [] }, place).value);
  return Number.isSafeInteger(value) ? value : refuse();
}
