import { flag } from '../../model/option-names.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { pickRows } from '../../run/rows.ts';
import { MOST_TRAPS } from './explorer.ts';
import { type Doubt, type Fate, follow } from './follow.ts';
import { rowAt, startOf } from './pilots.ts';
import { type BasinsPlan, sliceFinder } from './plan.ts';
import type { Survey } from './survey.ts';

const MOST_STEPS = 5e5;

/** Follows rows of the table for as long as they take. What they reach is added to the registries. */
export async function followRows(
  plan: BasinsPlan,
  surveys: readonly Survey[],
  positions: readonly number[],
  pause: () => Promise<void>,
): Promise<Fate[]> {
  const sliceOf = sliceFinder(plan);
  const effort = (): number => surveys.reduce((sum, { space }) => sum + space.effort.steps, 0);
  const [before, fates] = [effort(), [] as Fate[]];
  for (const position of positions) {
    await pause();
    const survey = surveys[sliceOf(pickRows(plan.rows, [position]), 0)];
    const start = startOf(plan, rowAt(plan, position));
    fates.push(follow(survey, start));
    if (effort() - before > MOST_STEPS) break;
  }
  return fates;
}

/** Grows whenever a registry can recognise something that it could not before. */
export function registrySize(surveys: readonly Survey[]): number {
  return surveys.reduce((sum, { registry: { traps, clouds, familyPoints } }) => {
    const sorts = new Set(familyPoints.map(({ attractor, zeros, neutral }) => `${attractor} ${zeros} ${neutral}`));
    return sum + traps.length + clouds.length + sorts.size;
  }, 0);
}

const roundUp = (length: number): number =>
  [1, 2, 2.5].map((by) => roundStep(by * length)).find((round) => round >= length) ?? length;

export interface Advice {
  /** A `time.end` by which the undecided rows that were followed further would be decided. Null if none would help. */
  suggested_end: number | null;
  warnings: string[];
}

/** `fates` are those of some rows that diverged. */
export function divergenceWarnings(fates: readonly Fate[]): string[] {
  return fates.some((fate) => fate.kind === 'diverged' && fate.time === 0)
    ? [
        'Some rows count as diverged because a rate is undefined at their initial condition, such as 0/0 in an empty population.',
      ]
    : [];
}

/** What to tell the user about `count` undecided rows, given the fates of a few. `decides` tries a later end on those. */
export async function adviseOn(
  { time, system }: BasinsPlan,
  surveys: readonly Survey[],
  count: number,
  fates: readonly Fate[],
  decides: (end: number) => Promise<boolean>,
): Promise<Advice> {
  if (count === 0) return { suggested_end: null, warnings: [] };
  const horizon = time.end - time.start;
  const kinds = new Set(fates.map(({ kind }) => kind));
  const needed = fates.flatMap((fate) => ('time' in fate ? [fate.time] : []));
  if ((kinds.has('slow') || kinds.has('degenerate')) && !kinds.has('neutral')) needed.push(8 * horizon);
  const later = needed.length > 0 ? time.start + roundUp(1.25 * Math.max(1.5 * horizon, ...needed)) : null;
  const end = later !== null && (await decides(later)) ? later : null;
  const drifting = fates.map((fate) => ('state' in fate ? system.states[fate.state ?? -1] : undefined)).find(Boolean);
  const reasons: Record<Doubt, string> = {
    neutral: 'Some follow neutral orbits, as around a centre, and will never converge.',
    saddle: 'Some stay at an unstable equilibrium: they start exactly on a basin boundary, or keep approaching one.',
    degenerate:
      'Some slowly approach a non-hyperbolic equilibrium, whose eigenvalues do not show whether it is stable.',
    drift: `In some, ${drifting} keeps growing. If it is an angle, add "periodic: {${drifting}: 2*pi}" to the file.`,
    slow:
      end === null && later !== null ? `Some still move too slowly to tell where they end, even at t = ${later}.` : '',
  };
  const sentences = [
    `${count} row${count === 1 ? ' is' : 's are'} undecided at t = ${time.end}.`,
    end === null ? '' : `Try a longer run: ${flag('end')} ${end}.`,
    ...new Set(fates.map((fate) => ('time' in fate ? '' : reasons[fate.kind]))),
    surveys.some(({ registry }) => registry.traps.length >= MOST_TRAPS)
      ? `At most ${MOST_TRAPS} attractors are distinguished, and there may be more.`
      : '',
  ];
  return { suggested_end: end, warnings: [sentences.filter(Boolean).join(' ')] };
}
