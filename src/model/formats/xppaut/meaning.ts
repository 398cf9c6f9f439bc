import { derivative } from '../../../../kernels/expression/derivative.ts';
import { type Expr, variable } from '../../../../kernels/expression/graph.ts';
import { isSmooth, substitute, variablesOf } from '../../../../kernels/expression/traverse.ts';
import { InputError, type Place } from '../../errors.ts';
import { readExpression } from '../../expression/resolve.ts';
import type { Declaration } from './declarations.ts';

/** What a translated formula is, as far as tables and events need to know. */
export interface Meaning {
  /** The formula as a graph, with the names of the given kinds written out. */
  expand(text: string, place: Place, ...kinds: Declaration['kind'][]): Expr;
  isParameter(name: string): boolean;
  /** The parts of `offset + slope*t`, where both are formulas in the parameters, and the slope's present sign. */
  asLineInTime(text: string, place: Place): { offset: Expr; slope: Expr; sign: number } | undefined;
}

export function meaningOf(
  names: ReadonlyMap<string, Declaration>,
  translate: (formula: Declaration) => string,
): Meaning {
  const isParameter = (name: string): boolean => /parameter|derived/.test(names.get(name.toLowerCase())?.kind ?? '');

  function expand(text: string, place: Place, ...kinds: Declaration['kind'][]): Expr {
    const known = new Map<Declaration, Expr | undefined>();
    const read = (formula: string): Expr => readExpression(formula, { lookUp, names: () => [] }, place);
    function lookUp(name: string): Expr | undefined {
      const found = names.get(name.toLowerCase());
      if (!found && name === 'pi') return undefined;
      if (!found || !kinds.includes(found.kind)) return variable(name);
      if (!known.has(found)) known.set(found, undefined).set(found, read(translate(found)));
      if (!known.get(found)) throw new InputError(`"${name}" depends on itself.`, found.place);
      return known.get(found);
    }
    return read(text);
  }

  function asLineInTime(text: string, place: Place): ReturnType<Meaning['asLineInTime']> {
    const line = expand(text, place, 'fixed');
    const [[slope], [offset]] = [derivative([line], 't'), substitute([line], new Map([['t', 0]]))];
    const isLine = isSmooth([line], (name) => name === 't') && [...variablesOf([slope, offset])].every(isParameter);
    const sign = isLine && Math.sign(derivative([expand(text, place, 'fixed', 'derived', 'parameter')], 't')[0].value);
    return sign ? { offset, slope, sign } : undefined;
  }

  return { expand, isParameter, asLineInTime };
}
