import { shareAlong } from '../../../model/axis-values.ts';
import type { Axis } from '../../../model/read-axes.ts';
import { facing, isInBox } from '../../../numerics/continuation/curve.ts';
import type { Pause } from '../../../run/control.ts';
import { CUT_SHORT } from '../caveats.ts';
import type { Bifurcation } from '../special-points.ts';
import type { CycleShape } from './cycle.ts';
import { partOf, shapeOf } from './cycle.ts';
import type { CycleEnding, CyclePoint, CycleRow, CycleRun } from './follow-cycle.ts';
import { followCycle, isBirth } from './follow-cycle.ts';
import { NEWBORN } from './multiplier-tests.ts';
import { BESIDE, isAlike, liesOnAny, SAME } from './same-cycle.ts';
import type { CycleContext, CycleStart } from './starts.ts';
import { startAcross, startAtHopf, startDoubled, startNear } from './starts.ts';

export interface CycleBranch {
  rows: CycleRow[];
  /** At its first and its last row. */
  endings: [CycleEnding, CycleEnding];
}

export interface CycleDiagram {
  branches: CycleBranch[];
  points: CyclePoint[];
  /** Sentences on what is missing. */
  gaps: string[];
}

/** A diagram as it grows. Each function adds a branch, and all those that are born from it. */
export interface CycleTree extends CycleDiagram {
  /** For each reason, the period doublings whose new branch was left out. */
  unfollowed: Map<string, number[]>;
  followHopfPoints(): Promise<void>;
  /** With `mayHalve`, the branch may end on one of half its period, which is then followed too. */
  followThrough(start: CycleStart, mayHalve: boolean): Promise<void>;
}

/** A cascade has no end, so a branch is doubled only so many times, and to so many periods of a forcing. */
const [MOST_DOUBLINGS, MOST_PERIODS] = [3, 24];
export const MOST_CYCLE_BRANCHES = 60;
const CYCLES_CUT_SHORT: Partial<Record<CycleEnding, string>> = {
  ...CUT_SHORT,
  'step-limit': 'it had not ended after thousands of steps',
  unbounded: 'its period or a state grows without bound',
  unresolved: 'the finest mesh cannot resolve it',
};

export const describeValue = ({ column }: Axis, ...values: number[]): string =>
  `${column} = ${values.map((value) => Number(value.toPrecision(8))).join(', ')}`;

const rowAt = (point: CyclePoint): CycleRow => ({ ...point, stability: 'non-hyperbolic', point });

function rowAtHopf(hopf: Bifurcation): CycleRow | [] {
  const { at, frequency } = hopf;
  if (!frequency) return [];
  const [state, value, period] = [at.slice(0, -1), at[at.length - 1], (2 * Math.PI) / frequency];
  return { value, period, mean: state, least: state, greatest: state, stability: 'non-hyperbolic', hopf };
}

