import type { Analysis, EquilibriumReport } from '../../analyses/report/analyze-study.ts';
import { alignColumns, formatNumber } from '../format.ts';
import { assignments, heading, isComplete, MOST_ROWS, matrixLines, numberCells, paragraph, wrapped } from './layout.ts';

const INDENT = '     ';

export function writeEquilibria(analysis: Analysis): string[] {
  const { states, accumulating, conserved, jacobian, equilibria, equilibria_reason, search } = analysis;
  const lines = heading('Equilibria');
  if (accumulating.length > 0) {
    const verbs =
      accumulating.length > 1
        ? 'accumulate and feed nothing back, so they are'
        : 'accumulates and feeds nothing back, so it is';
    lines.push(...paragraph(`${accumulating.join(', ')} only ${verbs} left out of equilibria and stability.`));
  }
  for (const { total, value } of conserved) {
    const held = `${total} is conserved, and held at its initial value ${formatNumber(value, 8)}.`;
    lines.push(...paragraph(`${held} The zero eigenvalue that it adds is left out.`));
  }
  if (equilibria_reason) return [...lines, ...paragraph(`None: ${equilibria_reason}.`)];
  const which = analysis.next_generation ? ' with no negative state' : '';
  const found = `A search from ${search.starts} random starts (seed ${search.seed}) found these${which}.`;
  lines.push(...paragraph(`${found} It cannot prove that there are no others.`));
  if (isComplete(jacobian))
    lines.push('', ...wrapped('The Jacobian, in the order ', states), ...matrixLines('J', jacobian, states));
  return [...lines, ...equilibria.flatMap((equilibrium, i) => ['', ...writeEquilibrium(equilibrium, i + 1, states)])];
}

function describeStability({ stability, type, family, eigenvalues }: EquilibriumReport): string {
  if (type === 'undefined') return 'stability unknown, as the rates have no derivative there';
  if (stability !== 'non-hyperbolic') return `${stability} ${type}`;
  const unstable = eigenvalues.some(([re]) => re > 0) ? ', with an unstable direction' : '';
  return `non-hyperbolic (${family ? 'one of a family' : type}${unstable})`;
}

function writeEquilibrium(equilibrium: EquilibriumReport, number: number, states: string[]): string[] {
  const { kind, state, family, jacobian, eigenvalues, characteristic_polynomial, routh_hurwitz } = equilibrium;
  const lines = [
    `  ${number}. ${kind === 'other' ? '' : `${kind}: `}${describeStability(equilibrium)}`,
    ...wrapped('', assignments(states, state), ', ', INDENT),
  ];
  if (family) {
    const shape = family.dimension > 1 ? `${family.dimension}-dimensional family` : family.flat ? 'line' : 'curve';
    const where = `a ${shape} of equilibria, with other values of ${family.varying.join(', ')}`;
    lines.push(`${INDENT}It lies on ${where}. All of them are non-hyperbolic.`);
  }
  if (jacobian && states.length <= MOST_ROWS) lines.push(...matrixLines('J', numberCells(jacobian), states, INDENT));
  const roots = eigenvalues
    .filter(([, im]) => im >= 0)
    .map(([re, im]) => formatNumber(re) + (im > 0 ? ` ± ${formatNumber(im)}i` : ''));
  if (roots.length > 0) lines.push(...wrapped('Eigenvalues: ', roots, ', ', INDENT));
  if (!characteristic_polynomial || !routh_hurwitz?.length) return lines;
  const conditions = routh_hurwitz.map(({ condition, value, holds }) => [
    condition,
    formatNumber(value),
    holds ? 'holds' : 'fails',
  ]);
  const key = routh_hurwitz.length > 4 ? ', Hk being the kth Hurwitz determinant' : '';
  return [
    ...lines,
    ...wrapped('Characteristic polynomial: ', polynomialTerms(characteristic_polynomial), ' ', INDENT),
    `${INDENT}Routh-Hurwitz conditions on its coefficients 1, a1, a2, ...${key}:`,
    ...alignColumns(conditions, `${INDENT}  `),
  ];
}

function polynomialTerms(coefficients: number[]): string[] {
  return coefficients.flatMap((coefficient, i) => {
    const degree = coefficients.length - 1 - i;
    const power = degree > 1 ? `λ^${degree}` : 'λ'.repeat(degree);
    if (i === 0) return power;
    if (coefficient === 0) return [];
    return `${coefficient < 0 ? '-' : '+'} ${formatNumber(Math.abs(coefficient))} ${power}`.trimEnd();
  });
}
