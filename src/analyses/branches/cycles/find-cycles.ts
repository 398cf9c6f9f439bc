import { isSmooth } from '../../../../kernels/expression/traverse.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import type { System } from '../../../dynamics/system.ts';
import { shareAlong } from '../../../model/axis-values.ts';
import type { Axis } from '../../../model/read-axes.ts';
import { interpolate } from '../../../numerics/collocation/mesh.ts';
import { isInBox } from '../../../numerics/continuation/curve.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Control } from '../../../run/control.ts';
import { pausing } from '../../../run/control.ts';
import { CUT_SHORT, firstFew } from '../caveats.ts';
import type { Diagram } from '../follow-branches.ts';
import { searchValues } from '../seeds.ts';
import type { Bifurcation } from '../special-points.ts';
import type { CycleProfile, CycleShape } from './cycle.ts';
import { periodOf, shapeOf } from './cycle.ts';
import { swingsOf } from './cycle-curve.ts';
import type { CycleEnding, CyclePoint, CycleRow } from './follow-cycle.ts';
import { followCycle } from './follow-cycle.ts';
import { createForcedGuesses } from './forced-starts.ts';
import type { CycleContext, CycleStart } from './starts.ts';
import { startAcross, startAtHopf, startDoubled, startNear } from './starts.ts';

export interface CycleBranch {
  rows: CycleRow[];
  /** At its first and its last row. */
  endings: [CycleEnding, CycleEnding];
}

export interface CycleDiagram {
  branches: CycleBranch[];
  /** In order of the parameter. */
  points: CyclePoint[];
  /** Sentences on what is missing. */
  gaps: string[];
}

/** The forcing's period, the time at which it starts, and at how many values cycles are searched for. */
export interface Forcing {
  period: number;
  start: number;
  searches: number;
}

/** A cascade has no end, so a branch is doubled only so many times. */
const MOST_DOUBLINGS = 3;
const MOST_CYCLE_BRANCHES = 60;
/** Starts at each searched value, besides the file's own. */
const SCATTERED_STARTS = 3;
/** As shares of the range, of a period and of the swings: a point that is met twice, and a cycle beside a point or between rows. */
const [SAME, BESIDE] = [1e-5, 0.03];

