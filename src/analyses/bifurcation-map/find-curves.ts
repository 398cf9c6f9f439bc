import { freeOn } from '../../dynamics/equilibria/curve.ts';
import type { System } from '../../dynamics/system.ts';
import { shareAlong, valueAlong } from '../../model/axis-values.ts';
import type { Axis } from '../../model/read-axes.ts';
import { upperMedian } from '../../numerics/median.ts';
import type { Control } from '../../run/control.ts';
import { pausing } from '../../run/control.ts';
import { CUT_SHORT, caveatsOf, firstFew } from '../branches/caveats.ts';
import type { Diagram } from '../branches/follow-branches.ts';
import { FAR, followBranches } from '../branches/follow-branches.ts';
import type { BifurcationCurve, CurveEnding } from './follow-curve.ts';
import { followCurve } from './follow-curve.ts';
import { curveKindOf } from './kinds/choose-kind.ts';
import type { CurveKind } from './kinds/curve-kind.ts';
import type { CurveSeed, MapPoint, ParameterPlane, Site } from './plane.ts';
import { CURVE_TYPES, describeSite } from './plane.ts';

export interface CurveSet {
  plane: ParameterPlane;
  /** The equilibria that the searches along the lines found. */
  sites: Site[];
  curves: BifurcationCurve[];
  points: MapPoint[];
  /** Sentences on what is missing. */
  gaps: string[];
}

/** As a share of a range: how far inside each edge of the box its line runs. It is not round, as a bifurcation often is. */
const INSET = 1.0471e-4;
/** Each line is searched at this many values, besides those near its ends. */
const SEARCHES_OF_A_LINE = 3;
/** The lines are not drawn, so only their bends and eigenvalues need limit a step. */
const STRIDE = 5;
const MOST_CURVES = 200;
/** As shares of the ranges and the usual states: a point met twice, and one met again at the singular end of a curve. */
const [SAME_POINT, SAME_END] = [1e-6, 1e-3];

/**
 * Every curve that crosses an edge of the box or one of `lines` lines each way within it, and those that leave their
 * points of codimension two.
 */
export async function findCurves(
  system: System,
  axes: readonly Axis[],
  lines: number,
  control: Control,
): Promise<CurveSet> {
  const pause = pausing(control.signal);
  const shares = [...Array.from({ length: lines }, (_, k) => (k + Math.SQRT1_2 / 1.5) / lines), INSET, 1 - INSET];
  const [seeds, diagrams, gaps]: [CurveSeed[], Diagram[], string[]] = [[], [], []];
  const sites: Site[] = [];
  for (const share of shares) {
    for (const [along, axis] of axes.entries()) {
      const other = axes[1 - along];
      const held = valueAlong(other, share);
      const line = {
        origin: axes.map((_, k) => (k === along ? 0 : held)),
        direction: axes.map((_, k) => Number(k === along)),
      };
      const among = { index: diagrams.length, count: 2 * shares.length };
      const diagram = await followBranches(system, { ...axis, ...line, among, stride: STRIDE }, SEARCHES_OF_A_LINE, {
        signal: control.signal,
      });
      diagrams.push(diagram);
      for (const at of diagram.seeds.points)
        sites.push({ state: at.slice(0, -1), values: Float64Array.from(freeOn(line, at[system.size])) });
      control.onProgress?.({ done: diagrams.length, total: 2 * shares.length + 1 });
      const where = `Along ${other.column} = ${Number(held.toPrecision(8))}`;
      gaps.push(
        ...caveatsOf(system, axis, diagram).gaps.map((gap) => `${where}: ${gap[0].toLowerCase()}${gap.slice(1)}`),
      );
      for (const { at, type, frequency, isCorner } of diagram.bifurcations) {
        const values = Float64Array.from(freeOn(line, at[system.size]));
        if (isCorner && type) gaps.push(`${where}: a fold at a corner of the rates cannot be followed.`);
        else if (type) seeds.push({ type, frequency, along, state: at.slice(0, -1), values });
      }
    }
  }
  const typical = system.states.map((_, i) => upperMedian(diagrams.map(({ seeds }) => seeds.typical[i])));
  const plane = { system, axes, typical, largest: FAR * Math.max(...diagrams.map(({ seeds }) => seeds.largest)) };

  // Thresholds come first, so that a fold which ends on one finds that point named already.
  seeds.sort((a, b) => CURVE_TYPES.indexOf(a.type) - CURVE_TYPES.indexOf(b.type));
  const [curves, points]: [BifurcationCurve[], MapPoint[]] = [[], []];
  const kinds = new Map<string, CurveKind>();
  for (const seed of seeds) {
    if (seed.frequency === 0 && curves.some((curve) => endsAt(curve, seed))) continue;
    const kind = curveKindOf(plane, seed, kinds);
    const curve = kind && (await followCurve(plane, kind, seed, curves, pause));
    if (curve === 'known') continue;
    if (!curve) {
      gaps.push(
        `No ${seed.type} curve could be started at ${describeSite(plane, seed.values)}: its equations are singular there.`,
      );
      continue;
    }
    for (const row of curve.rows) {
      const { point } = row;
      if (!point) continue;
      row.point = points.find((known) => isSamePoint(plane, known, point)) ?? point;
      if (row.point !== point) continue;
      points.push(point);
      seeds.push(...point.seeds.map((next) => ({ ...next, state: point.state, values: point.values })));
    }
    if (curves.push(curve) < MOST_CURVES) continue;
    gaps.push(`Only the first ${MOST_CURVES} curves were followed.`);
    break;
  }
  points.sort((a, b) => a.values[0] - b.values[0]);
  return {
    plane,
    sites,
    curves,
    points,
    gaps: [...gapsOf(plane, curves, points), ...firstFew(gaps, 'such gaps were met')],
  };
}

