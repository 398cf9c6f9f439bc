import { expect, it } from 'vitest';
import { type BifurcationMapResult, type BranchesResult, bifurcate } from '../../../src/api/bifurcate.ts';
import { type AutoPoint, hasAuto, runAuto } from '../../support/auto.ts';
import { AUTO_CASES } from '../../support/auto-cases.ts';
import { needs } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** AUTO has no names of its own for these. */
const AS_AUTO_CALLS: Record<string, string> = { 'hopf-hopf': 'zero-hopf', 'direction-change': 'cusp' };

/**
 * AUTO takes the first Lyapunov coefficient from finite differences, so its generalised Hopf points move with its
 * settings: by 5e-4 in Morris-Lecar. They are only counted here. `two-parameters.test.ts` checks their places.
 */
const toleranceOf = ({ type, period }: AutoPoint): number =>
  type === 'generalized-hopf' ? 1e-3 : period || type === 'homoclinic' ? 1e-4 : 1e-6;

/** Beside a zero-Hopf point of Lorenz-84 the coefficient has a pole. AUTO lists a zero there, where it is about 31. */
const isAtPole = (point: AutoPoint, all: AutoPoint[]): boolean =>
  point.type === 'generalized-hopf' &&
  all.some(
    ({ type, values }) => type === 'zero-hopf' && values.every((value, k) => Math.abs(value - point.values[k]) < 3e-3),
  );

it.for(Object.entries(AUTO_CASES))(
  'gives the points of AUTO and no other: %s',
  { timeout: 60_000 },
  async ([name, problem], context) => {
    needs(context, 'auto-07p and gfortran', hasAuto());
    const { model, sweep } = problem;
    const all = runAuto(problem, scratchFolder());
    const theirs = all.filter((point) => !isAtPole(point, all));
    const result = await bifurcate<BranchesResult | BifurcationMapResult>(model, {
      sweep,
      cycles: Object.keys(sweep).length === 1,
    });
    expect(result.warnings).toEqual([]);
    const ours = result.points.map((point) => ({
      type: AS_AUTO_CALLS[point.type] ?? point.type,
      values: 'values' in point ? Object.values(point.values) : [point.value],
      period: 'period' in point ? point.period : undefined,
    }));
    expect(ours.map(({ type }) => type).sort()).toEqual(theirs.map(({ type }) => type).sort());
    for (const point of theirs) {
      const isNear = (a: number, b: number): boolean =>
        Math.abs(a - b) <= toleranceOf(point) * Math.max(Math.abs(b), 1e-3);
      const match = ours.find(
        ({ type, values }) => type === point.type && values.every((value, k) => isNear(value, point.values[k])),
      );
      expect(match, JSON.stringify(point)).toBeDefined();
      // Along a canard the parameter stands still, so a turn in it does not fix the period.
      if (point.period && !name.startsWith('catalytic')) expect(isNear(match?.period ?? 0, point.period)).toBe(true);
    }
  },
);
