import { asNumber, type Expr, ONE, variable } from '../../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import type { System } from '../../dynamics/system.ts';
import { elementName, NO_LAYOUT, splitKey } from '../../model/dimensions/layout.ts';
import type { Value } from '../../model/document/sweep-document.ts';
import { InputError, type Place } from '../../model/errors.ts';
import { readExpression, resolve, type Scope } from '../../model/expression/resolve.ts';
import { atOption } from '../../model/option-names.ts';
import { modelScope, restrict } from '../../model/scopes.ts';
import { spelledAs } from '../../model/spelling.ts';
import { suggest } from '../../model/suggest.ts';

export const CANDIDATE: Place = atOption('candidate');
export const WEIGHTS: Place = atOption('weights');
const SUFFIX = '_star';

/** One for each state in order, or by name, where those left out are 1. */
export type Weights = readonly Value[] | Record<string, Value>;

/** The variable for a state's value at the equilibrium. No name in a file can clash with it. */
export const starOf = (state: string): Expr => variable(`${state}*`);

export function atEquilibrium(expr: Expr, states: readonly string[]): Expr {
  return substitute([expr], new Map(states.map((name) => [name, starOf(name)])))[0];
}

/** Reads an expression over the model, in which `S_star` and `star(S)` are values at the equilibrium. */
export function readAboutEquilibrium(text: string, { model, accumulating }: System, place: Place): Expr {
  const plain = modelScope(model);
  const starred = [...model.states, ...model.definitions.keys()];
  const { layout = NO_LAYOUT } = model;
  const arrays = [...layout.shapes].map(([name, shape]) => [name + SUFFIX, shape] as const);
  /** The elements of `S_star[i]` have names such as `S_star_north`. */
  const unstarred = (name: string): string | undefined => {
    const array = [...layout.shapes.keys()].find((known) => name.startsWith(`${known}${SUFFIX}_`));
    if (array) return array + name.slice(array.length + SUFFIX.length);
    return name.endsWith(SUFFIX) ? name.slice(0, -SUFFIX.length) : undefined;
  };
  const scope: Scope = {
    ...plain,
    indexing: plain.indexing && {
      ...plain.indexing,
      layout: { ...layout, shapes: new Map([...arrays, ...layout.shapes]) },
    },
    functionNames: ['star'],
    names: () => [...plain.names(), ...starred.map((name) => name + SUFFIX)],
    lookUp(name, at) {
      const base = plain.lookUp(unstarred(name) ?? name, at);
      return plain.lookUp(name, at) ?? (base && atEquilibrium(base, model.states));
    },
    call(name, args, at) {
      if (name !== 'star') return undefined;
      if (args.length !== 1) throw new InputError(`star() takes 1 argument, not ${args.length}.`, at);
      return atEquilibrium(asNumber(resolve(args[0], scope, at)), model.states);
    },
  };
  const expr = restrict(readExpression(text, scope, place), (name) => name !== 't', 'time may not appear here', place);
  const used = variablesOf([expr]);
  const adrift = accumulating.find((name) => used.has(name) || used.has(starOf(name).name));
  if (adrift === undefined) return expr;
  throw new InputError(`"${adrift}" only accumulates, so it has no value at an equilibrium. Leave it out.`, place);
}

/** In the order of the system's states. */
export function readWeights(weights: Weights | undefined, system: System): Expr[] {
  const { states } = system;
  const read = (text: Value): Expr =>
    restrict(
      readAboutEquilibrium(String(text), system, WEIGHTS),
      (name) => !states.includes(name),
      'a weight may use only parameters and values such as S_star',
      WEIGHTS,
    );
  if (Array.isArray(weights)) {
    if (weights.length === states.length) return weights.map(read);
    throw new InputError(`give one weight for each of ${states.join(', ')}, not ${weights.length}.`, WEIGHTS);
  }
  const byState = new Map<string, Expr>();
  for (const [typed, text] of Object.entries(weights ?? {})) {
    const key = splitKey(typed);
    const name = spelledAs(elementName(key.name, key.subscripts), states);
    if (!name) throw new InputError(`"${typed}" is not a state of the equilibrium.${suggest(typed, states)}`, WEIGHTS);
    byState.set(name, read(text));
  }
  return states.map((name) => byState.get(name) ?? ONE);
}
