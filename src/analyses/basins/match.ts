import { equilibriumCurve } from '../../dynamics/equilibria/curve.ts';
import { RECURRENT } from '../../dynamics/flow/closeness.ts';
import { startOrbit } from '../../dynamics/flow/orbit.ts';
import { distance } from '../../dynamics/flow/phase-space.ts';
import { trace } from '../../numerics/continuation/trace.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { axisOf } from '../../numerics/continuation/vector.ts';
import type { BasinsPlan } from './plan.ts';
import { type LimitSet, trapReached, trapsFor } from './registry.ts';
import type { Survey } from './survey.ts';

export interface Labelling {
  labels: string[];
  /** For each slice, the position in `labels` of each of its attractors. */
  positions: number[][];
}

/** Names the attractors. One that continues from the nearest earlier slice keeps its name. */
export function labelAttractors(plan: BasinsPlan, surveys: readonly Survey[]): Labelling {
  const nouns: string[] = [];
  const positions: number[][] = [];
  for (const [slice, survey] of surveys.entries()) {
    const neighbour = nearestEarlier(plan.slices, slice);
    const { attractors } = survey.registry;
    const own: number[] = attractors.map(() => -1);
    const pairs = attractors.flatMap((to, j) =>
      (surveys[neighbour]?.registry.attractors ?? []).map((from, i) => ({
        from,
        to,
        i,
        j,
        gap: distance(plan.periods, from.point, to.point, survey.registry.scales),
      })),
    );
    for (const { from, to, i, j } of pairs.sort((a, b) => a.gap - b.gap)) {
      if (own[j] >= 0 || own.includes(positions[neighbour][i]) || nounFor(from) !== nounFor(to)) continue;
      if (continues(plan, surveys[neighbour], i, survey, j)) own[j] = positions[neighbour][i];
    }
    for (const [j, attractor] of attractors.entries()) {
      if (own[j] >= 0) continue;
      // Chaos that comes back after a window, or the one disease-free state, is not a new thing.
      const noun = nounFor(attractor);
      const again =
        noun === 'other' || noun.startsWith('disease-free')
          ? nouns.findIndex((one, k) => one === noun && !own.includes(k))
          : -1;
      own[j] = again >= 0 ? again : nouns.push(noun) - 1;
    }
    positions.push(own);
  }
  const count = (noun: string, end: number): number => nouns.slice(0, end).filter((one) => one === noun).length;
  return {
    labels: nouns.map((noun, k) => (count(noun, nouns.length) > 1 ? `${noun} ${count(noun, k + 1)}` : noun)),
    positions,
  };
}

function nounFor({ type, kind, equilibrium, family, stability }: LimitSet): string {
  if (!equilibrium && kind === 'disease-free') return `${kind} ${type}`;
  if (!equilibrium) return stability === 'unstable' ? `boundary ${type}` : type;
  if (family) return kind === 'other' ? 'family' : `${kind} family`;
  if (kind === 'disease-free' || stability !== 'unstable') return kind === 'other' ? 'equilibrium' : kind;
  return equilibrium.type === 'saddle' ? 'saddle' : 'source';
}

function nearestEarlier(slices: number[][], slice: number): number {
  const differences = (other: number[]): number => other.filter((value, k) => value !== slices[slice][k]).length;
  const gap = (other: number[]): number =>
    Math.hypot(
      ...other.map((value, k) => (value - slices[slice][k]) / (Math.abs(value) + Math.abs(slices[slice][k]) || 1)),
    );
  let best = slice - 1;
  for (let k = slice - 2; k >= 0; k--) {
    if ((differences(slices[k]) - differences(slices[best]) || gap(slices[k]) - gap(slices[best])) < 0) best = k;
  }
  return best;
}

function continues(plan: BasinsPlan, from: Survey, i: number, to: Survey, j: number): boolean {
  const [old, fresh] = [from.registry.attractors[i], to.registry.attractors[j]];
  if (old.type === 'other' || old.family) return true;
  if (old.type === 'cycle') return leadsTo(to, old.point) === j && leadsTo(from, fresh.point) === i;
  const end = branchEnd(plan, from, to, old.point);
  return end !== undefined && distance(plan.periods, end, fresh.point, to.registry.scales) < RECURRENT;
}

function leadsTo({ space, registry, row }: Survey, start: number[]): number | undefined {
  space.system.setFree(row);
  const [orbit, traps] = [startOrbit(space, start), trapsFor(registry.traps, start)];
  while (orbit.steps < 50_000 && orbit.advance()) {
    const trap = trapReached(traps, orbit, space.periods);
    if (trap) return trap.attractor;
  }
  return undefined;
}

/** Follows an equilibrium by continuation, along the straight line from one slice to another. It fails at a fold. */
function branchEnd({ system }: BasinsPlan, from: Survey, to: Survey, point: number[]): Vector | undefined {
  const line = { origin: from.row, direction: to.row.map((value, k) => value - from.row[k]) };
  const sizes = { typical: to.registry.scales, largest: to.registry.bound };
  const curve = equilibriumCurve(system, { from: 0, to: 1, scale: 'linear', ...line, ...sizes });
  const at = Float64Array.of(...point, 0);
  const start = curve.pointAt(at, axisOf(curve.unitsAt(at), system.size));
  let last: Vector | undefined;
  for (const { at, special } of start ? trace(curve, start) : []) {
    if (special?.turns) return undefined;
    last = at;
  }
  return last?.[system.size] === 1 ? last : undefined;
}