/** Every branch of cycles that is born at a Hopf point of `equilibria`, or that runs of a forced model lead to, and their offspring. */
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
  const context: CycleContext = { system, range: axis, typical, start: forcing?.start ?? 0, fields: new Map() };
  const { branches, points, gaps }: CycleDiagram = { branches: [], points: [], gaps: [] };
  const where = (value: number): string => `${axis.column} = ${Number(value.toPrecision(8))}`;
  const apart = (a: number, b: number): number => Math.abs(shareAlong(axis, a) - shareAlong(axis, b));
  const folds = equilibria?.bifurcations.filter(({ type }) => type === 'fold') ?? [];
  const hopfRows = (equilibria?.bifurcations ?? []).flatMap((hopf): CycleRow[] => {
    const [state, value] = [hopf.at.slice(0, -1), hopf.at[system.size]];
    return hopf.frequency
      ? [
          {
            value,
            period: (2 * Math.PI) / hopf.frequency,
            mean: state,
            least: state,
            greatest: state,
            stability: 'non-hyperbolic',
            hopf,
          },
        ]
      : [];
  });
  const rowAt = (point: CyclePoint): CycleRow => ({ ...point, stability: 'non-hyperbolic', point });
  /** Points whose other branch has been followed. */
  const spent = new Set<CyclePoint | Bifurcation | undefined>();
  const forks: { point: CyclePoint; doublings: number }[] = [];

  /** The row at which a branch that has collapsed after `last` ends. */
  function closingRow(last: CycleShape, ending: CycleEnding): CycleRow | undefined {
    const candidates =
      ending === 'hopf'
        ? hopfRows
        : points
            .filter(({ type }) => type === ending)
            .map((point) => ({ ...rowAt(point), period: (ending === 'period-doubling' ? 2 : 1) * point.period }));
    const cost = (row: CycleRow): number =>
      apart(row.value, last.value) +
      Math.abs(row.period / last.period - 1) +
      0.01 * Math.max(...row.mean.map((level, i) => Math.abs(level - last.mean[i]) / (Math.abs(level) + typical[i])));
    return candidates.filter((row) => cost(row) < BESIDE).sort((a, b) => cost(a) - cost(b))[0];
  }

  async function follow(
    start: CycleStart,
    doublings: number,
    isDoubled: boolean,
  ): Promise<{ rows: CycleRow[]; ending: CycleEnding }> {
    const met: CyclePoint[] = [];
    const isSame =
      (a: CyclePoint) =>
      (b: CyclePoint): boolean =>
        a.type === b.type && apart(a.value, b.value) < SAME && isAlike(a, b, 100 * SAME);
    const endsAt = (point: CyclePoint): CycleEnding | undefined => {
      if (!point.type) return closingRow(point, 'cycle-branch') && 'cycle-branch';
      // Along a canard, folds at one value are far apart in shape. Only a loop brings the same one back.
      const isLoop = met.some(isSame(point));
      met.push(point);
      return isLoop ? 'closed' : undefined;
    };
    const { rows, ending } = await followCycle(start, { isDoubled, folds, endsAt }, pause);
    for (const row of rows) {
      if (!row.point) continue;
      const known = points.find(isSame(row.point));
      if (known?.type === 'cycle-branch') spent.add(known);
      if (!known) points.push(row.point);
      if (!known && row.point.fork) forks.push({ point: row.point, doublings });
      row.point = known ?? row.point;
    }
    const last = rows[rows.length - 1];
    if (ending === 'hopf' || ending === 'period-doubling' || ending === 'cycle-branch') {
      const closing = closingRow(last, ending);
      spent.add(closing?.hopf ?? closing?.point);
      if (closing) rows.push(closing);
      else
        gaps.push(
          `A branch of cycles ends near ${where(last.value)}, at a ${ending} point of a branch that was not found.`,
        );
    }
    const reason = {
      ...CUT_SHORT,
      'step-limit': 'it had not ended after thousands of steps',
      unbounded: 'its period or a state grows without bound',
      unresolved: 'the finest mesh cannot resolve it',
    }[ending as string];
    if (reason)
      gaps.push(
        `A branch of cycles was cut short at ${where(last.value)}, with period ${Number(last.period.toPrecision(6))}: ${reason}.`,
      );
    return { rows, ending };
  }

  async function followFrom(
    origin: CycleRow,
    type: CycleEnding,
    start: CycleStart | undefined,
    doublings: number,
    isDoubled: boolean,
  ): Promise<void> {
    if (!start) {
      gaps.push(
        `No branch of cycles could be started from the ${type} point at ${where(origin.value)}: no isolated cycle was found beside it.`,
      );
    } else if (isInBox(start.curve, start.point.at)) {
      const { rows, ending } = await follow(start, doublings, isDoubled);
      branches.push({ rows: [origin, ...rows], endings: [type, ending] });
    }
  }

  async function followForks(): Promise<void> {
    for (let next = forks.shift(); next; next = forks.shift()) {
      const { point, doublings } = next;
      const { cycle, tangent } = point.fork as NonNullable<CyclePoint['fork']>;
      if (spent.has(point) || branches.length >= MOST_CYCLE_BRANCHES) continue;
      if (point.type === 'cycle-branch') {
        const starts = [1, -1].map((side) => startAcross(context, cycle, tangent, side));
        // Invaders can only be positive, so both sides are one.
        const isInvasion = starts[0] && starts[0].curve.cycleAt(starts[0].point.at).field !== cycle.field;
        for (const start of isInvasion ? starts.slice(0, 1) : starts)
          await followFrom(rowAt(point), 'cycle-branch', start, doublings, doublings > 0);
      } else if (doublings < MOST_DOUBLINGS) {
        await followFrom(
          { ...rowAt(point), period: 2 * point.period },
          'period-doubling',
          startDoubled(context, cycle),
          doublings + 1,
          true,
        );
      } else
        gaps.push(
          `The branch born at ${where(point.value)} was not followed: the period has doubled ${MOST_DOUBLINGS} times already.`,
        );
    }
  }

  for (const row of hopfRows) {
    const { at, frequency } = row.hopf as Bifurcation;
    if (!spent.has(row.hopf)) await followFrom(row, 'hopf', startAtHopf(context, at, frequency as number), 0, false);
    await followForks();
  }
  if (forcing) {
    const guessesAt = createForcedGuesses(context, forcing.period);
    const values = searchValues(axis, forcing.searches, system.freeValues[0]).filter(
      (_, k) => k < forcing.searches + 2,
    );
    const guesses: CycleProfile[] = [];
    for (const [k, value] of values.entries()) {
      await pause();
      guesses.push(...guessesAt(value, SCATTERED_STARTS));
      control.onProgress?.({ done: k, total: values.length });
    }
    // Short cycles come first, so that a doubled one is reached from its parent.
    for (const guess of guesses.sort((a, b) => periodOf(a) - periodOf(b))) {
      await pause();
      const turns = Math.round(periodOf(guess) / forcing.period);
      const start =
        branches.length < MOST_CYCLE_BRANCHES && !liesOnAny(branches, shapeOf(guess))
          ? startNear(context, guess)
          : undefined;
      const cycle = start?.curve.cycleAt(start.point.at);
      if (!start || !cycle || repeatsSooner(cycle, start.setting.typical, turns) || liesOnAny(branches, shapeOf(cycle)))
        continue;
      if (system.definition.nonNegative && shapeOf(cycle).least.some((level) => level < 0)) continue;
      const doublings = Math.log2(turns & -turns);
      const up = await follow(start, doublings, doublings > 0);
      const back = { ...start, point: { ...start.point, tangent: start.point.tangent.map((entry) => -entry) } };
      const down =
        up.ending === 'closed' ? { rows: [], ending: up.ending } : await follow(back, doublings, doublings > 0);
      branches.push({ rows: [...down.rows.slice(1).reverse(), ...up.rows], endings: [down.ending, up.ending] });
      await followForks();
    }
    if (branches.length === 0) gaps.push('No run of the forced model came near a cycle.');
  }

  if (branches.length >= MOST_CYCLE_BRANCHES)
    gaps.push(`Only the first ${MOST_CYCLE_BRANCHES} branches of cycles were followed.`);
  if (branches.length > 0 && !isSmooth(system.definition.rates, (name) => system.states.includes(name)))
    gaps.push(
      'The rates have a corner or a jump. A cycle that crosses it is less accurate, and so are its bifurcations.',
    );
  for (const { value, reason } of points)
    if (reason) gaps.push(`The cycle at ${where(value)} could not be classified: ${reason}.`);
  return {
    branches,
    points: points.sort((a, b) => a.value - b.value),
    gaps: firstFew(gaps, 'gaps were met among the cycles'),
  };
}