/** Whether a Hopf curve has come to this Bogdanov-Takens point already. */
const endsAt = ({ type, rows }: BifurcationCurve, { values }: Site): boolean =>
  type === 'hopf' && rows.some(({ point }) => point?.values === values);

function isSamePoint({ axes, typical }: ParameterPlane, known: MapPoint, point: MapPoint): boolean {
  const isEnd = known.type === 'direction-change' && point.type === 'cusp';
  if (known.type !== point.type && !isEnd) return false;
  const reach = isEnd ? SAME_END : SAME_POINT;
  return (
    axes.every((axis, k) => Math.abs(shareAlong(axis, known.values[k]) - shareAlong(axis, point.values[k])) < reach) &&
    known.state.every((value, i) => Math.abs(value - point.state[i]) < SAME_END * (Math.abs(value) + typical[i]))
  );
}

function gapsOf(plane: ParameterPlane, curves: readonly BifurcationCurve[], points: readonly MapPoint[]): string[] {
  const reasons: Partial<Record<CurveEnding, string>> = {
    ...CUT_SHORT,
    broken: 'the crossing of branches comes apart',
  };
  const ofCurves = curves.flatMap(({ type, rows, endings, hasSense }, i) => {
    const name = `Curve ${i + 1} (${type})`;
    const cuts = [rows[0], rows[rows.length - 1]].flatMap(({ values }, side) => {
      const reason = reasons[endings[side]];
      return reason ? `${name} was cut short at ${describeSite(plane, values)}: ${reason}.` : [];
    });
    const blind =
      hasSense && rows.find((_, k) => k + 4 <= rows.length && rows.slice(k, k + 4).every(({ sense }) => !sense));
    const what = type === 'hopf' ? 'criticality' : 'direction';
    return blind
      ? [
          ...cuts,
          `${name} has no ${what} near ${describeSite(plane, blind.values)}: its coefficient is zero or undefined.`,
        ]
      : cuts;
  });
  const ofPoints = points.flatMap(({ values, reason }) =>
    reason ? `The point at ${describeSite(plane, values)} could not be classified: ${reason}.` : [],
  );
  return firstFew([...ofCurves, ...ofPoints], 'gaps were met along the curves');
}
