import type { NextGenerationReport } from '../../../epidemic/reproduction/describe-reproduction.ts';
import { formatNumber } from '../../../model/formulas/format-number.ts';
import { type Notation, rowOf, symbolNotation } from '../../../model/formulas/layout.ts';
import { flag } from '../../../model/option-names.ts';
import { plainSymbol } from '../../../model/symbols/symbol.ts';
import type { Analysis } from '../analyze-study.ts';
import {
  formulaOf,
  listed,
  matrix,
  matrixName,
  nameOf,
  namesOf,
  numeral,
  paragraph,
  phrase,
  R0,
  type ReportBlock,
  type SymbolTable,
  table,
} from './blocks.ts';

const [F, V] = ['F', 'V'].map(matrixName);
const NEXT_GENERATION: Notation = {
  kind: 'product',
  factors: [F, symbolNotation('V^-1', { ...plainSymbol('V', 'bold'), superscript: '-1' })],
  separator: ' ',
};

/** With enough digits to show which side of 1 it is on. */
export const valueOfR0 = ({ R0: value, regime }: Analysis): Notation =>
  numeral(value, formatNumber(value, 7) === '1' && regime !== 'critical' ? 15 : 7);

/** A matrix with more than `mostRows` is left to the JSON. */
export function describeThreshold(analysis: Analysis, symbols: SymbolTable, mostRows: number): ReportBlock[] {
  const steps = analysis.next_generation;
  if (!steps) return [];
  const blocks = [
    ...describeInfection(steps, symbols),
    ...describeMatrices(steps, analysis.states, symbols, mostRows),
    ...describeR0(analysis, steps, symbols),
    ...describeElasticities(analysis.elasticities ?? {}, symbols),
  ];
  return [{ kind: 'section', title: 'Basic reproduction number', blocks }];
}

function describeInfection(
  { infected, new_infections, inferred }: NextGenerationReport,
  symbols: SymbolTable,
): ReportBlock[] {
  const origin = inferred ? 'inferred from the equations ("new_infections" sets others)' : 'as the file gives them';
  const rows = infected
    .filter((name) => Object.hasOwn(new_infections, name))
    .map((name) => {
      const term = new_infections[name];
      return [phrase`into ${nameOf(name, symbols)}:`, term === null ? '(too long to show)' : formulaOf(term, symbols)];
    });
  return [
    paragraph`Infected states: ${namesOf(infected, symbols)}`,
    ...(rows.length > 0 ? [paragraph`New infections, ${origin}:`] : []),
    ...table(['Flow', 'Rate'], rows),
  ];
}

function describeMatrices(
  steps: NextGenerationReport,
  states: string[],
  symbols: SymbolTable,
  mostRows: number,
): ReportBlock[] {
  const { infected, disease_free, disease_free_formulas } = steps;
  if (!disease_free) return [];
  const values = states.map((name) => {
    const [formula, value] = [disease_free_formulas?.[name], disease_free[name]];
    const shown = formula && formula !== formatNumber(value, 8) ? [formulaOf(formula, symbols)] : [];
    return rowOf('=', nameOf(name, symbols), ...shown, numeral(value, 8));
  });
  const state = paragraph`Disease-free state: ${listed(values)}`;
  if (!steps.F) return [state];
  if (infected.length > mostRows) return [state, paragraph`${F} and ${V} are in the output of ${flag('json')}.`];
  const both = (letter: 'F' | 'V'): ReportBlock[] =>
    [steps[`${letter}_formulas`], steps[letter]].flatMap((entries) => matrix(letter, entries, infected, symbols));
  return [
    state,
    paragraph`There, ${F} is the Jacobian of the new infections, and ${V} that of the infected states' other net outflows:`,
    ...both('F'),
    ...both('V'),
  ];
}

function describeR0(analysis: Analysis, { growth_rate }: NextGenerationReport, symbols: SymbolTable): ReportBlock[] {
  const { R0: value, R0_formula: formula, R0_reason, states } = analysis;
  if (value === null) return [paragraph`${R0} is undefined: ${`${R0_reason}`}.`];
  const number = valueOfR0(analysis);
  const right = formula && Number.isNaN(Number(formula)) ? rowOf('=', formulaOf(formula, symbols), number) : number;
  const named = new Set(formula?.split(/[^\p{L}\p{M}\p{N}_]+/u));
  const open = states.filter((name) => named.has(name));
  const rate = numeral(Math.abs(value - 1) < 1e-12 ? 0 : growth_rate);
  return [
    paragraph`${R0} is the spectral radius of ${NEXT_GENERATION}:`,
    { kind: 'equations', rows: [{ left: R0, right }] },
    ...(open.length > 0 ? [paragraph`with ${namesOf(open, symbols)} at the disease-free state.`] : []),
    ...(growth_rate === null
      ? []
      : [paragraph`A small outbreak grows at the rate ${rate}, the leading eigenvalue of ${rowOf('-', F, V)}.`]),
  ];
}

function describeElasticities(elasticities: Record<string, number | null>, symbols: SymbolTable): ReportBlock[] {
  const all = Object.entries(elasticities);
  if (all.length === 0) return [];
  const signed = (value: number): Notation =>
    value > 0 ? { kind: 'prefix', operator: '+', operand: numeral(value, 5) } : numeral(value, 5);
  const rows = all
    .filter(([, value]) => value !== 0)
    .sort(([, a], [, b]) => Math.abs(b ?? 0) - Math.abs(a ?? 0))
    .map(([name, value]) => [
      nameOf(name, symbols),
      value === null ? phrase`none: ${R0} has no derivative here` : signed(value),
    ]);
  const idle = all.filter(([, value]) => value === 0).map(([name]) => name);
  return [
    paragraph`Elasticities (the % change of ${R0} for a 1% rise of a parameter):`,
    ...table(['Parameter', 'Elasticity'], rows),
    ...(idle.length > 0 ? [paragraph`The elasticity is 0 for ${namesOf(idle, symbols)}.`] : []),
  ];
}
