import { classifyEquilibrium } from '../../../dynamics/equilibria/classify.ts';
import { polishEquilibrium } from '../../../dynamics/equilibria/find-equilibria.ts';
import { AGREEMENT } from '../../../dynamics/tolerances.ts';
import { nodeCount } from '../../../numerics/collocation/mesh.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import type { Bifurcation } from '../special-points.ts';
import type { CycleProfile } from './cycle.ts';
import { extentOfNodes, parameterOf } from './cycle.ts';
import type { CycleSetting } from './cycle-curve.ts';
import type { CyclePoint, CycleRow, CycleRun } from './follow-cycle.ts';

/** The parameter has settled if it moved by less than this share of its range while the period grew by this factor. */
const [SETTLED, GROWTH, GROWTH_AT_STALL] = [2e-7, 1.1, 1.01];
/** Near a fold of equilibria the period grows only like an inverse square root, so this share of the range must do. */
const NEAR_FOLD = 1e-4;
/** As a share of the cycle's swings: how near it must pass to the equilibrium. */
const NEAR = 0.02;

/**
 * Ends a branch whose period grows without bound as the cycle runs into a saddle, or into a fold of equilibria
 * (Kuznetsov 2004, chapters 6 and 7). `cycle` is the last of the `rows`.
 */
export function homoclinicEnd(
  rows: readonly CycleRow[],
  cycle: CycleProfile,
  { range }: CycleSetting,
  folds: readonly Bifurcation[],
  isStalled: boolean,
): CycleRun | undefined {
  const { system } = cycle.field;
  const end = rows[rows.length - 1];
  const since = rows.findLastIndex(({ period }) => period * (isStalled ? GROWTH_AT_STALL : GROWTH) < end.period);
  if (since < 0 || !system.autonomous) return undefined;
  const { from, to, scale } = range;
  const width = Math.abs(scale === 'log' ? end.value * Math.log(to / from) : to - from);
  const isWithin =
    (share: number, value: number) =>
    (row: CycleRow): boolean =>
      Math.abs(row.value - value) < share * width;
  if (!rows.slice(since).every(isWithin(NEAR_FOLD, end.value))) return undefined;

  const slowest = slowestState(cycle);
  const isNear = (state: Vector): boolean =>
    slowest.every(
      (value, i) => Math.abs(value - state[i]) <= NEAR * (end.greatest[i] - end.least[i]) + AGREEMENT * Math.abs(value),
    );
  system.setFree([end.value]);
  const rest = polishEquilibrium(system, slowest);
  const isSaddle = rest && isNear(rest) && classifyEquilibrium(system, rest).type === 'saddle';
  if (isSaddle && !rows.slice(since).every(isWithin(SETTLED, end.value))) return undefined;
  const fold =
    rest && isNear(rest) ? undefined : folds.find(({ at }) => isNear(at) && isWithin(NEAR_FOLD, at[system.size])(end));
  const state = isSaddle ? rest : fold?.at.slice(0, -1);
  if (!state) return undefined;

  const value = fold ? fold.at[system.size] : end.value;
  const point: CyclePoint = { ...end, value, type: 'homoclinic', saddle: { state, isAtFold: !!fold } };
  // So near the saddle, the direction of the flow is lost in the error of the mesh, and the multipliers with it.
  const settled = rows.findLastIndex((row) => !isWithin(SETTLED, end.value)(row));
  const tail = rows
    .slice(settled + 1)
    .flatMap((row) =>
      row.point ? [] : { ...row, stability: rows[settled]?.stability ?? row.stability, multiplier: undefined },
    );
  return {
    rows: [
      ...rows.slice(0, settled + 1),
      ...tail,
      { ...point, stability: 'non-hyperbolic', multiplier: undefined, point },
    ],
    ending: 'homoclinic',
  };
}

/** The states at the node where the cycle moves most slowly. */
function slowestState(cycle: CycleProfile): Vector {
  const { field, mesh, width, values } = cycle;
  const { inputs, outputs } = field;
  const { low, high } = extentOfNodes(cycle);
  const state = new Float64Array(field.system.size);
  inputs[width] = parameterOf(cycle);
  for (let node = 0, least = Infinity; node < nodeCount(mesh); node++) {
    for (let i = 0; i < width; i++) inputs[i] = values[node * width + i];
    field.writeRates(inputs, outputs);
    let square = 0;
    // A logarithm keeps falling at a saddle where its state is zero.
    for (let i = 0; i < width; i++)
      square += (outputs[i] * (field.isLog[i] ? Math.exp(inputs[i] - high[i]) : 1 / (high[i] - low[i] || 1))) ** 2;
    if (square < least) field.writeStates(inputs, state);
    least = Math.min(least, square);
  }
  return state;
}
