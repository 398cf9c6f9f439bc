import { type Expr, mul } from '../../../kernels/expression/graph.ts';
import { compartmentFlows, type Flow } from '../../epidemic/compartment-flows.ts';
import type { Term } from '../../epidemic/reproduction/terms.ts';
import { baseValues } from '../../model/bind.ts';
import { elementsOf } from '../../model/dimensions/expand-section.ts';
import { type Dimension, notALabel, type Position, positionOf } from '../../model/dimensions/layout.ts';
import { InputError } from '../../model/errors.ts';
import { formatExpression } from '../../model/expression/format.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols, type SymbolFinder } from '../../model/symbols/model-symbols.ts';
import { BLUE, tint, VERMILION } from '../draw/colors.ts';
import type { Compartment, FlowDiagram, Link } from '../draw/diagram.ts';
import { formulaText, symbolText } from '../draw/formula.ts';
import { DASHED } from '../draw/lines.ts';
import { FONT_SIZE, fitted, INK, joined, type Text } from '../draw/text.ts';
import type { View } from '../view.ts';

/** Past the first, an indexed model shows one group. Past the second, any model shows only its first states. */
const [MOST_INDEXED, MOST_BOXES] = [12, 40];
const [MOST_ADDED, MOST_RATE_WIDTH] = [4, 300];
const INDICES = 'ijklmn';

/** The compartments of a model, with an arrow for each flow. It needs no run. */
export function flowDiagram(study: Study, view: View): FlowDiagram {
  const { model } = study;
  if (model.states.length === 0) throw new InputError('there are no states to draw.', atOption('chart'));
  const elements = elementsByName(study);
  const group = groupShown(study, elements, view);
  const inGroup = model.states.filter((name) => isIn(group, elements.get(name)));
  const shown = new Set(inGroup.slice(0, MOST_BOXES));
  const symbolOf = withIndices(modelSymbols(study).find, elements, group);
  const zeros = zeroEntries(study, elements);
  const flows = compartmentFlows(model, zeros);
  const isShown = (state?: string): state is string => shown.has(state as string);
  const rateOf = (some: readonly Flow[]): Text =>
    fitted(formulaText(sumText(some.flatMap(({ terms }) => terms)), symbolOf), FONT_SIZE.label, MOST_RATE_WIDTH);

  const links = flows.flatMap((flow): Link[] => {
    const { cause, from = cause, to } = flow;
    return isShown(from) && isShown(to) ? [{ from, to, label: rateOf([flow]), isDashed: cause !== undefined }] : [];
  });
  const [plain, infected] = [BLUE, VERMILION].map((color) => tint(color, 0.82));
  const boxes = [...shown].map((name): Compartment => {
    const open = (own: 'from' | 'to', other: 'from' | 'to'): Text[] => {
      const some = flows.filter((flow) => flow[own] === name && !isShown(flow[other]));
      const outside = some.filter((flow) => flow[other] === undefined && !isShown(flow.cause));
      const exchanged = some.filter((flow) => flow[other] !== undefined);
      return [
        ...(outside.length > 0 ? [rateOf(outside)] : []),
        ...(exchanged.length > 0 ? [joined([`${other} others:`, rateOf(exchanged)], ' ')] : []),
      ];
    };
    return {
      name,
      label: symbolText(symbolOf(name)),
      caption: study.about.get(name)?.label,
      fill: model.infected.includes(name) ? infected : plain,
      inflows: open('to', 'from'),
      outflows: open('from', 'to'),
    };
  });

  const indices = group.map(({ dimension, at }, k) =>
    joined([`${dimension.name} `, [{ text: INDICES[k], isSymbol: true }], ` = ${dimension.labels[at]}`]),
  );
  const events = model.events.map(({ name }) => name);
  const hidden = model.states.length - shown.size;
  return {
    boxes,
    links,
    subtitle: joined(indices, ', '),
    legend: [
      ...(model.infected.some(isShown) ? [{ label: 'infected', fill: { color: infected } }] : []),
      ...(links.some(({ isDashed }) => isDashed)
        ? [{ label: 'adds to a state, with no equal loss', stroke: { color: INK, width: 1.3, dash: DASHED } }]
        : []),
    ],
    notes: [
      hidden > 0 && `"Others" are the ${hidden} states that are not drawn.`,
      zeros.size > 0 && 'Terms with a matrix entry of 0 are not drawn.',
      events.length > 0 && `Events are not drawn: ${events.join(', ')}.`,
    ].filter((note) => note !== false),
  };
}

type Elements = ReadonlyMap<string, readonly Position[]>;

function elementsByName({ model: { layout }, place }: Study): Elements {
  const families = [...(layout?.shapes.keys() ?? [])];
  const elements = families.flatMap((family) =>
    layout ? elementsOf(new Map([[family, { kind: 'text', text: '', place }]]), layout) : [],
  );
  return new Map(elements.map(({ name, positions }) => [name, positions]));
}

