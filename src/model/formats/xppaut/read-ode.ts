import type { Expr } from '../../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import type { MapTree, Tree } from '../../document/tree.ts';
import { fromPlain } from '../../document/tree.ts';
import { describePlace, InputError, type Place } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { suggest } from '../../suggest.ts';
import { type Declaration, NUMBER, readDeclarations } from './declarations.ts';
import { readGlobal } from './globals.ts';
import { readLines, type Warn } from './lines.ts';
import { meaningOf } from './meaning.ts';
import { inPresentStyle } from './old-style.ts';
import type { OpenFile, Points } from './tables.ts';
import { readPoints, tableAsInput } from './tables.ts';
import { translator } from './translate.ts';

const textTree = (text: string | number, place: Place): Tree => ({ kind: 'text', text: String(text), place });

/** An XPPAUT file as a sweep file, each entry with the line that it came from. */
export function readOde(text: string, file: string, open: OpenFile): { tree: MapTree; warnings: string[] } {
  const warnings = new Set<string>();
  const warn: Warn = (message, place) => warnings.add(`${describePlace(place)}: ${message}`);
  const declarations = readDeclarations(inPresentStyle(readLines(text, file, warn)), warn);
  const ofKind = (...kinds: Declaration['kind'][]): Declaration[] => declarations.filter((d) => kinds.includes(d.kind));
  const names = byName(ofKind('parameter', 'derived', 'state', 'fixed', 'function', 'table'));
  const inputs: [string, Tree][] = [];
  const calls = new Map<string, string>();
  const translate = translator(names, warn, (table, argument, place) => {
    const call = `${table.name}(${argument})`;
    if (!calls.has(call)) {
      // Each argument makes an input of its own.
      let { name } = table;
      const isTaken = (): boolean =>
        inputs.some(([used]) => used === name) || (names.get(name.toLowerCase()) ?? table) !== table;
      for (let count = 2; isTaken(); count++) name = `${table.name}_${count}`;
      const { input, formula } = tableAsInput(tables.get(table) as Points, argument, name, place, meaning);
      inputs.push([name, fromPlain(input, table.place)]);
      calls.set(call, formula);
    }
    return calls.get(call) as string;
  });
  const meaning = meaningOf(names, translate);
  const tables = new Map(ofKind('table').map((table) => [table, readPoints(table, translate, meaning, open)]));
  const top: Place = { file };
  const section = (entries: [string, Tree][]): MapTree => ({ kind: 'map', entries: new Map(entries), place: top });
  const formulas = (some: Declaration[]): MapTree =>
    section(some.map((d) => [d.name, textTree(translate(d), d.place)]));
  const stateNamed = (name: string, place: Place): string => {
    const found = names.get(name.toLowerCase());
    if (found?.kind === 'state') return found.name;
    throw new InputError(`${quote(name)} has no differential equation.${suggest(name, names.keys())}`, place);
  };

  const [states, options] = [ofKind('state'), ofKind('option')];
  if (states.length === 0) throw new InputError("there is no differential equation here, such as x'=-x.", top);
  const atZero = states.map((state) => ({ ...state, value: '0' }));
  const initial = ofKind('initial').map((given) => ({ ...given, name: stateNamed(given.name, given.place) }));
  const period = optionNumber(options, /^tor_per/) ?? 2 * Math.PI;
  const angles = options.filter(({ name }) => name.toLowerCase() === 'fold');
  const auxiliaries = ofKind('aux');
  const columns = measureNames(auxiliaries, names);
  const events = ofKind('global').map((global, at): [string, Tree] => {
    const event = readGlobal(global, names, translate, meaning, warn);
    for (const [table, { values }] of tables) warnOfStaleTable(table, values, Object.keys(event.set), warn);
    return [`global_${at + 1}`, fromPlain(event, global.place)];
  });
  const sections: [string, MapTree][] = [
    ['parameters', formulas(ofKind('parameter', 'derived'))],
    ['states', formulas([...atZero, ...initial])],
    ['define', formulas(ofKind('fixed'))],
    ['equations', formulas(states)],
    ['events', section(events)],
    ['periodic', section(angles.map(({ value, place }) => [stateNamed(value, place), textTree(period, place)]))],
    ['time', section(readTime(options, top, warn))],
    ['measures', section(auxiliaries.map((aux, at) => [columns[at], textTree(`final(${translate(aux)})`, aux.place)]))],
    // Last, since the formulas above add to them.
    ['inputs', section(inputs)],
  ];
  const title = file.replace(/^.*[\\/]|\.ode$/gi, '');
  const tree = section([['name', textTree(title, top)], ...sections.filter(([, { entries }]) => entries.size > 0)]);
  return { tree, warnings: [...warnings] };
}

