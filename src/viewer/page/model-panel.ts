import type { EventDocument, InputDocument, SweepDocument } from '../../model/document/sweep-document.ts';
import { andMore, type Child, elementOf, html, note } from './dom.ts';
import { equationPieces } from './mathml.ts';

const MATHML = 'http://www.w3.org/1998/Math/MathML';
const [MOST_LINES, MOST_TIMES] = [60, 8];

/** The model's equations, typeset. */
export function modelPanel(document: SweepDocument): Child[] {
  const {
    description,
    source,
    equations = {},
    define = {},
    inputs = {},
    events = {},
    outputs = {},
    measures = {},
  } = document;
  return [
    html('h2', {}, 'Model'),
    description !== undefined && html('p', {}, `${description}`),
    ...lines(equations, true),
    Object.keys(define).length > 0 && note('where'),
    ...lines(define, false),
    ...headed('Inputs', listed(inputs, describeInput)),
    ...headed('Events', listed(events, describeEvent)),
    ...headed('Outputs', lines(outputs, false)),
    ...headed('Measures', lines(measures, false)),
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

function describeEvent(name: string, { at = [], every, until, when, set }: EventDocument): Child[] {
  const times = [at].flat();
  const first = times.slice(0, MOST_TIMES).join(', ') + (times.length > MOST_TIMES ? ', …' : '');
  const timing = Object.entries({ at: first, every, until, when }).flatMap(([word, value]) =>
    `${value ?? ''}` ? `${word} ${value}` : [],
  );
  return [named(name, timing.join(', ')), ...lines(set, false, '←')];
}

function lines(section: Record<string, unknown>, isRate: boolean, sign = '='): Child[] {
  return listed(section, (key, value) => {
    const expression = typeof value === 'object' ? JSON.stringify(value) : `${value}`;
    try {
      const [left, ...terms] = equationPieces(key, expression, isRate, sign).map((piece) => elementOf(piece, MATHML));
      return html('div', { class: 'equation' }, left, html('div', {}, ...terms));
    } catch {
      // A measure's name need not be one that an expression could use.
      return html('div', { class: 'equation' }, html('code', {}, `${key}${isRate ? "'" : ''} ${sign} ${expression}`));
    }
  });
}
