import { type Notation, rowOf } from '../../../model/formulas/layout.ts';
import type { Total } from '../invariance/bounded-totals.ts';
import type { Invariance } from '../invariance/invariance.ts';
import {
  listed,
  nameOf,
  numeral,
  type Phrase,
  paragraph,
  phrase,
  type ReportBlock,
  type SymbolTable,
  valuesOf,
} from './blocks.ts';

const EVIDENCE = { proved: 'proved', sampled: 'found by sampling, not proved' };

function sumOf(states: readonly string[], symbols: SymbolTable): Notation {
  const [first, ...others] = states.map((name) => nameOf(name, symbols));
  return rowOf('+', first, ...others);
}

export function describeInvariance({ non_negative, totals, lipschitz }: Invariance, symbols: SymbolTable): ReportBlock {
  const { counterexample, evidence } = non_negative;
  const blocks: ReportBlock[] = [];
  if (counterexample) {
    const { state, t, falling } = counterexample;
    const where = valuesOf(Object.entries({ ...state, ...(t !== 0 && { t }) }), symbols, 4);
    blocks.push(
      paragraph`The non-negative region is not invariant: ${nameOf(falling, symbols)} falls at ${where} (found by sampling).`,
    );
    if (non_negative.invariant_within_bounds) blocks.push(paragraph`No such point was found within the bounds below.`);
    else if (totals.length > 0) blocks.push(paragraph`What follows holds only while no state is negative.`);
  } else {
    blocks.push(paragraph`The non-negative region is invariant: no state that is 0 can fall (${EVIDENCE[evidence]}).`);
  }
  blocks.push(...totals.map((total) => paragraph`${describeTotal(total, symbols)} (${EVIDENCE[total.evidence]}).`));
  if (lipschitz) {
    const bounds = lipschitz.region.map(({ states, total }) => rowOf('<=', sumOf(states, symbols), numeral(total)));
    blocks.push(
      lipschitz.estimate === null
        ? paragraph`There is no Lipschitz estimate: ${`${lipschitz.reason}`}.`
        : paragraph`Where ${listed(bounds, ' and ')}, the rates have a Lipschitz constant of about ${numeral(lipschitz.estimate, 4)} in the maximum norm (found by sampling, so it may be a little more).`,
    );
  }
  return { kind: 'section', title: 'Invariant region', blocks };
}

function describeTotal({ states, behaviour, limit, bound }: Total, symbols: SymbolTable): Phrase {
  const [sum, most] = [sumOf(states, symbols), numeral(bound)];
  if (behaviour === 'constant') return phrase`${sum} stays at ${most}`;
  if (behaviour === 'never-grows') return phrase`${sum} never grows, so it stays at or below ${most}`;
  if (behaviour === 'unknown')
    return phrase`No bound was found for ${sum}: however large it is, it grows in some states`;
  return phrase`${sum} cannot grow while above ${numeral(limit)}, so from the initial values it never exceeds ${most}`;
}
