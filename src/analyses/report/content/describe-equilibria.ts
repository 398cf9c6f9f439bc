import { HIGHEST_DEGREE } from '../../../dynamics/equilibria/routh-hurwitz.ts';
import { type Notation, rowOf, symbolNotation } from '../../../model/formulas/layout.ts';
import { type MathSymbol, plainSymbol } from '../../../model/symbols/symbol.ts';
import type { Analysis, EquilibriumReport } from '../analyze-study.ts';
import {
  formulaOf,
  listed,
  matrix,
  namesOf,
  numeral,
  paragraph,
  phrase,
  type ReportBlock,
  type SymbolTable,
  table,
  valuesOf,
} from './blocks.ts';

const IMAGINARY_UNIT = symbolNotation('i');
/** Each is the first of its letters that the model does not use. */
const LETTERS = new Map(Object.entries({ λ: 'λzsζ', a: 'abcqp', H: 'HΔDQ' }));

export function describeEquilibria(analysis: Analysis, symbols: SymbolTable): ReportBlock {
  const { states, accumulating, conserved, jacobian, equilibria, equilibria_reason, search } = analysis;
  const blocks: ReportBlock[] = [];
  const section: ReportBlock = { kind: 'section', title: 'Equilibria', blocks };
  if (accumulating.length > 0) {
    const verbs =
      accumulating.length > 1
        ? 'accumulate and feed nothing back, so they are'
        : 'accumulates and feeds nothing back, so it is';
    blocks.push(paragraph`${namesOf(accumulating, symbols)} only ${verbs} left out of equilibria and stability.`);
  }
  for (const { total, value } of conserved) {
    const held = phrase`${formulaOf(total, symbols)} is conserved, and held at its initial value ${numeral(value, 8)}.`;
    blocks.push(paragraph`${held} The zero eigenvalue that it adds is left out.`);
  }
  if (equilibria_reason) {
    blocks.push(paragraph`None: ${equilibria_reason}.`);
    return section;
  }
  const which = analysis.next_generation ? ' with no negative state' : '';
  const found = `A search from ${search.starts} random starts (seed ${search.seed}) found these${which}.`;
  blocks.push(paragraph`${found} It cannot prove that there are no others.`);
  const formulas = matrix('J', jacobian, states, symbols);
  if (formulas.length > 0) blocks.push(paragraph`The Jacobian, in the order ${namesOf(states, symbols)}:`, ...formulas);
  for (const [i, equilibrium] of equilibria.entries()) {
    const title = `${i + 1}. ${equilibrium.kind === 'other' ? '' : `${equilibrium.kind}: `}${stabilityOf(equilibrium)}`;
    blocks.push({ kind: 'section', title, blocks: describeEquilibrium(equilibrium, states, symbols) });
  }
  return section;
}

function stabilityOf({ stability, type, family, eigenvalues }: EquilibriumReport): string {
  if (type === 'undefined') return 'stability unknown, as the rates have no derivative there';
  if (stability !== 'non-hyperbolic') return `${stability} ${type}`;
  const unstable = eigenvalues.some(([re]) => re > 0) ? ', with an unstable direction' : '';
  return `non-hyperbolic (${family ? 'one of a family' : type}${unstable})`;
}

function describeEquilibrium(equilibrium: EquilibriumReport, states: string[], symbols: SymbolTable): ReportBlock[] {
  const { state, family, jacobian, eigenvalues } = equilibrium;
  const values = states.map((name): [string, number] => [name, state[name]]);
  const blocks = [paragraph`${valuesOf(values, symbols)}`];
  if (family) {
    const shape = family.dimension > 1 ? `${family.dimension}-dimensional family` : family.flat ? 'line' : 'curve';
    const where = phrase`a ${shape} of equilibria, with other values of ${namesOf(family.varying, symbols)}`;
    blocks.push(paragraph`It lies on ${where}. All of them are non-hyperbolic.`);
  }
  if (states.length <= HIGHEST_DEGREE) blocks.push(...matrix('J', jacobian, states, symbols));
  const roots = eigenvalues
    .filter(([, im]) => im >= 0)
    .map(([re, im]) =>
      im > 0
        ? rowOf('±', numeral(re), { kind: 'product', factors: [numeral(im), IMAGINARY_UNIT], separator: '' })
        : numeral(re),
    );
  if (roots.length > 0) blocks.push(paragraph`Eigenvalues: ${listed(roots)}`);
  return [...blocks, ...describePolynomial(equilibrium, symbols)];
}

function describePolynomial(
  { characteristic_polynomial, routh_hurwitz }: EquilibriumReport,
  symbols: SymbolTable,
): ReportBlock[] {
  if (!characteristic_polynomial || !routh_hurwitz?.length) return [];
  const find = (name: string): MathSymbol => {
    const subscripts = name.length > 1 ? routh_hurwitz.map((_, k) => `${k + 1}`) : [''];
    const isFree = (letter: string): boolean =>
      !subscripts.some((k) => symbols.isTaken(plainSymbol(letter, 'italic', k)));
    const letter = [...(LETTERS.get(name[0]) as string)].find(isFree);
    return plainSymbol(letter ?? name[0], letter ? 'italic' : 'bold', name.slice(1));
  };
  const own = (text: string): Notation => formulaOf(text, { find });
  const terms = characteristic_polynomial.flatMap((coefficient, i) => {
    const degree = characteristic_polynomial.length - 1 - i;
    const factors = [
      ...(i > 0 ? [numeral(Math.abs(coefficient))] : []),
      ...(degree > 0 ? [own(degree > 1 ? `λ^${degree}` : 'λ')] : []),
    ];
    const operand: Notation = { kind: 'product', factors, separator: ' ' };
    return coefficient === 0 ? [] : { operator: coefficient < 0 ? '-' : '+', operand };
  });
  const polynomial: Notation = { kind: 'row', first: terms[0].operand, rest: terms.slice(1) };
  const key = routh_hurwitz.length > 4 ? phrase`, ${own('Hk')} being the kth Hurwitz determinant` : [];
  return [
    paragraph`Characteristic polynomial: ${polynomial}`,
    paragraph`Routh-Hurwitz conditions on its coefficients 1, ${own('a1')}, ${own('a2')}, ...${key}:`,
    ...table(
      ['Condition', 'Left side', 'Result'],
      routh_hurwitz.map(({ condition, value, holds }) => [own(condition), numeral(value), holds ? 'holds' : 'fails']),
    ),
  ];
}
