import { compartmentFlows, type Flow } from '../../epidemic/compartment-flows.ts';
import { sumOf } from '../../epidemic/reproduction/new-infections.ts';
import { baseValues } from '../../model/bind.ts';
import { elementsOf } from '../../model/dimensions/expand-section.ts';
import { type Dimension, notALabel, type Position, positionOf } from '../../model/dimensions/layout.ts';
import { InputError } from '../../model/errors.ts';
import { formulaWriter } from '../../model/formulas/formula-writer.ts';
import { layOutText } from '../../model/formulas/layout.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols, type SymbolFinder } from '../../model/symbols/model-symbols.ts';
import { plainSymbol } from '../../model/symbols/symbol.ts';
import type { ChosenColors } from '../draw/chosen-colors.ts';
import { BLUE, tint, VERMILION } from '../draw/colors.ts';
import type { Compartment, FlowDiagram, Link } from '../draw/diagram.ts';
import { formulaText, symbolText } from '../draw/formula.ts';
import { labelText } from '../draw/label-text.ts';
import { DASHED } from '../draw/lines.ts';
import { FONT_SIZE, fitted, INK, joined, type Text, widthOf } from '../draw/text.ts';
import type { View } from '../view.ts';
import { flowGroups } from './flow-groups.ts';

/** With more states than this, an indexed model shows one group. */
const MOST_INDEXED = 12;
const [MOST_BOXES, MOST_ARROWS] = [40, 50];
const [LONG_RATE_WIDTH, MOST_RATE_WIDTH] = [200, 340];
/** A name that stands for terms left out. */
const ELLIPSIS = '__more';
const INDICES = 'ijklmn';

/** The compartments of a model, with an arrow for each flow. It needs no run. */
export function flowDiagram(study: Study, view: View, colors: ChosenColors): FlowDiagram {
  const { model } = study;
  if (model.states.length === 0) throw new InputError('there are no states to draw.', atOption('chart'));
  const elements = elementsByName(study);
  const group = groupShown(study, elements, view);
  const inGroup = model.states.filter((name) => isIn(group, elements.get(name)));
  const symbolOf = withIndices(modelSymbols(study).find, elements, group);
  const zeros = zeroEntries(study, elements);
  const flows = compartmentFlows(model, zeros);
  const shown = firstStates(inGroup, flows);
  const isShown = (state?: string): state is string => shown.has(state as string);
  const write = formulaWriter(model);
  function rateOf(some: readonly Flow[]): Text {
    const terms = some.flatMap((flow) => flow.terms);
    const written = write(sumOf(terms));
    const ends = (): string[] => [terms[0], terms[terms.length - 1]].map((term) => write(sumOf([term])) ?? ELLIPSIS);
    const [first, last] = written ? [] : ends();
    const notation = layOutText(
      written ?? (terms.length > 1 ? `${first} + ${ELLIPSIS} + ${last}` : ELLIPSIS),
      (name) => (name === ELLIPSIS ? plainSymbol('…') : symbolOf(name)),
    );
    const whole = formulaText(notation, Infinity);
    const isShort = widthOf(whole, FONT_SIZE.label) <= LONG_RATE_WIDTH;
    return fitted(isShort ? whole : formulaText(notation, 2), FONT_SIZE.label, MOST_RATE_WIDTH);
  }

  const routes = flows.flatMap((flow) => {
    const { cause, from = cause, to } = flow;
    return isShown(from) && isShown(to) ? { from, to, flow } : [];
  });
  const groups = flowGroups([...shown], routes);
  const placeOf = (name: string): number[] =>
    groups.flatMap(({ states }, row) => (states.includes(name) ? [row, states.indexOf(name)] : []));
  // Between two straight rows, an arrow from a box to the one that faces it crosses nothing.
  const areFacing = groups.length === 2 && groups.every(({ states, chain }) => states.length === chain.length);
  const drawn = routes.filter(({ from, to }) => {
    const [[row, place], [otherRow, otherPlace]] = [placeOf(from), placeOf(to)];
    return row === otherRow || (areFacing && place === otherPlace);
  });
  const links = drawn.map(
    ({ from, to, flow }): Link => ({ from, to, label: rateOf([flow]), isDashed: flow.cause !== undefined }),
  );
  const open = flows.filter((flow) => !drawn.some((route) => route.flow === flow));
  const [plain, infected] = colors.of(
    ['uninfected', 'infected'],
    [BLUE, VERMILION].map((color) => tint(color, 0.82)),
  );
  function linesAt(name: string, own: 'from' | 'to', other: 'from' | 'to'): Text[] {
    const some = open.filter((flow) => flow[own] === name);
    const [outside, exchanged] = [true, false].map((isOutside) => some.filter((flow) => !flow[other] === isOutside));
    const partner = exchanged.length === 1 && exchanged[0][other];
    const where = partner ? symbolText(symbolOf(partner)) : 'other states';
    return [
      ...(outside.length > 0 ? [rateOf(outside)] : []),
      ...(exchanged.length > 0 ? [joined([`${other} `, where, ': ', rateOf(exchanged)])] : []),
    ];
  }
  const boxOf = (name: string): Compartment => ({
    name,
    label: symbolText(symbolOf(name)),
    caption: labelText(study.about.get(name)?.label ?? ''),
    fill: colors.named(name) ?? (model.infected.includes(name) ? infected : plain),
    inflows: linesAt(name, 'to', 'from'),
    outflows: linesAt(name, 'from', 'to'),
  });
  const rows = groups.map(({ states, chain }) => ({ boxes: states.map(boxOf), chain }));

  const indices = group.map(({ dimension, at }, k) =>
    joined([`${dimension.name}: `, [{ text: INDICES[k], isSymbol: true }], ` = ${dimension.labels[at]}`]),
  );
  const events = model.events.map(({ name }) => name);
  const hidden = model.states.length - shown.size;
  return {
    rows,
    links,
    subtitle: joined(indices, ', '),
    legend: [
      ...(rows.some(({ boxes }) => boxes.some(({ fill }) => fill === infected))
        ? [{ label: 'infected', fill: { color: infected } }]
        : []),
      ...(links.some(({ isDashed }) => isDashed)
        ? [{ label: 'adds to a state, with no equal loss', stroke: { color: INK, width: 1.3, dash: DASHED } }]
        : []),
    ],
    notes: [
      hidden > 0 && `${hidden} of the ${model.states.length} states are not drawn.`,
      zeros.size > 0 && 'Terms with a matrix entry of 0 are not drawn.',
      events.length > 0 && `Events are not drawn: ${events.join(', ')}.`,
    ].filter((note) => note !== false),
  };
}

/** As many of the first states as have few enough arrows between them to read. */
function firstStates(states: readonly string[], flows: readonly Flow[]): Set<string> {
  const shown = new Set<string | undefined>(states.slice(0, MOST_BOXES));
  const arrows = (): number => flows.filter(({ cause, from = cause, to }) => shown.has(from) && shown.has(to)).length;
  while (arrows() > MOST_ARROWS) shown.delete(states[shown.size - 1]);
  return new Set(states.slice(0, shown.size));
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
