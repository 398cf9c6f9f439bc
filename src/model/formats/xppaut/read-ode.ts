import type { MapTree, Tree } from '../../document/tree.ts';
import { describePlace, InputError, type Place } from '../../errors.ts';
import { quote } from '../../expression/tokenize.ts';
import { suggest } from '../../suggest.ts';
import { type Declaration, NUMBER, readDeclarations } from './declarations.ts';
import { readLines, type Warn } from './lines.ts';
import { translator } from './translate.ts';

const textTree = (text: string | number, place: Place): Tree => ({ kind: 'text', text: String(text), place });

/** An XPPAUT file as a sweep file, each entry with the line that it came from. */
export function readOde(text: string, file: string): { tree: MapTree; warnings: string[] } {
  const warnings = new Set<string>();
  const warn: Warn = (message, place) => warnings.add(`${describePlace(place)}: ${message}`);
  const declarations = readDeclarations(readLines(text, file, warn), warn);
  const ofKind = (...kinds: Declaration['kind'][]): Declaration[] => declarations.filter((d) => kinds.includes(d.kind));
  const names = byName(ofKind('parameter', 'derived', 'state', 'fixed', 'function'));
  const translate = translator(names, warn);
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
  const sections: [string, MapTree][] = [
    ['parameters', formulas(ofKind('parameter', 'derived'))],
    ['states', formulas([...atZero, ...initial])],
    ['define', formulas(ofKind('fixed'))],
    ['equations', formulas(states)],
    ['periodic', section(angles.map(({ value, place }) => [stateNamed(value, place), textTree(period, place)]))],
    ['time', section(readTime(options, top, warn))],
    ['measures', section(auxiliaries.map((aux, at) => [columns[at], textTree(`final(${translate(aux)})`, aux.place)]))],
  ];
  const title = file.replace(/^.*[\\/]|\.ode$/gi, '');
  const tree = section([['name', textTree(title, top)], ...sections.filter(([, { entries }]) => entries.size > 0)]);
  return { tree, warnings: [...warnings] };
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
    if (name.toLowerCase() === 't') throw new InputError(`"${name}" is kept for time, in either case.`, place);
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
