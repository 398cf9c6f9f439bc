import type { Analysis } from '../../analyses/report/analyze-study.ts';
import type { NextGenerationReport } from '../../epidemic/reproduction/describe-reproduction.ts';
import { alignColumns, formatNumber } from '../format.ts';
import { heading, isComplete, MOST_ROWS, matrixLines, numberCells, paragraph, wrapped } from './layout.ts';

/** Enough digits to show which side of 1 it is on. */
export function formatR0({ R0, regime }: Analysis): string {
  const short = formatNumber(R0, 7);
  return short === '1' && regime !== 'critical' ? formatNumber(R0, 15) : short;
}

export function writeThreshold(analysis: Analysis): string[] {
  const { next_generation: steps, R0, R0_formula, R0_reason, elasticities, states } = analysis;
  if (!steps) return [];
  const lines = [...heading('Basic reproduction number'), ...writeSteps(steps, states)];
  if (R0 === null) return [...lines, ...paragraph(`R0 is undefined: ${R0_reason}.`)];
  const formula = R0_formula && Number.isNaN(Number(R0_formula)) ? `${R0_formula} = ` : '';
  lines.push('', '  R0 is the spectral radius of F V^-1:', `    R0 = ${formula}${formatR0(analysis)}`);
  const named = new Set(R0_formula?.split(/[^\p{L}\p{M}\p{N}_]+/u));
  const open = states.filter((name) => named.has(name));
  if (open.length > 0) lines.push(`    with ${open.join(', ')} at the disease-free state`);
  if (steps.growth_rate !== null) {
    const rate = Math.abs(R0 - 1) < 1e-12 ? 0 : steps.growth_rate;
    lines.push(`  A small outbreak grows at the rate ${formatNumber(rate)}, the leading eigenvalue of F - V.`);
  }
  return elasticities ? [...lines, '', ...writeElasticities(elasticities)] : lines;
}

function writeSteps(steps: NextGenerationReport, states: string[]): string[] {
  const { infected, new_infections, inferred, disease_free, disease_free_formulas } = steps;
  const terms = infected.filter((name) => Object.hasOwn(new_infections, name));
  const lines = wrapped('Infected states: ', infected);
  if (terms.length > 0) {
    const origin = inferred ? 'inferred from the equations ("new_infections" sets others)' : 'as the file gives them';
    const rows = terms.map((name) => [`into ${name}:`, new_infections[name] ?? '(too long to show)']);
    lines.push(`  New infections, ${origin}:`, ...alignColumns(rows, '    '));
  }
  if (!disease_free) return lines;
  const described = states.map((name) => {
    const [formula, value] = [disease_free_formulas?.[name], formatNumber(disease_free[name], 8)];
    return `${name} = ${formula && formula !== value ? `${formula} = ` : ''}${value}`;
  });
  lines.push(...wrapped('Disease-free state: ', described));
  if (infected.length > MOST_ROWS) return [...lines, '  F and V are in the output of --json.'];
  for (const [label, numbers, formulas] of [
    ['F', steps.F, steps.F_formulas],
    ['V', steps.V, steps.V_formulas],
  ] as const) {
    if (!numbers) continue;
    lines.push('', ...(isComplete(formulas) ? matrixLines(label, formulas, infected) : []));
    lines.push(...matrixLines(label, numberCells(numbers), infected));
  }
  return lines;
}

function writeElasticities(elasticities: Record<string, number | null>): string[] {
  const all = Object.entries(elasticities);
  const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatNumber(value, 5)}`;
  const rows = all
    .filter(([, value]) => value !== 0)
    .sort(([, a], [, b]) => Math.abs(b ?? 0) - Math.abs(a ?? 0))
    .map(([name, value]) => [name, value === null ? 'none: R0 has no derivative here' : signed(value)]);
  const idle = all.filter(([, value]) => value === 0).map(([name]) => name);
  if (all.length === 0) return [];
  return [
    '  Elasticities (the % change of R0 for a 1% rise of a parameter):',
    ...alignColumns(rows, '    '),
    ...(idle.length > 0 ? wrapped('0 for ', idle, ', ', '    ') : []),
  ];
}
