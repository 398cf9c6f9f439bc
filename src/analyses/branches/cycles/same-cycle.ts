import { AGREEMENT } from '../../../dynamics/tolerances.ts';
import { interpolate } from '../../../numerics/collocation/mesh.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { CycleProfile, CycleShape } from './cycle.ts';
import { swingsOf } from './cycle-curve.ts';
import type { CycleRow } from './follow-cycle.ts';

/** As shares of the range, of a period and of the swings: a point that is met twice, and a cycle beside a point or between rows. */
export const [SAME, BESIDE]: number[] = [1e-5, 0.03];

/** To within `share` of the period and of each state's swing. */
export function isAlike(a: CycleShape, b: CycleShape, share: number): boolean {
  // A state that is zero all along may come out as rounding.
  const floor = AGREEMENT * Math.max(...a.mean.map(Math.abs));
  const isNear = (key: 'mean' | 'least' | 'greatest'): boolean =>
    a[key].every(
      (level, i) =>
        Math.abs(level - b[key][i]) <= share * (a.greatest[i] - a.least[i] + 0.01 * Math.abs(level)) + floor,
    );
  return Math.abs(a.period / b.period - 1) < share && isNear('mean') && isNear('least') && isNear('greatest');
}

export function liesOnAny(branches: readonly { rows: CycleRow[] }[], shape: CycleShape): boolean {
  const between = (a: CycleRow, b: CycleRow): CycleShape => {
    const share = (shape.value - a.value) / (b.value - a.value);
    const [mean, least, greatest] = (['mean', 'least', 'greatest'] as const).map((key) =>
      a[key].map((level, i) => level + share * (b[key][i] - level)),
    );
    return { ...b, mean, least, greatest, period: a.period + share * (b.period - a.period) };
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

/** Whether a cycle of so many `turns` is a shorter one, gone round again. */
export function repeatsSooner(cycle: CycleProfile, typical: Vector, turns: number): boolean {
  const [swings, later] = [swingsOf(cycle, typical), new Float64Array(cycle.width)];
  return Array.from({ length: turns - 1 }, (_, k) => (k + 1) / turns).some((time) => {
    interpolate(cycle, time, later);
    return later.every((level, i) => Math.abs(level - cycle.values[i]) < 100 * SAME * swings[i]);
  });
}
