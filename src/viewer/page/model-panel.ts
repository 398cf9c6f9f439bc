import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { andMore, type Child, elementOf, html, note } from './dom.ts';
import { equationPieces } from './mathml.ts';

const MATHML = 'http://www.w3.org/1998/Math/MathML';
const MOST_LINES = 60;

/** The model's equations, typeset. */
export function modelPanel(document: SweepDocument): Child[] {
  const { description, source, equations = {}, define = {}, measures = {} } = document;
  return [
    html('h2', {}, 'Model'),
    description !== undefined && html('p', {}, `${description}`),
    ...lines(equations, true),
    Object.keys(define).length > 0 && note('where'),
    ...lines(define, false),
    Object.keys(measures).length > 0 && html('h3', {}, 'Measures'),
    ...lines(measures, false),
    source !== undefined && note(`Source: ${source}`),
  ];
}

function lines(section: Record<string, unknown>, isRate: boolean): Child[] {
  const entries = Object.entries(section);
  const shown = entries.slice(0, MOST_LINES).map(([key, expression]) => {
    try {
      const [left, ...terms] = equationPieces(key, `${expression}`, isRate).map((piece) => elementOf(piece, MATHML));
      return html('div', { class: 'equation' }, left, html('div', {}, ...terms));
    } catch {
      // A measure's name need not be one that an expression could use.
      return html('div', { class: 'equation' }, html('code', {}, `${key}${isRate ? "'" : ''} = ${expression}`));
    }
  });
  return [...shown, andMore(entries.length - MOST_LINES)];
}
