import { isSmooth } from '../../../../kernels/expression/traverse.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import type { System } from '../../../dynamics/system.ts';
import type { Axis } from '../../../model/read-axes.ts';
import type { Control } from '../../../run/control.ts';
import { pausing } from '../../../run/control.ts';
import { firstFew } from '../caveats.ts';
import type { Diagram } from '../follow-branches.ts';
import { searchValues } from '../seeds.ts';
import type { CycleProfile } from './cycle.ts';
import { periodOf, shapeOf } from './cycle.ts';
import type { CycleDiagram, CycleTree } from './cycle-tree.ts';
import { createCycleTree, describeValue, MOST_CYCLE_BRANCHES } from './cycle-tree.ts';
import type { Forcing } from './forcing.ts';
import { attractingCycles, forcedCycles } from './guesses.ts';
import { liesOnAny, repeatsSooner } from './same-cycle.ts';
import type { CycleContext } from './starts.ts';
import { startNear } from './starts.ts';

/** At so many values, a model with no forcing is run if nothing stable is known there. */
const CHECKED_VALUES = 10;

/** Every branch of cycles that is born at a Hopf point of the equilibria, or that a run leads to, and their offspring. */
export async function findCycles(
  system: System,
  axis: Axis,
  source: Diagram | Forcing,
  control: Control,
): Promise<CycleDiagram> {
  const pause = pausing(control.signal);
  const forcing = 'period' in source ? source : undefined;
  const equilibria = 'period' in source ? undefined : source;
  const typical =
    equilibria?.seeds.typical ?? Array.from(system.initial, (level) => Math.abs(level) || scaleOf(system));
  const context: CycleContext = {
    system,
    range: axis,
    typical,
    start: forcing?.start ?? 0,
    period: forcing?.period,
    fields: new Map(),
  };
  const tree = createCycleTree(context, axis, equilibria?.bifurcations ?? [], pause);
  const { branches, points, gaps } = tree;
  const count = forcing?.searches ?? CHECKED_VALUES;
  const values = searchValues(axis, count, Number.NaN);

  if (forcing) {
    const guessesAt = forcedCycles(context, forcing.period);
    const guesses: CycleProfile[] = [];
    for (const [k, value] of values.slice(0, count + 2).entries()) {
      await pause();
      guesses.push(...guessesAt(value));
      control.onProgress?.({ done: k, total: count + 2 });
    }
    // Short cycles come first, so that a doubled one is reached from its parent.
    for (const guess of guesses.sort((a, b) => periodOf(a) - periodOf(b))) {
      await pause();
      await followIfNew(context, tree, guess);
    }
    if (branches.length === 0) gaps.push('No run of the forced model came near a cycle.');
  } else if (equilibria) {
    await tree.followHopfPoints();
    const ofEquilibria = equilibria.branches.map(({ rows }) =>
      rows.map(({ at, stability }) => ({ value: at[system.size], stability })),
    );
    const hasStable = (value: number): boolean =>
      [...ofEquilibria, ...branches.map(({ rows }) => rows)].some((rows) =>
        rows.some(
          (row, k) => k > 0 && row.stability === 'stable' && (row.value - value) * (rows[k - 1].value - value) <= 0,
        ),
      );
    // A branch whose Hopf point lies beyond the range comes in at one of its ends.
    const ends = values.slice(count + 2, count + 4);
    for (const value of [...ends, ...values.slice(0, count)]) {
      await pause();
      if (!ends.includes(value) && hasStable(value)) continue;
      for (const guess of attractingCycles(context, value)) await followIfNew(context, tree, guess);
    }
  }

  for (const [reason, places] of tree.unfollowed)
    gaps.unshift(
      `The doubled cycle was not followed from ${describeValue(axis, ...places.sort((a, b) => a - b))}: ${reason}.`,
    );
  if (branches.length >= MOST_CYCLE_BRANCHES)
    gaps.push(`Only the first ${MOST_CYCLE_BRANCHES} branches of cycles were followed.`);
  if (branches.length > 0 && !isSmooth(system.definition.rates, (name) => system.states.includes(name)))
    gaps.push(
      'The rates have a corner or a jump. A cycle that crosses it is less accurate, and so are its bifurcations.',
    );
  for (const { value, reason } of points)
    if (reason) gaps.push(`The cycle at ${describeValue(axis, value)} could not be classified: ${reason}.`);
  return {
    branches,
    points: points.sort((a, b) => a.value - b.value),
    gaps: firstFew(gaps, 'gaps were met among the cycles'),
  };
}

async function followIfNew(context: CycleContext, tree: CycleTree, guess: CycleProfile): Promise<void> {
  const { system, period } = context;
  if (tree.branches.length >= MOST_CYCLE_BRANCHES || liesOnAny(tree.branches, shapeOf(guess))) return;
  const start = startNear(context, guess);
  // With no forcing, a run is trusted only if it leads to a cycle that attracts: chaos passes near countless others.
  if (!start || (!period && start.point.tests.values[0] >= 0)) return;
  const cycle = start.curve.cycleAt(start.point.at);
  const [shape, turns] = [shapeOf(cycle), period ? Math.round(periodOf(cycle) / period) : 2];
  if (repeatsSooner(cycle, start.setting.typical, turns) || liesOnAny(tree.branches, shape)) return;
  if (system.definition.nonNegative && shape.least.some((level) => level < 0)) return;
  await tree.followThrough(start, turns % 2 === 0);
}
