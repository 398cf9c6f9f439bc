import { InputError, type Place } from '../errors.ts';
import { parseExpression, partsOf, type Syntax } from '../expression/parse.ts';
import { grouped, MAX_TERMS } from '../limits.ts';
import { spelledAs } from '../spelling.ts';
import { suggest } from '../suggest.ts';
import {
  checkSubscriptCount,
  type Dimension,
  dimensionNamed,
  type Layout,
  nameAt,
  notALabel,
  type Position,
  positionOf,
} from './layout.ts';
import { dimensionByUse } from './read-layout.ts';

type Indices = ReadonlyMap<string, Position | undefined>;
type Call = Extract<Syntax, { kind: 'call' }>;

export interface Expansion {
  layout: Layout;
  indices: Indices;
  /** Shared by all the expressions of a model. */
  budget: { terms: number };
  isDeclared(name: string): boolean;
  /** Of an expression that has no names left in it. */
  numberOf(syntax: Syntax): number;
  place: Place;
}

/** Writes out `sum(j, ...)`, and turns `S[i]` into the plain name of an element and `i` into a number. */
export function expandIndices(root: Syntax, expansion: Expansion): Syntax {
  const { layout, budget, place } = expansion;
  const fail = (reason: string): never => {
    throw new InputError(reason, place);
  };
  const numberAt = ({ dimension, at }: Position): Syntax => ({ kind: 'number', value: dimension.values[at] });
  const current = (index: string, indices: Indices): Position =>
    indices.get(index) ?? fail(`"${index}" stands for two indices here. Name them in the key, as in x[i, j].`);

  function expand(syntax: Syntax, indices: Indices): Syntax {
    if (--budget.terms < 0) fail(`the model has more than ${grouped(MAX_TERMS)} terms once its sums are written out.`);
    const inner = (part: Syntax): Syntax => expand(part, indices);
    switch (syntax.kind) {
      case 'number':
        return syntax;
      case 'name':
        return syntax.subscripts ? element(syntax.name, syntax.subscripts, indices) : bare(syntax.name, indices);
      case 'unary':
        return { ...syntax, operand: inner(syntax.operand) };
      case 'chain': {
        const rest = syntax.rest.map(({ operator, operand }) => ({ operator, operand: inner(operand) }));
        return { kind: 'chain', first: inner(syntax.first), rest };
      }
      case 'call': {
        if (syntax.name === 'sum') return sum(syntax, indices);
        if (syntax.name !== 'if' || syntax.args.length !== 3) return { ...syntax, args: syntax.args.map(inner) };
        const [condition, ...branches] = [inner(syntax.args[0]), ...syntax.args.slice(1)];
        // The branch not taken may reach past the end, as S[a - 1] does for the first age group.
        if (indices.size > 0 && isNumeric(condition)) return inner(branches[expansion.numberOf(condition) ? 0 : 1]);
        return { ...syntax, args: [condition, ...branches.map(inner)] };
      }
    }
  }

  function bare(name: string, indices: Indices): Syntax {
    if (indices.has(name)) {
      if (expansion.isDeclared(name)) fail(`"${name}" is both an index and a name in the model. Rename the index.`);
      return numberAt(current(name, indices));
    }
    if (layout.shapes.has(name) && !expansion.isDeclared(name)) {
      const letters = layout.shapes.get(name)?.map((_, slot) => 'ijklmn'[slot]);
      const total = letters?.length === 1 ? `, or sum(j, ${name}[j]) for the total` : '';
      fail(`"${name}" has an element for each label. Write ${name}[${letters?.join(', ')}]${total}.`);
    }
    if (indices.size === 0 || name === 't' || name === 'pi' || expansion.isDeclared(name))
      return { kind: 'name', name };
    const owners = [...layout.dimensions.values()].flatMap((dimension) => positionOf(name, dimension) ?? []);
    return owners.length === 1 ? numberAt(owners[0]) : { kind: 'name', name };
  }

  function element(typed: string, subscripts: string[], indices: Indices): Syntax {
    const name = layout.shapes.has(typed) ? typed : (spelledAs(typed, layout.shapes.keys()) ?? typed);
    const shape = layout.shapes.get(name);
    if (!shape) {
      const hint = expansion.isDeclared(name)
        ? ` To multiply, write ${name}*(...).`
        : suggest(name, layout.shapes.keys());
      return fail(`"${name}" has no dimensions, so it takes no [ ].${hint}`);
    }
    checkSubscriptCount(name, shape, subscripts.length, place);
    const positions = subscripts.map((subscript, slot) => locate(name, subscript, shape[slot], indices));
    return { kind: 'name', name: nameAt(name, positions) };
  }

  function locate(name: string, subscript: string, dimension: Dimension, indices: Indices): Position {
    if (indices.has(subscript)) {
      const position = current(subscript, indices);
      if (position.dimension === dimension) return position;
      fail(`"${subscript}" runs over ${position.dimension.name}, but "${name}" needs ${dimension.name} there.`);
    }
    const labelled = positionOf(subscript, dimension);
    if (labelled) return labelled;
    if (/^\p{Ll}$/u.test(subscript)) {
      fail(`the index "${subscript}" of ${name} is not set. Put it in the key, or write sum(${subscript}, ...).`);
    }
    const formula = /[-+*(]/.test(subscript) ? expand(parseExpression(subscript, place), indices) : undefined;
    if (!formula || !isNumeric(formula)) throw notALabel(subscript, dimension, place);
    const value = expansion.numberOf(formula);
    const at = dimension.values.indexOf(value);
    if (at >= 0) return { dimension, at };
    const reason = `${name}[${subscript}] reaches ${value}, which is outside "${dimension.name}".`;
    return fail(`${reason} Exclude that case with "if", as in if(a > 1, x[a - 1], 0).`);
  }

  function sum({ args, over }: Call, indices: Indices): Syntax {
    const [head, body] = args;
    if (args.length !== 2 || head.kind !== 'name' || head.subscripts) {
      return fail('sum() takes an index and a term, as in sum(j, travel[i, j]*S[j]).');
    }
    const index = head.name;
    if (indices.has(index) && !layout.dimensions.has(index)) {
      fail(`the index "${index}" is already in use here. Give the sum another letter.`);
    }
    if (layout.dimensions.size === 0) fail('sum() adds over a dimension, and there is no "dimensions" section.');
    const [first, second] = layout.dimensions.values();
    const dimension =
      (over ? dimensionNamed(over, layout, place) : layout.dimensions.get(index)) ??
      dimensionByUse(index, body, layout) ??
      (second ? fail(`it is not clear what "${index}" runs over. Write sum(${index} in ${first.name}, ...).`) : first);
    const terms = dimension.labels.map((_, at) => expand(body, new Map(indices).set(index, { dimension, at })));
    return { kind: 'chain', first: terms[0], rest: terms.slice(1).map((operand) => ({ operator: '+', operand })) };
  }

  return expand(root, expansion.indices);
}

const isNumeric = (syntax: Syntax): boolean =>
  syntax.kind === 'number' || (partsOf(syntax).length > 0 && partsOf(syntax).every(isNumeric));
