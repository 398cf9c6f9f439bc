import {
  asCondition,
  asNumber,
  constant,
  type Expr,
  FALSE,
  select,
  TIME,
  TRUE,
} from '../../../../kernels/expression/graph.ts';
import { fold } from '../../../../kernels/expression/traverse.ts';
import { formatExpression } from '../../expression/format.ts';
import { type BuiltIn, FUNCTIONS } from '../../expression/functions.ts';
import { quote } from '../../expression/tokenize.ts';
import { MAX_ARGUMENTS, MAX_EXPRESSION_LENGTH, MAX_TERMS, MAX_XML_DEPTH } from '../../limits.ts';
import { listed, mathOf, numberIn, required } from './components.ts';
import { operatorsOf } from './operators.ts';
import { childNamed, childrenOf, refuse, textIn, type XmlElement } from './xml.ts';

/** Names that hide the model's own: local parameters, or the arguments of a function. */
export type Hiding = ReadonlyMap<string, Expr>;

export interface Formulas {
  /** With the model's functions written out. */
  read(formula: XmlElement, hiding?: Hiding): Expr;
  /** As a sweep file has it. */
  write(expr: Expr, source: XmlElement): string;
}

const CONSTANTS = new Map([
  ['true', TRUE],
  ['false', FALSE],
  ['pi', constant(Math.PI)],
  ['exponentiale', constant(Math.E)],
  ['infinity', constant(Infinity)],
  ['notanumber', constant(Number.NaN)],
]);
/** The value that Level 3 fixes, which is older than the SI's. */
const AVOGADRO = 6.02214179e23;
const TOO_LONG = 'this formula is too long once its functions are written out.';

const symbolOf = (element: XmlElement): string | undefined =>
  element.name === 'csymbol' ? required(element, 'definitionURL').split('/').pop() : undefined;

const unwrapped = (element: XmlElement): XmlElement =>
  element.name === 'semantics'
    ? unwrapped(childrenOf(element)[0] ?? refuse(element, '<semantics> is empty.'))
    : element;