/** To within `share` of the period and of each state's swing. */
function isAlike(a: CycleShape, b: CycleShape, share: number): boolean {
  const isNear = (key: 'mean' | 'least' | 'greatest'): boolean =>
    a[key].every(
      (level, i) => Math.abs(level - b[key][i]) <= share * (a.greatest[i] - a.least[i] + 0.01 * Math.abs(level)),
    );
  return Math.abs(a.period / b.period - 1) < share && isNear('mean') && isNear('least') && isNear('greatest');
}

function liesOnAny(branches: readonly CycleBranch[], shape: CycleShape): boolean {
  const between = (a: CycleRow, b: CycleRow): CycleShape => {
    const share = (shape.value - a.value) / (b.value - a.value);
    const [mean, least, greatest] = (['mean', 'least', 'greatest'] as const).map((key) =>
      a[key].map((level, i) => level + share * (b[key][i] - level)),
    );
    return { ...b, mean, least, greatest };
  };
  return branches.some(({ rows }) =>
    rows.some(
      (row, k) =>
        k > 0 &&
        (row.value - shape.value) * (rows[k - 1].value - shape.value) <= 0 &&
        isAlike(shape, between(rows[k - 1], row), BESIDE),
    ),
  );
}

/** Whether a cycle of so many periods of the forcing is a shorter one, gone round again. */
function repeatsSooner(cycle: CycleProfile, typical: Vector, turns: number): boolean {
  const [swings, later] = [swingsOf(cycle, typical), new Float64Array(cycle.width)];
  return Array.from({ length: turns - 1 }, (_, k) => (k + 1) / turns).some((time) => {
    interpolate(cycle, time, later);
    return later.every((level, i) => Math.abs(level - cycle.values[i]) < 100 * SAME * swings[i]);
  });
}
