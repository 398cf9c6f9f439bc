import { type Expr, variable } from '../../kernels/expression/graph.ts';
import { substitute } from '../../kernels/expression/traverse.ts';
import { baseValues } from './bind.ts';
import { originOf } from './dates.ts';
import { expandParts, expandSection, namesCovered, type SectionEntry } from './dimensions/expand-section.ts';
import type { Layout } from './dimensions/layout.ts';
import { readLayout } from './dimensions/read-layout.ts';
import { entriesOf, isBlank, type MapTree, type Tree, textOf } from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import { readExpression, type Scope } from './expression/resolve.ts';
import { isName, quote } from './expression/tokenize.ts';
import { inOrderOfUse, writtenOut } from './in-order-of-use.ts';
import { grouped, MAX_STATES, MAX_TERMS } from './limits.ts';
import type { Model } from './model.ts';
import { readEvents } from './read-events.ts';
import type { ParameterReader } from './read-inputs.ts';
import { readInputs } from './read-inputs.ts';
import { numberReader, readPositive, restrict } from './scopes.ts';
import { spelledAs } from './spelling.ts';
import { suggest } from './suggest.ts';

const RESERVED = new Map([
  ['t', 'time'],
  ['not', 'negating a condition'],
]);

export function checkName(name: string, place: Place): void {
  if (!isName(name)) {
    throw new InputError(
      `${quote(name)} is not a name. Use letters, digits and _, and do not start with a digit.`,
      place,
    );
  }
  if (RESERVED.has(name))
    throw new InputError(`"${name}" is reserved for ${RESERVED.get(name)}; pick another name.`, place);
}

export function readModel(document: MapTree): Model {
  const layout = readLayout(document);
  const section = (key: string): Map<string, SectionEntry> =>
    expandSection(entriesOf(document.entries.get(key), key), layout);
  const [parameterTrees, stateTrees, defineTrees] = [section('parameters'), section('states'), section('define')];
  if (stateTrees.size > MAX_STATES) {
    const reason = `${grouped(stateTrees.size)} states are more than the limit of ${grouped(MAX_STATES)}.`;
    throw new InputError(reason, document.entries.get('states')?.place);
  }
  const [inputSection, eventSection] = ['inputs', 'events'].map((key) => entriesOf(document.entries.get(key), key));
  const inputTrees = expandParts(inputSection, layout);
  const declared = declaredNames({
    parameters: parameterTrees,
    states: stateTrees,
    define: defineTrees,
    inputs: inputTrees,
  });
  const origin = originOf(document);
  const states = [...stateTrees.keys()];
  const scope: Scope = {
    lookUp: (name) => (declared.has(name) || name === 't' ? variable(name) : undefined),
    names: () => declared,
    changesInTime: (name) => stateTrees.has(name) || defineTrees.has(name) || inputTrees.has(name),
    origin,
    indexing: { layout, budget: { terms: MAX_TERMS }, isDeclared: (name) => declared.has(name) },
  };
  const readRaw = (name: string, entry: SectionEntry): Expr => {
    if (entry.kind !== 'text' && !entry.indices) {
      const fix = 'Several values go under "sweep", or under an indexed name such as beta[i].';
      throw new InputError(`"${name}" must be a single value, not a ${entry.kind}. ${fix}`, entry.place);
    }
    return readExpression(textOf(entry, `"${name}"`), scope, entry.place, entry.indices);
  };
  const readPart = (entry: SectionEntry, what: string): Expr =>
    readExpression(textOf(entry, what), scope, entry.place, entry.indices);
  const isParameter = (name: string): boolean => parameterTrees.has(name);
  const formulas = writtenOut(mapValues(defineTrees, readRaw), defineTrees);
  const readInParameters: ParameterReader = (entry, what) =>
    restrict(
      substitute([readPart(entry, what)], formulas)[0],
      isParameter,
      `${what} may use only parameters`,
      entry.place,
    );
  const time = document.entries.get('time');
  const periodTree = time?.kind === 'map' ? time.entries.get('period') : undefined;
  const period = periodTree && readInParameters(periodTree, 'time.period');
  const inputs = readInputs(inputSection, layout, readInParameters, period);
  const written = substitute([...formulas.values()], inputs);
  const definitions = new Map([...[...formulas.keys()].map((name, i) => [name, written[i]] as const), ...inputs]);
  const read = (name: string, tree: Tree): Expr => substitute([readRaw(name, tree)], definitions)[0];
  const readLimited = (trees: Map<string, Tree>, allows: (name: string) => boolean, rule: string): Map<string, Expr> =>
    mapValues(trees, (name, tree) => restrict(read(name, tree), allows, `"${name}" ${rule}`, tree.place));
  const isNotTime = (name: string): boolean => name !== 't';

  const parameters = readLimited(parameterTrees, isParameter, 'is a parameter and may use only other parameters');
  const initial = readLimited(stateTrees, isNotTime, 'is an initial value and cannot change in time');
  const equations = keyedBy(states, section('equations'), 'equations', 'a state');
  const rates = [...stateTrees].map(([name, { place }]) => {
    const equation = equations.get(name);
    if (!equation) throw new InputError(`the state "${name}" has no equation. Add it under "equations".`, place);
    return read(name, equation);
  });
  const infected = readInfected(document.entries.get('infected'), states, layout);
  const newInfections = keyedBy(infected, section('new_infections'), 'new_infections', 'listed under "infected"');
  const diseaseFree = keyedBy(states, section('disease_free'), 'disease_free', 'a state');
  const model: Model = {
    parameters: inOrderOfUse(parameters, parameterTrees),
    states,
    initial: inOrderOfUse(initial, stateTrees),
    definitions,
    inputs: [...inputs.keys()],
    events: readEvents(eventSection, {
      layout,
      settable: [...states, ...parameterTrees.keys()],
      read: (entry, what) => substitute([readPart(entry, what)], definitions)[0],
      readInParameters,
    }),
    origin,
    period,
    rates,
    infected,
    newInfections: newInfections.size > 0 ? mapValues(newInfections, read) : undefined,
    diseaseFree: diseaseFree.size > 0 ? readLimited(diseaseFree, isNotTime, 'cannot change in time here') : undefined,
    periodic: new Map(),
    layout: layout.dimensions.size > 0 ? layout : undefined,
  };

  const values = baseValues(model);
  for (const [name, value] of values) {
    const { place } = (parameterTrees.get(name) ?? stateTrees.get(name)) as Tree;
    if (!Number.isFinite(value)) throw new InputError(`"${name}" is ${value}, not a finite number.`, place);
  }
  const constants = new Map([...values].filter(([name]) => isParameter(name)));
  const readNumber = numberReader(scope, constants, 'must be constant');
  const periodic = keyedBy(states, section('periodic'), 'periodic', 'a state');
  return {
    ...model,
    periodic: mapValues(periodic, (name, tree) => readPositive(readNumber, tree, `the period of ${name}`)),
  };
}