const isIn = (group: readonly Position[], positions: readonly Position[] = []): boolean =>
  positions.every(({ dimension, at }) => group.every((one) => one.dimension !== dimension || one.at === at));

/** The labels that the view asks for, then the first of each dimension, from the largest, until few states are left. */
function groupShown({ model }: Study, elements: Elements, view: View): Position[] {
  const used = new Set(model.states.flatMap((name) => elements.get(name)?.map(({ dimension }) => dimension) ?? []));
  const dimensions = [...used].sort((a, b) => b.labels.length - a.labels.length);
  const group = Object.entries(view.at ?? {}).map(([name, label]) => {
    const dimension = dimensions.find((one) => one.name === name);
    const names = dimensions.map((one) => one.name).join(', ');
    const hint = names ? `Choose from: ${names}.` : `Leave ${flag('at')} out.`;
    if (!dimension) throw new InputError(`"${name}" is not a dimension of the states. ${hint}`, atOption('at'));
    const position = positionOf(`${label}`, dimension);
    if (!position) throw notALabel(`${label}`, dimension, atOption('at'));
    return position;
  });
  const isFree = (dimension: Dimension): boolean => group.every((one) => one.dimension !== dimension);
  for (const dimension of dimensions.filter(isFree))
    if (model.states.filter((name) => isIn(group, elements.get(name))).length > MOST_INDEXED)
      group.push({ dimension, at: 0 });
  return group.slice(0, INDICES.length);
}

/** The labels of the group on view are written as indices, which are shorter. */
function withIndices(symbolOf: SymbolFinder, elements: Elements, group: readonly Position[]): SymbolFinder {
  return (name) => {
    const [symbol, positions = []] = [symbolOf(name), elements.get(name)];
    const labels = positions.map(({ dimension, at }) => dimension.labels[at]);
    if (labels.length === 0 || !symbol.subscript.endsWith(labels.join())) return symbol;
    const indices = positions.map(
      ({ dimension, at }, k) =>
        INDICES[group.findIndex((one) => one.dimension === dimension && one.at === at)] ?? labels[k],
    );
    return { ...symbol, subscript: symbol.subscript.slice(0, -labels.join().length) + indices.join() };
  };
}

/** In a matrix of travel or contacts, a zero means that there is no such route. */
function zeroEntries({ model, axes, cases }: Study, elements: Elements): Set<string> {
  const values = baseValues(model);
  const varied = new Set([...axes, ...(cases?.axes ?? [])].map(({ name }) => name));
  const isZero = (name: string): boolean =>
    model.parameters.get(name)?.op === 'constant' && values.get(name) === 0 && !varied.has(name);
  return new Set([...elements].flatMap(([name, positions]) => (positions.length > 1 && isZero(name) ? name : [])));
}

/** A sum with its common factors taken out, as in `(gamma + mu)*I`. Of a long one, the middle is left out. */
function sumText(terms: readonly Term[]): string {
  const rests = terms.map(({ sign, above, below }) => ({ sign, above: [...above], below: [...below] }));
  const takeCommon = (side: 'above' | 'below'): Expr[] =>
    terms[0][side].filter((factor) => {
      const isCommon = rests.every((rest) => rest[side].includes(factor));
      if (isCommon) for (const rest of rests) rest[side].splice(rest[side].indexOf(factor), 1);
      return isCommon;
    });
  const textOf = (factors: Expr[]): string => formatExpression(mul(...factors), { digits: 4 });
  const grouped = (factors: Expr[], isAlone: boolean): string =>
    factors.length === 1 && !isAlone && /^(add|sub)$/.test(factors[0].op) ? `(${textOf(factors)})` : textOf(factors);
  const over = (below: Expr[]): string =>
    below.length === 0 ? '' : below.length > 1 ? `/(${textOf(below)})` : `/${grouped(below, false)}`;
  const [above, below] = terms.length > 1 ? [takeCommon('above'), takeCommon('below')] : [[], []];
  const parts = rests.map(
    (rest) =>
      `${rest.sign < 0 ? '-' : '+'} ${grouped(rest.above, rest.below.length === 0 && rest.sign > 0)}${over(rest.below)}`,
  );
  const sum = (parts.length > MOST_ADDED ? [parts[0], '+ …', parts.at(-1)] : parts).join(' ').replace(/^\+ /, '');
  if (above.length + below.length === 0) return sum;
  // What the first term begins with stays in front.
  const front = above.filter((factor, i) => terms[0].above[i] === factor && rests[0].above.length > 0);
  const factors = [front, [], above.slice(front.length)].flatMap((some, i) =>
    i === 1 ? `(${sum})` : some.length > 0 ? grouped(some, false) : [],
  );
  return factors.join('*') + over(below);
}
