import { quote } from '../../expression/tokenize.ts';
import { childNamed, childrenOf, refuse, textIn, type XmlElement } from './xml.ts';

export type Remark = (element: XmlElement, message: string) => void;

const REFERENCES = ['speciesReference'];
/** What each element of core SBML may hold, beside notes and annotations. */
const HOLDS = new Map<string, string[]>(
  Object.entries({
    sbml: ['model'],
    model: [
      ...['FunctionDefinitions', 'UnitDefinitions', 'CompartmentTypes', 'SpeciesTypes', 'Compartments', 'Species'],
      ...['Parameters', 'InitialAssignments', 'Rules', 'Constraints', 'Reactions', 'Events'],
    ].map((list) => `listOf${list}`),
    listOfSpecies: ['species'],
    listOfRules: ['assignmentRule', 'rateRule', 'algebraicRule'],
    listOfReactants: REFERENCES,
    listOfProducts: REFERENCES,
    listOfModifiers: ['modifierSpeciesReference'],
    unitDefinition: ['listOfUnits'],
    constraint: ['math', 'message'],
    reaction: ['listOfReactants', 'listOfProducts', 'listOfModifiers', 'kineticLaw'],
    speciesReference: ['stoichiometryMath'],
    kineticLaw: ['math', 'listOfParameters', 'listOfLocalParameters'],
    event: ['trigger', 'priority', 'delay', 'listOfEventAssignments'],
  }),
);
const FREE_FORM = ['notes', 'annotation', 'message', 'math'];

/** The items of one of an element's lists, such as its `Species`. */
export const listed = (element: XmlElement | undefined, list: string): XmlElement[] =>
  childrenOf(childNamed(element, `listOf${list}`)).filter(
    ({ name, namespace }) => namespace === element?.namespace && !FREE_FORM.includes(name),
  );

/** The formula that an element holds. From Level 3 Version 2 on it may have none. */
export function mathOf(element?: XmlElement): XmlElement | undefined {
  const [formula, extra] = childrenOf(childNamed(element, 'math'));
  return extra ? refuse(extra, '<math> holds more than one formula.') : formula;
}

export const required = (element: XmlElement, attribute: string): string =>
  element.attributes.get(attribute) || refuse(element, `<${element.name}> has no "${attribute}".`);

export function isSet(element: XmlElement, attribute: string, usual = false): boolean {
  const text = element.attributes.get(attribute) ?? String(usual);
  if (!/^(true|false|1|0)$/.test(text)) refuse(element, `"${attribute}" must be true or false, not ${quote(text)}.`);
  return text === 'true' || text === '1';
}

export function numberIn(element: XmlElement, text: string): number {
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$|^nan$/i.test(text)) return Number(text);
  if (/^[-+]?inf$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return refuse(element, `${quote(text)} is not a number.`);
}

export function numberOf(element: XmlElement, attribute: string): number | undefined {
  const text = element.attributes.get(attribute);
  return text === undefined ? undefined : numberIn(element, text);
}

/** The `model` element, once all that cannot be run has been refused. */
export function modelIn(root: XmlElement, warn: Remark): XmlElement {
  if (root.name !== 'sbml') refuse(root, `this is not SBML: it starts with ${quote(`<${root.name}>`)}, not "<sbml>".`);
  const level = required(root, 'level');
  if (level !== '2' && level !== '3') refuse(root, `SBML Level ${quote(level)} is not supported, only Levels 2 and 3.`);
  for (const attribute of root.attributes.keys()) {
    if (!attribute.endsWith(':required')) continue;
    const [prefix] = attribute.split(':');
    const name = /version\d+\/(\w+)\/version/.exec(root.attributes.get(`xmlns:${prefix}`) ?? '')?.[1] ?? prefix;
    if (isSet(root, attribute)) refuse(root, `the required package ${quote(name)} is not supported, only core SBML.`);
    if (!/^(layout|render|groups)/.test(name)) warn(root, `what the package ${quote(name)} adds is left out.`);
  }
  check(root, warn);
  return childNamed(root, 'model') ?? refuse(root, 'there is no <model> here.');
}

/** Some editors give every event a delay of 0. */
const isZero = (formula?: XmlElement): boolean =>
  !formula || (formula.name === 'cn' && /^0(\.0*)?$/.test(textIn(formula)));

function check(element: XmlElement, warn: Remark): void {
  const { name, attributes } = element;
  const id = quote(attributes.get('id') ?? '');
  if (name === 'algebraicRule') refuse(element, 'algebraic rules are not supported. Solve this one for a variable.');
  if (name === 'delay' && !isZero(mathOf(element)))
    refuse(element, 'delayed events are not supported, and this is a delay.');
  if (name === 'reaction' && isSet(element, 'fast'))
    refuse(element, `fast reactions are not supported, and ${id} is one.`);
  if (name === 'constraint') warn(element, 'this constraint is not checked.');
  const item = /^listOf(.)(.*)s$/.exec(name);
  const allowed = HOLDS.get(name) ?? [item ? item[1].toLowerCase() + item[2] : 'math'];
  const seen = new Set<string>();
  for (const child of childrenOf(element)) {
    const isOfPackage = child.namespace !== element.namespace && !allowed.includes(child.name);
    if (isOfPackage || child.name === 'notes' || child.name === 'annotation') continue;
    if (!allowed.includes(child.name)) refuse(child, `${quote(`<${child.name}>`)} has no meaning inside <${name}>.`);
    if (!name.startsWith('listOf') && seen.has(child.name)) refuse(child, `<${child.name}> is repeated.`);
    seen.add(child.name);
    if (FREE_FORM.includes(child.name)) continue;
    if (child.namespace !== element.namespace) refuse(child, `<${child.name}> is not in the namespace of <${name}>.`);
    check(child, warn);
  }
}
