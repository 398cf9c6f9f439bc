import { inDependencyOrder } from '../../../kernels/expression/traverse.ts';
import { flag } from '../../model/option-names.ts';
import { repels } from './find-centre.ts';
import type { Problem } from './problem.ts';
import { holdsCentre, NEGLIGIBLE } from './region.ts';
import type { Findings } from './search.ts';

/** Why a search that found no failure still cannot speak for the candidate. */
export function reasonToDoubt({ equilibrium, region }: Problem, findings: Findings): string | undefined {
  if (findings.even === 0) return 'no sampled point lies in the region. Check the ranges and the condition';
  if (findings.undefined > 0) {
    const share = Number(((100 * findings.undefined) / findings.even).toPrecision(2));
    return `V or dV/dt has no value, or none that can be trusted, in ${share}% of the region. Narrow it with ${flag('sweep')}`;
  }
  const isUnstable = holdsCentre(region) && repels(equilibrium);
  return isUnstable ? 'the equilibrium is unstable, so no function can show that it is stable' : undefined;
}

export function warningsFor(problem: Problem, findings: Findings, holds: boolean | null): string[] {
  const { region, equilibrium } = problem;
  return [
    ...(holds === false ? roundedCoordinates(problem) : []),
    !holdsCentre(region) && 'The equilibrium lies outside the region that was searched, so no level is estimated.',
    equilibrium.family &&
      `The equilibrium is one of a continuum. To choose another, give its point with ${flag('equilibrium')}.`,
    holds &&
      findings.vanishes &&
      "V is also zero away from the equilibrium. It works with LaSalle's principle, but alone does not show stability.",
  ].filter((warning) => typeof warning === 'string');
}

/** A V that is centred a little off the equilibrium truly fails beside it, which is seldom what its writer meant. */
function roundedCoordinates({ written, system, equilibrium }: Problem): string[] {
  const numbers = inDependencyOrder(written ? [written] : []).filter(({ op }) => op === 'constant');
  return system.states.flatMap((name, i) => {
    const exact = Math.abs(equilibrium.point[i]);
    const typed = numbers
      .map(({ value }) => Math.abs(value))
      .find((value) => Math.abs(value - exact) > NEGLIGIBLE * exact && isRoundingOf(exact, value));
    const fix = `write ${name}_star: the rounding alone can make V fail`;
    return typed === undefined ? [] : [`If ${typed} stands for ${name} at the equilibrium, ${fix}.`];
  });
}

const isRoundingOf = (exact: number, typed: number): boolean =>
  [2, 3, 4, 5, 6, 7].some((digits) => Number(exact.toPrecision(digits)) === typed);
