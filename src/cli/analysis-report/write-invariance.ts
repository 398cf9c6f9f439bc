import type { Analysis } from '../../analyses/report/analyze-study.ts';
import type { Total } from '../../analyses/report/invariance/bounded-totals.ts';
import { formatNumber } from '../format.ts';
import { describeState } from '../phrases.ts';
import { heading, paragraph } from './layout.ts';

const EVIDENCE = { proved: 'proved', sampled: 'found by sampling, not proved' };

export function writeInvariance({ invariance: { non_negative, totals, lipschitz } }: Analysis): string[] {
  const { counterexample, evidence } = non_negative;
  const sentences: string[] = [];
  if (counterexample) {
    const { state, t, falling } = counterexample;
    const where = describeState(state, 4) + (t === 0 ? '' : `, t = ${formatNumber(t, 4)}`);
    sentences.push(`The non-negative region is not invariant: ${falling} falls at ${where} (found by sampling).`);
    if (non_negative.invariant_within_bounds) sentences.push('No such point was found within the bounds below.');
    else if (totals.length > 0) sentences.push('What follows holds only while no state is negative.');
  } else sentences.push(`The non-negative region is invariant: no state that is 0 can fall (${EVIDENCE[evidence]}).`);
  sentences.push(...totals.map((total) => `${describeTotal(total)} (${EVIDENCE[total.evidence]}).`));
  if (lipschitz) {
    const bounds = lipschitz.region.map(({ states, total }) => `${states.join(' + ')} <= ${formatNumber(total)}`);
    sentences.push(
      lipschitz.estimate === null
        ? `There is no Lipschitz estimate: ${lipschitz.reason}.`
        : `Where ${bounds.join(' and ')}, the rates have a Lipschitz constant of about ${formatNumber(lipschitz.estimate, 4)} in the maximum norm (found by sampling, so it may be a little more).`,
    );
  }
  return [...heading('Invariant region'), ...sentences.flatMap(paragraph)];
}

function describeTotal({ states, behaviour, limit, bound }: Total): string {
  const [sum, most] = [states.join(' + '), formatNumber(bound)];
  if (behaviour === 'constant') return `${sum} stays at ${most}`;
  if (behaviour === 'never-grows') return `${sum} never grows, so it stays at or below ${most}`;
  if (behaviour === 'unknown') return `No bound was found for ${sum}: however large it is, it grows in some states`;
  return `${sum} cannot grow while above ${formatNumber(limit)}, so from the initial values it never exceeds ${most}`;
}
