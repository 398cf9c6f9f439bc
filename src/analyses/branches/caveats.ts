import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { MOST_EQUILIBRIA } from '../../dynamics/equilibria/find-equilibria.ts';
import type { System } from '../../dynamics/system.ts';
import type { Axis } from '../../model/read-axes.ts';
import { type Ending, MOST_STEPS } from '../../numerics/continuation/trace.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { type Diagram, MOST_BRANCHES } from './follow-branches.ts';

export const CUT_SHORT: Partial<Record<Ending, string>> = {
  unbounded: 'a state grows without bound',
  stalled: 'no step, however short, could follow it. The rates may jump or be undefined there',
  'step-limit': `it had not ended after ${MOST_STEPS} steps`,
};
const MOST_OF_A_KIND = 5;

/** Sentences for the user: `gaps` on what the diagram lacks, and `remarks` on the rest. */
export function caveatsOf(system: System, axis: Axis, diagram: Diagram): { gaps: string[]; remarks: string[] } {
  const { branches, bifurcations, seeds, failedStarts, isTruncated } = diagram;
  const where = (at: Vector): string => `${axis.column} = ${Number(at[system.size].toPrecision(8))}`;
  const cuts = branches.flatMap(({ rows, endings }, i) =>
    [rows[0], rows[rows.length - 1]].flatMap(({ at }, side) => {
      const reason = CUT_SHORT[endings[side]];
      return reason ? [`Branch ${i + 1} was cut short at ${where(at)}: ${reason}.`] : [];
    }),
  );
  const gaps = firstFew(cuts, 'ends were cut short');
  if (seeds.varying.length > 0) {
    const family = `There is a continuum of equilibria, along which ${seeds.varying.join(', ')} can vary.`;
    gaps.push(`${family} It is no single branch, so the table holds at most its disease-free state.`);
  }
  if (failedStarts.length > 0) {
    const reason = 'the Jacobian there is singular or not finite';
    const which = `${failedStarts.length} of the equilibria found, such as one at ${where(failedStarts[0])}`;
    gaps.push(`No branch could be started from ${which}: ${reason}.`);
  }
  if (isTruncated) gaps.push(`Only the first ${MOST_BRANCHES} branches were followed.`);
  if (seeds.isOverLimit)
    gaps.push(`Some values have ${MOST_EQUILIBRIA} equilibria or more, so branches may be missing.`);

  const unclassified = bifurcations.flatMap(({ at, reason }) =>
    reason ? [`The point at ${where(at)} could not be classified: ${reason}.`] : [],
  );
  gaps.push(...firstFew([...new Set(unclassified)], 'points could not be classified'));
  const remarks: string[] = [];
  if (branches.length === 0 && gaps.length === 0) {
    remarks.push(`No ${system.infected.length > 0 ? 'non-negative ' : ''}equilibrium was found anywhere in the range.`);
  }
  const [free] = system.definition.free.keys();
  if (!variablesOf(system.equations).has(free)) remarks.push(`The equilibria do not depend on ${axis.column}.`);
  return { gaps, remarks };
}

export function firstFew(sentences: string[], what: string): string[] {
  const more = sentences.length - MOST_OF_A_KIND;
  return more > 1 ? [...sentences.slice(0, MOST_OF_A_KIND), `${more} more ${what}.`] : sentences;
}