function warnOfStaleTable({ name, place }: Declaration, values: Expr[], set: string[], warn: Warn): void {
  const moved = [...variablesOf(values)].find((used) => set.includes(used));
  if (moved) warn(`the table "${name}" follows "${moved}" when a global sets it. XPPAUT keeps the old table.`, place);
}

function byName(declarations: Declaration[]): Map<string, Declaration> {
  const names = new Map<string, Declaration>();
  for (const declaration of declarations) {
    const { name, place } = declaration;
    const first = names.get(name.toLowerCase());
    if (first) {
      const note = first.name === name ? '' : ` as "${first.name}", and XPPAUT ignores case`;
      throw new InputError(`"${name}" is repeated; it is first on line ${first.place.line}${note}.`, place);
    }
    if (name.toLowerCase() === 't')
      throw new InputError(`"${name}" is reserved for time, in both upper and lower case.`, place);
    names.set(name.toLowerCase(), declaration);
  }
  return names;
}

/** An aux may be called "P.E.", or share the name of a state or a parameter. A column may not. */
function measureNames(auxiliaries: Declaration[], names: ReadonlyMap<string, Declaration>): string[] {
  const taken = new Set(['t', 'not', 'status']);
  for (const { kind, name } of names.values()) if (kind !== 'fixed' && kind !== 'function') taken.add(name);
  return auxiliaries.map((aux) => {
    let name = (aux.name.match(/[\p{L}\p{Nd}_]+/gu) ?? ['aux']).join('_').replace(/^\p{Nd}/u, '_$&');
    while (taken.has(name)) name += '_aux';
    taken.add(name);
    return name;
  });
}

/** The last mention of an option wins. */
const option = (options: Declaration[], name: RegExp): Declaration | undefined =>
  options.findLast((candidate) => name.test(candidate.name.toLowerCase()));

function optionNumber(options: Declaration[], name: RegExp): number | undefined {
  const found = option(options, name);
  if (!found || NUMBER.test(found.value)) return found && Number(found.value);
  throw new InputError(`the option ${found.name} must be a plain number, not ${quote(found.value)}.`, found.place);
}

function readTime(options: Declaration[], top: Place, warn: Warn): [string, Tree][] {
  const entry = (key: string, name: RegExp, value: number): [string, Tree] => [
    key,
    textTree(value, option(options, name)?.place ?? top),
  ];
  const start = optionNumber(options, /^t0$/) ?? 0;
  const end = start + (optionNumber(options, /^total/) ?? 20);
  const step = optionNumber(options, /^dt$/) ?? 0.05;
  const discard = optionNumber(options, /^trans/) ?? start;
  if (step < 0)
    throw new InputError('episweep does not run backwards in time (dt < 0).', option(options, /^dt$/)?.place);
  const method = option(options, /^meth/);
  if (method && /^e/i.test(method.value)) {
    warn(
      "episweep uses RK4 where this file asks for Euler's method, so the results differ by Euler's error.",
      method.place,
    );
  }
  // To XPPAUT's adaptive methods dt is only the spacing of the output, and may be far too long for a fixed step.
  const isAdaptive = /^[gqsc582b]/i.test(method?.value ?? '');
  return [
    ...(start === 0 ? [] : [entry('start', /^t0$/, start)]),
    entry('end', /^total/, end),
    ...(isAdaptive ? [] : [entry('step', /^dt$/, step)]),
    ...(discard > start && discard < end ? [entry('discard', /^trans/, discard)] : []),
  ];
}