function mapValues<T>(trees: Map<string, Tree>, convert: (name: string, tree: Tree) => T): Map<string, T> {
  return new Map([...trees].map(([name, tree]) => [name, convert(name, tree)]));
}

function declaredNames(sections: Record<string, Map<string, Tree>>): Set<string> {
  const owners = new Map<string, string>();
  for (const [section, trees] of Object.entries(sections)) {
    for (const [name, { place }] of trees) {
      checkName(name, place);
      const owner = owners.get(name);
      if (owner) throw new InputError(`"${name}" is under both "${owner}" and "${section}". Rename one.`, place);
      owners.set(name, section);
    }
  }
  return new Set(owners.keys());
}

function keyedBy(known: readonly string[], trees: Map<string, Tree>, section: string, what: string): Map<string, Tree> {
  const keyed = new Map<string, Tree>();
  for (const [typed, tree] of trees) {
    const name = known.includes(typed) ? typed : spelledAs(typed, known);
    if (name === undefined) {
      const isSecond = /''|′′|″|\^2|²/.test(typed);
      const hint = isSecond ? ' Write a second-order equation as two first-order equations.' : suggest(typed, known);
      throw new InputError(`${quote(typed)} under "${section}" is not ${what}.${hint}`, tree.place);
    }
    if (keyed.has(name)) throw new InputError(`"${name}" is repeated under "${section}".`, tree.place);
    keyed.set(name, tree);
  }
  return keyed;
}

/** The brackets of the list may be left out. */
function readInfected(tree: Tree | undefined, states: readonly string[], layout: Layout): string[] {
  if (!tree || isBlank(tree)) return [];
  const named = (tree.kind === 'list' ? tree.items : [tree]).flatMap((item) =>
    (textOf(item, 'an entry of "infected"').match(/[^\s,[]+(?:\[[^[\]]*\])*|\[/g) ?? [])
      .flatMap((key) => namesCovered(key, layout, item.place))
      .map((name): [string, Tree] => [name, item]),
  );
  return [...keyedBy(states, new Map(named), 'infected', 'a state').keys()];
}
