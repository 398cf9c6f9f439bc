import type { EventDocument, InputDocument } from '../../model/document/sweep-document.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols, type SymbolFinder } from '../../model/symbols/model-symbols.ts';
import { renderFlow } from '../render.ts';
import { andMore, type Child, elementOf, html, note } from './dom.ts';
import { equationPieces } from './mathml.ts';

const MATHML = 'http://www.w3.org/1998/Math/MathML';
const [MOST_LINES, MOST_TIMES] = [60, 8];

/** The model's equations, typeset. */
export function modelPanel(study: Study): Child[] {
  const { find } = modelSymbols(study);
  const {
    description,
    source,
    equations = {},
    define = {},
    inputs = {},
    events = {},
    outputs = {},
    measures = {},
  } = study.document;
  return [
    html('h2', {}, 'Equations'),
    description !== undefined && html('p', {}, `${description}`),
    ...lines(find, equations, true),
    Object.keys(define).length > 0 && note('where'),
    ...lines(find, define),
    ...headed('Inputs', listed(inputs, describeInput)),
    ...headed(
      'Events',
      listed(events, (name, event) => describeEvent(find, name, event)),
    ),
    ...headed('Outputs', lines(find, outputs)),
    ...headed('Measures', lines(find, measures)),
    source !== undefined && note(`Source: ${source}`),
  ];
}

const headed = (title: string, children: Child[]): Child[] =>
  children.some(Boolean) ? [html('h3', {}, title), ...children] : [];

function listed<Item>(section: Record<string, Item>, show: (key: string, item: Item) => Child | Child[]): Child[] {
  const entries = Object.entries(section);
  return [
    ...entries.slice(0, MOST_LINES).flatMap(([key, item]) => show(key, item)),
    andMore(entries.length - MOST_LINES),
  ];
}

const named = (name: string, text: string): Child => html('p', {}, html('strong', {}, name), ` ${text}`);

function describeInput(name: string, { times = [], between }: InputDocument): Child {
  const span = times.length > 1 ? `${times.length} values from ${times[0]} to ${times.at(-1)}` : 'one value';
  return named(name, `has ${span}, ${between === 'step' ? 'each held until the next' : 'joined by lines'}.`);
}

function describeEvent(find: SymbolFinder, name: string, { at = [], every, until, when, set }: EventDocument): Child[] {
  const times = [at].flat();
  const first = times.slice(0, MOST_TIMES).join(', ') + (times.length > MOST_TIMES ? ', …' : '');
  const timing = Object.entries({ at: first, every, until, when }).flatMap(([word, value]) =>
    `${value ?? ''}` ? `${word} ${value}` : [],
  );
  return [named(name, timing.join(', ')), ...lines(find, set, false, '←')];
}

function lines(find: SymbolFinder, section: Record<string, unknown>, isRate = false, sign = '='): Child[] {
  return listed(section, (key, value) =>
    equationLine(find, key, typeof value === 'object' ? JSON.stringify(value) : `${value}`, isRate, sign),
  );
}

export function equationLine(find: SymbolFinder, key: string, expression: string, isRate = false, sign = '='): Child {
  try {
    const [left, ...terms] = equationPieces(key, expression, isRate, sign, find).map((piece) =>
      elementOf(piece, MATHML),
    );
    return html('div', { class: 'equation' }, left, html('div', {}, ...terms));
  } catch {
    // A measure's name need not be one that an expression could use.
    return html('div', { class: 'equation' }, html('code', {}, `${key}${isRate ? "'" : ''} ${sign} ${expression}`));
  }
}

/** A model that has no such diagram is still shown. */
export function flowPanel(study: Study, width: number): Child[] {
  const figure = orUndefined(() => renderFlow(study, { title: '' }, { width, density: 1, id: 'flow' }));
  return figure ? [html('h2', {}, 'Flow diagram'), elementOf(figure.root)] : [];
}