/** `ofEquilibria` are where a branch of cycles may start or end. */
export function createCycleTree(
  context: CycleContext,
  axis: Axis,
  ofEquilibria: readonly Bifurcation[],
  pause: Pause,
): CycleTree {
  const { branches, points, gaps }: CycleDiagram = { branches: [], points: [], gaps: [] };
  const where = (value: number): string => describeValue(axis, value);
  const apart = (a: number, b: number): number => Math.abs(shareAlong(axis, a) - shareAlong(axis, b));
  const isSame = (a: CyclePoint, b: CyclePoint): boolean =>
    a.type === b.type && apart(a.value, b.value) < SAME && isAlike(a, b, 100 * SAME);
  const folds = ofEquilibria.filter(({ type }) => type === 'fold');
  const hopfRows = ofEquilibria.flatMap(rowAtHopf);
  /** Points whose other branch has been followed. */
  const spent = new Set<CyclePoint | Bifurcation | undefined>();
  const unfollowed = new Map<string, number[]>();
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
      0.01 *
        Math.max(
          ...row.mean.map((level, i) => Math.abs(level - last.mean[i]) / (Math.abs(level) + context.typical[i])),
        );
    return candidates.filter((row) => cost(row) < BESIDE).sort((a, b) => cost(a) - cost(b))[0];
  }

  async function follow(
    start: CycleStart,
    doublings: number,
    how: { isNewborn: boolean; isDoubled: boolean },
  ): Promise<CycleRun> {
    const met: CyclePoint[] = [];
    const endsAt = (point: CyclePoint): CycleEnding | undefined => {
      if (!point.type) return closingRow(point, 'cycle-branch') && 'cycle-branch';
      // Along a canard, folds at one value are far apart in shape. Only a loop brings the same one back.
      const isLoop = met.some((other) => isSame(point, other));
      met.push(point);
      return isLoop ? 'closed' : undefined;
    };
    const { rows, ending, last } = await followCycle(start, { ...how, folds, endsAt }, pause);
    for (const row of rows) {
      const { point } = row;
      if (!point) continue;
      const known = points.find((other) => isSame(point, other));
      if (known?.type === 'cycle-branch') spent.add(known);
      if (!known) points.push(point);
      if (!known && point.fork) forks.push({ point, doublings });
      row.point = known ?? point;
    }
    const end = rows[rows.length - 1];
    // A loop shows only when a point comes round again, and the rows before that point are there twice.
    if (ending === 'closed' && end.point)
      rows.splice(
        0,
        rows.findIndex(({ point }) => point === end.point),
      );
    if (ending === 'period-doubling' && !closingRow(end, ending)) {
      const parent = startNear(context, partOf(last, 0, 0.5));
      if (parent && !liesOnAny(branches, shapeOf(parent.curve.cycleAt(parent.point.at))))
        await bothWays(parent, context.period === undefined || Math.round(end.period / context.period) % 4 === 0);
    }
    if (isBirth(ending)) {
      const closing = closingRow(end, ending);
      spent.add(closing?.hopf ?? closing?.point);
      if (closing) rows.push(closing);
      else
        gaps.push(
          `A branch of cycles ends near ${where(end.value)}, at a ${ending} point of a branch that was not found.`,
        );
    }
    if (isBirth(ending) && (end.fromOne ?? 0) >= NEWBORN)
      gaps.push(
        `A branch of cycles was not resolved between ${where(end.value)} and its end beside that: its multipliers change too fast.`,
      );
    const reason = CYCLES_CUT_SHORT[ending];
    if (reason)
      gaps.push(
        `A branch of cycles was cut short at ${where(end.value)}, with period ${Number(end.period.toPrecision(6))}: ${reason}.`,
      );
    return { rows, ending };
  }

  async function bothWays(start: CycleStart, isDoubled: boolean): Promise<void> {
    const how = { isNewborn: false, isDoubled };
    const up = await follow(start, 0, how);
    const down =
      up.ending === 'closed'
        ? { rows: [], ending: up.ending }
        : await follow({ ...start, point: facing(start.point, -1) }, 0, how);
    branches.push({ rows: [...down.rows.slice(1).reverse(), ...up.rows], endings: [down.ending, up.ending] });
  }

  async function followFrom(
    origin: CycleRow,
    type: CycleEnding,
    start: CycleStart | undefined,
    doublings: number,
  ): Promise<void> {
    if (!start) {
      gaps.push(
        `No branch of cycles could be started from the ${type} point at ${where(origin.value)}: no isolated cycle was found beside it.`,
      );
    } else if (isInBox(start.curve, start.point.at)) {
      const { rows, ending } = await follow(start, doublings, { isNewborn: true, isDoubled: doublings > 0 });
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
          await followFrom(rowAt(point), 'cycle-branch', start, doublings);
        continue;
      }
      const periods = context.period ? Math.round((2 * point.period) / context.period) : 0;
      const reason =
        doublings >= MOST_DOUBLINGS
          ? `the period has doubled ${MOST_DOUBLINGS} times already`
          : periods > MOST_PERIODS && `it would last more than ${MOST_PERIODS} periods of the forcing`;
      if (reason) unfollowed.set(reason, [...(unfollowed.get(reason) ?? []), point.value]);
      else
        await followFrom(
          { ...rowAt(point), period: 2 * point.period },
          'period-doubling',
          startDoubled(context, cycle),
          doublings + 1,
        );
    }
  }

  return {
    branches,
    points,
    gaps,
    unfollowed,
    async followHopfPoints() {
      for (const row of hopfRows) {
        const { at, frequency } = row.hopf as Bifurcation;
        if (!spent.has(row.hopf)) await followFrom(row, 'hopf', startAtHopf(context, at, frequency as number), 0);
        await followForks();
      }
    },
    async followThrough(start, mayHalve) {
      await bothWays(start, mayHalve);
      await followForks();
    },
  };
}
