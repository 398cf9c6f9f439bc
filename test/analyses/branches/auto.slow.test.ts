import { readFileSync } from 'node:fs';
import { expect, it, type TestContext } from 'vitest';
import { type BifurcationMapResult, type BranchesResult, bifurcate } from '../../../src/api/bifurcate.ts';
import { type AutoCase, type AutoPoint, hasAuto, runAuto } from '../../support/auto.ts';
import { AUTO_CASES } from '../../support/auto-cases.ts';
import { expectClose } from '../../support/close.ts';
import { needs } from '../../support/needs.ts';
import { askSciPy } from '../../support/scipy.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** AUTO has no names of its own for these. */
const AS_AUTO_CALLS: Record<string, string> = { 'hopf-hopf': 'zero-hopf', 'direction-change': 'cusp' };
const REFINE = readFileSync(new URL('generalized-hopf.py', import.meta.url), 'utf8');

/**
 * AUTO takes the first Lyapunov coefficient from differences in double precision, which moves its generalised Hopf
 * points by up to 5e-4. So mpmath refines each, and gives the coefficient at any that is no zero.
 */
function refined(context: TestContext, { model, restated, sweep }: AutoCase, all: AutoPoint[]) {
  const rough = all.filter(({ type }) => type === 'generalized-hopf');
  const { equations } = restated ?? model;
  const starts = rough.map(({ state = [], values }) => [...state.slice(0, Object.keys(equations).length), ...values]);
  const given = { equations, parameters: model.parameters, swept: Object.keys(sweep), starts };
  const answers = rough.length > 0 ? askSciPy(context, REFINE, given, 'mpmath') : [];
  const zeros = answers.flatMap(({ values }) => (values ? { type: 'generalized-hopf', values } : []));
  return {
    theirs: [...all.filter((point) => !rough.includes(point)), ...zeros] as AutoPoint[],
    notZero: answers.flatMap(({ values, coefficient }) => (values ? [] : coefficient)),
  };
}

const toleranceOf = ({ type, period }: AutoPoint): number =>
  type === 'generalized-hopf' ? 1e-8 : period || type === 'homoclinic' ? 1e-4 : 1e-6;

function expectSame(points: (BranchesResult | BifurcationMapResult)['points'], theirs: AutoPoint[]) {
  const ours = points.map((point) => ({
    type: AS_AUTO_CALLS[point.type] ?? point.type,
    values: 'values' in point ? Object.values(point.values) : [point.value],
    period: 'period' in point ? point.period : undefined,
  }));
  expect(ours.map(({ type }) => type).sort()).toEqual(theirs.map(({ type }) => type).sort());
  for (const point of theirs) {
    const isNear = (a: number, b: number) => Math.abs(a - b) <= toleranceOf(point) * Math.max(Math.abs(b), 1e-3);
    const match = ours.find(
      ({ type, values }) => type === point.type && values.every((value, k) => isNear(value, point.values[k])),
    );
    expect(match, JSON.stringify(point)).toBeDefined();
    if (point.period) expectClose(match?.period, point.period, 1e-4);
  }
}

it.for(Object.entries(AUTO_CASES))('gives the points of AUTO and no other: %s', async ([name, problem], context) => {
  needs(context, 'auto-07p and gfortran', hasAuto());
  const { model, sweep } = problem;
  const { theirs, notZero } = refined(context, problem, runAuto(problem, scratchFolder(), problem.hasCanards));
  // Beside a zero-Hopf point the coefficient has a pole. AUTO lists a zero there, but not at its mirror image.
  expect(notZero.map((coefficient) => Math.abs(coefficient) > 10)).toEqual(name === 'Lorenz-84, map' ? [true] : []);
  const cycles = Object.keys(sweep).length === 1;
  const { points, warnings } = await bifurcate<BranchesResult | BifurcationMapResult>(model, { sweep, cycles });
  expect(warnings).toEqual([]);
  expectSame(points, theirs);
});
