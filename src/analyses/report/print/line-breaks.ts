import type { Notation } from '../../../model/formulas/layout.ts';
import type { Equation } from '../content/blocks.ts';
import { boxOf, joined, operatorOf, type Sign, sequenceOf } from './latex-formula.ts';
import type { MathBox } from './latex-symbol.ts';

/** In ems: an A4 page with margins of 25 mm, at 10 points. */
export const PAGE_WIDTH = 45;
/** In lines. A taller formula is written out from left to right. */
const TALLEST = 16;
/** Longer left sides are not lined up. */
const WIDEST_LEFT = 14;
/** Of an equals sign, and of the indent of a line that continues another. */
const [SIGN_WIDTH, INDENT] = [1.6, 2.6];

/** Makes what cannot be broken fit into `room`. */
export type Shrink = (latex: string, room: number) => string;

type Piece = MathBox & Pick<Sign, 'atBreak'>;

/** Breaks a formula at its loosest operators, until each piece fits into `room`. */
function piecesOf(part: Notation, room: number): Piece[] {
  const box = boxOf(part);
  const sequence = box.width <= room && box.height <= TALLEST ? [] : sequenceOf(part, true);
  if (sequence.length === 0) return [box];
  const pieces: Piece[] = [];
  let waiting: Sign[] = [];
  for (const item of sequence) {
    if ('kind' in item) {
      const [first, ...others] = piecesOf(item, room);
      pieces.push({ ...joined([...waiting, first]), atBreak: waiting[0]?.atBreak }, ...others);
      waiting = [];
    } else if (item.opens) waiting.push(item);
    else pieces.push({ ...pieces[pieces.length - 1], ...joined([pieces.pop() as Piece, item]) });
  }
  return pieces;
}

/** A formula as lines of at most `room` ems. */
function linesOf(part: Notation, room: number, shrink: Shrink): string[] {
  if (boxOf(part).width <= room && boxOf(part).height <= TALLEST) return [boxOf(part).latex];
  const lines: MathBox[] = [];
  // An operator or a bracket may still be added to a piece.
  for (const piece of piecesOf(part, Math.max(room - SIGN_WIDTH, 0.6 * room))) {
    const last = lines.at(-1);
    if (last && last.width + piece.width <= room) lines[lines.length - 1] = joined([last, piece]);
    else lines.push(piece.atBreak ? { ...piece, latex: piece.atBreak + piece.latex, width: piece.width + 0.8 } : piece);
  }
  return lines.map(({ latex, width }) => (width > room ? shrink(latex, room) : latex).trim());
}

/** For a place in a line of text. A wide one comes in several parts. */
export function inlineFormula(part: Notation, room: number, shrink: Shrink): string {
  const style = boxOf(part).height >= 2 ? '\\displaystyle ' : '';
  return linesOf(part, room, shrink)
    .map((line, i) => `$${style}${i > 0 ? '{}' : ''}${line}$`)
    .join(' ');
}

/** The bodies of one or more displays, with `&` where their lines are to be aligned. Each ends past `longest` characters. */
export function alignedEquations(rows: readonly Equation[], shrink: Shrink, longest: number): string[] {
  const leftWidth = rows.reduce((most, { left }) => Math.max(most, boxOf(left).width), 0);
  const lines = rows.flatMap(({ left, sign = '=', right }) => {
    const isAligned = leftWidth <= WIDEST_LEFT;
    const [first, ...others] = isAligned
      ? linesOf(right, PAGE_WIDTH - leftWidth - SIGN_WIDTH - INDENT, shrink)
      : linesOf({ kind: 'row', first: left, rest: [{ operator: sign, operand: right }] }, PAGE_WIDTH - INDENT, shrink);
    const start = isAligned ? `${boxOf(left).latex} &${operatorOf(sign)} ` : '&';
    return [start + first, ...others.map((line) => `&\\qquad {}${line}`)];
  });
  const displays: string[] = [];
  for (const line of lines) {
    const hasRoom = displays.length > 0 && displays[displays.length - 1].length < longest;
    displays.push(hasRoom ? `${displays.pop()} \\\\\n${line}` : line);
  }
  return displays;
}