export function formulasOf(
  model: XmlElement,
  lookUp: (id: string, source: XmlElement) => Expr,
  rateOf: (quantity: Expr, source: XmlElement) => Expr,
): Formulas {
  const functions = new Map(listed(model, 'FunctionDefinitions').map((one) => [required(one, 'id'), one]));
  /** Calls that the graph holds as several operations, and that should still read as one. */
  const calls = new Map<Expr, string>();
  let [terms, depth, current] = [0, 0, model];

  function write(expr: Expr, source: XmlElement): string {
    const [length] = fold<number>([expr], (node, args) => args.reduce((a, b) => a + b, calls.get(node)?.length ?? 1));
    if (length > MAX_EXPRESSION_LENGTH) refuse(source, TOO_LONG);
    return formatExpression(expr, { names: calls, isSubjectFirst: true });
  }

  const operators = operatorsOf((name, ...args) => {
    const value = (FUNCTIONS.get(name) as BuiltIn).build(args);
    const isExpanded = value.op !== name && !args.includes(value);
    if (isExpanded) calls.set(value, `${name}(${args.map((arg) => write(arg, current)).join(', ')})`);
    return value;
  });

  function translate(element: XmlElement, hiding: Hiding): Expr {
    if (++terms > MAX_TERMS) refuse(current, TOO_LONG);
    if (++depth > MAX_XML_DEPTH) refuse(current, 'functions call one another without end.');
    const value = meaningOf(unwrapped(element), hiding);
    depth--;
    return value;
  }

  function meaningOf(element: XmlElement, hiding: Hiding): Expr {
    const { name } = element;
    if (name === 'cn') return constant(numberAt(element));
    if (name === 'ci') return hiding.get(textIn(element)) ?? lookUp(textIn(element), element);
    if (name === 'apply') return applied(element, hiding);
    if (name === 'piecewise') return piecewise(element, hiding);
    if (symbolOf(element) === 'time') return TIME;
    if (symbolOf(element) === 'avogadro') return constant(AVOGADRO);
    return CONSTANTS.get(name) ?? refuse(element, `${quote(symbolOf(element) ?? name)} is not a value in core SBML.`);
  }

  function piecewise(element: XmlElement, hiding: Hiding): Expr {
    const pieces = childrenOf(element).toSorted((a, b) => Number(b.name === 'piece') - Number(a.name === 'piece'));
    return pieces.reduceRight((otherwise, piece) => {
      const parts = childrenOf(piece).map((part) => translate(part, hiding));
      if (piece.name === 'otherwise' && parts.length === 1) return asNumber(parts[0]);
      if (piece.name !== 'piece' || parts.length !== 2)
        refuse(piece, 'a <piece> takes a value and a condition, and <otherwise> a value.');
      return select(asCondition(parts[1]), asNumber(parts[0]), otherwise);
    }, constant(Number.NaN));
  }

  function applied(element: XmlElement, hiding: Hiding): Expr {
    const [head = refuse(element, '<apply> is empty.'), ...rest] = childrenOf(element);
    const name = symbolOf(head) ?? (head.name === 'ci' ? textIn(head) : head.name);
    if (symbolOf(head) === 'delay')
      refuse(head, 'delays are not supported: delay() makes this a delay differential equation.');
    const qualifier = rest.find((part) => part.name === (name === 'root' ? 'degree' : name === 'log' && 'logbase'));
    const args = [...rest.filter((part) => part !== qualifier), ...childrenOf(qualifier)].map((part) =>
      translate(part, hiding),
    );
    const operator: BuiltIn | undefined =
      head.name === 'ci' ? defined(name, head) : name === 'rateOf' ? rateAt(head) : operators.get(name);
    if (!operator) return refuse(head, `${quote(name)} is not a function of core SBML or of this model.`);
    const [fewest, most] = operator.arity;
    if (args.length < fewest || args.length > Math.min(most, MAX_ARGUMENTS))
      refuse(element, `${quote(name)} cannot take ${args.length} arguments.`);
    return operator.build(args);
  }

  const rateAt = (source: XmlElement): BuiltIn => ({ arity: [1, 1], build: ([quantity]) => rateOf(quantity, source) });

  function defined(id: string, source: XmlElement): BuiltIn | undefined {
    if (!functions.has(id)) return undefined;
    // Before Level 3 Version 2, programs wrote rateOf as a function with no value and this annotation.
    const meaning = childNamed(childNamed(functions.get(id), 'annotation'), 'symbols')?.attributes.get('definition');
    if (meaning?.endsWith('/wiki/Derivative')) return rateAt(source);
    const lambda = unwrapped(mathOf(functions.get(id)) ?? refuse(source, `the function ${quote(id)} has no formula.`));
    const parts = childrenOf(lambda);
    const body = parts.pop();
    if (lambda.name !== 'lambda' || !body) return refuse(lambda, `the function ${quote(id)} needs a <lambda>.`);
    const names = parts.map((part) =>
      textIn(childNamed(part, 'ci') ?? refuse(part, 'this should be a <bvar> with a name.')),
    );
    return {
      arity: [names.length, names.length],
      build: (args) => translate(body, new Map(names.map((name, i) => [name, args[i]]))),
    };
  }

  return {
    read(formula, hiding = new Map()) {
      current = formula;
      return translate(formula, hiding);
    },
    write,
  };
}

function numberAt(element: XmlElement): number {
  const [type, text] = [element.attributes.get('type'), textIn(element)];
  if ((element.attributes.get('base') ?? '10') !== '10') refuse(element, 'numbers must be in base 10.');
  if (type !== 'e-notation' && type !== 'rational') return numberIn(element, text);
  const parts = text.split(' ').map((part) => numberIn(element, part));
  if (parts.length !== 2) refuse(element, `a number of the type ${type} has two parts, with <sep/> between.`);
  if (type === 'rational') return parts[0] / parts[1];
  // Through text, so that it is rounded once.
  const [digits, power] = parts[0].toExponential().split('e');
  return numberIn(element, `${digits}e${Number(power) + parts[1]}`);
}
