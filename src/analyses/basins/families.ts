import { IMPERCEPTIBLE, LOCAL } from '../../dynamics/flow/closeness.ts';
import { distance, type PhaseSpace } from '../../dynamics/flow/phase-space.ts';
import type { Rest, RestTest } from './rest.ts';

/** A point at which a start came to rest on a family of equilibria. */
export interface FamilyPoint extends Omit<Rest, 'limit'> {
  attractor: number;
  point: number[];
}

/** The family of the nearest known point of rest that is of the same sort. */
export function familyOf(
  known: readonly FamilyPoint[],
  rest: Rest,
  periods: readonly number[],
  scales: readonly number[],
): number | undefined {
  let [nearest, least] = [undefined as number | undefined, Infinity];
  let isAlone = true;
  for (const { zeros, neutral, attractor } of known) {
    if (zeros !== rest.zeros || neutral !== rest.neutral) continue;
    isAlone &&= (nearest ?? attractor) === attractor;
    nearest = attractor;
  }
  if (isAlone) return nearest;
  for (const { zeros, neutral, attractor, point } of known) {
    const gap =
      zeros === rest.zeros && neutral === rest.neutral ? distance(periods, point, rest.limit, scales) : Infinity;
    if (gap < least) [nearest, least] = [attractor, gap];
  }
  return nearest;
}

/** The known family that a path of equilibria joins to `found`, if any does. */
export function joinedFamily(
  space: PhaseSpace,
  test: RestTest,
  known: readonly FamilyPoint[],
  found: Omit<FamilyPoint, 'attractor'>,
  horizon: number,
): number | undefined {
  const gap = ({ point }: FamilyPoint): number => distance(space.periods, point, found.point, space.scales);
  const isEpidemic = space.system.infected.length > 0;
  const tried = new Set<string>();
  for (const other of known.toSorted((a, b) => gap(a) - gap(b))) {
    const key = `${other.attractor} ${other.zeros}`;
    if (tried.has(key) || (isEpidemic && other.zeros !== found.zeros)) continue;
    tried.add(key);
    if (isStraight(space, other.point, found.point)) return other.attractor;
    if (canWalk(space, test, found.point, other, horizon)) return other.attractor;
  }
  return undefined;
}

/** True if nothing moves anywhere on the line from `a` to `b`, judged at two shares that no model would single out. */
function isStraight({ system, scales, horizon }: PhaseSpace, a: number[], b: number[]): boolean {
  const rates = new Float64Array(a.length);
  return [0.2917, 0.6443].every((share) => {
    system.rates(
      a.map((value, i) => value + share * (b[i] - value)),
      rates,
    );
    return rates.every((rate, i) => Math.abs(rate) * horizon < IMPERCEPTIBLE * scales[i]);
  });
}

/** A walk has arrived within the first of these, and a stride must gain the second as a share of its length. */
const [ARRIVED, LEAST_GAIN] = [1e-3, 0.01];

/** Takes short strides towards `goal`, and must come to rest after each with the same states at zero as there. */
function canWalk(
  { periods, scales }: PhaseSpace,
  test: RestTest,
  from: number[],
  goal: FamilyPoint,
  horizon: number,
): boolean {
  const to = goal.point;
  let [here, stride] = [from, LOCAL / 2];
  for (let tries = 0; tries < 4000 && stride > IMPERCEPTIBLE; tries++) {
    const gap = distance(periods, here, to, scales);
    if (gap < ARRIVED) return true;
    const aim = here.map((value, i) => value + Math.min(1, stride / gap) * (to[i] - value));
    const rest = test(aim, aim, scales, horizon);
    if (rest && rest.zeros !== goal.zeros) return false;
    if (rest && distance(periods, rest.limit, to, scales) > gap - LEAST_GAIN * Math.min(stride, gap)) return false;
    if (rest) here = Array.from(rest.limit);
    stride = rest ? Math.min(LOCAL, 2 * stride) : stride / 4;
  }
  return false;
}
