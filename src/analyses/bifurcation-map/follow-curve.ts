import { shareAlong } from '../../model/axis-values.ts';
import type { Curve, CurvePoint } from '../../numerics/continuation/curve.ts';
import { createCurve, facing, isInBox, turnedTowards } from '../../numerics/continuation/curve.ts';
import { hermiteThrough } from '../../numerics/continuation/hermite.ts';
import type { Ending } from '../../numerics/continuation/trace.ts';
import { trace } from '../../numerics/continuation/trace.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { axisOf, distanceIn, dotIn, lengthIn } from '../../numerics/continuation/vector.ts';
import { addScaled } from '../../numerics/linear-algebra/dense.ts';
import type { Pause } from '../../run/control.ts';
import type { CurveKind } from './kinds/curve-kind.ts';
import type { CurveSeed, MapPoint, ParameterPlane, SENSES, Site } from './plane.ts';
import { siteOf } from './plane.ts';

export interface CurveRow extends Site {
  at: Vector;
  sense?: (typeof SENSES)[number];
  point?: MapPoint;
}

/** `bogdanov-takens` is where a Hopf curve's frequency reaches zero, and `broken` where a crossing comes apart. */
export type CurveEnding = Ending | 'bogdanov-takens' | 'broken';

export interface BifurcationCurve {
  type: CurveSeed['type'];
  key: string;
  hasSense: boolean;
  rows: CurveRow[];
  /** The parameters at the rows and at places between them, for telling which side a point lies on. */
  path: Vector[];
  endings: [CurveEnding, CurveEnding];
}

/** The unit of a parameter, as a share of its range. */
const RANGE_SHARE = 0.1;
/** Steps of up to a fortieth of the box draw a smooth curve, since they shorten where it bends. */
const STRIDE = 2.5;
const BETWEEN = [0.25, 0.5, 0.75];
/** Steps shrink with a value that nears zero, down to this share of its usual size: for a population, and for the rest. */
const [FINEST_POPULATION, FINEST] = [1e-3, 3e-2];
/** In units: how far a curve starts from a seed where it is singular, and how far the corrector may move a seed. */
const [ASIDE, FURTHEST] = [0.05, 1];
/** A point is on a known curve within this share of a step, which covers the bend that `trace` allows. */
const BESIDE_CHORD = 0.04;

function curveOf({ system: whole, axes, typical, largest }: ParameterPlane, kind: CurveKind): Curve {
  const { field, system, extra } = kind;
  const [scales, m, { nonNegative }] = [field.coordinatesOf(typical), field.kept.length, whole.definition];
  const bound = (ofState: number, pick: typeof Math.min, more?: number): Vector =>
    Float64Array.of(
      ...scales.map(() => ofState),
      ...axes.map(({ from, to }) => pick(from, to)),
      ...(more === undefined ? [] : [more]),
    );
  return createCurve({
    ...system,
    low: bound(nonNegative ? 0 : -largest, Math.min, extra?.low),
    high: bound(largest, Math.max, extra?.high),
    periods: field.kept.map((i) => whole.model.periodic.get(whole.states[i]) ?? 0),
    largest: Infinity,
    isSmooth: true,
    ignoresTurns: true,
    stride: STRIDE,
    corrector: { converged: 1e-9, iterations: 12 },
    tests(at) {
      const values = kind.tests(at);
      return values?.every(Number.isFinite) ? { values, nearZero: 0 } : undefined;
    },
    unitsAt: (at) =>
      at.map((value, i) => {
        const size = Math.abs(value);
        if (i < m) return size + (nonNegative ? FINEST_POPULATION : FINEST) * scales[i];
        if (extra && i === m + 2) return extra.unitAt(value);
        const { from, to, scale } = axes[i - m];
        if (scale === 'log') return size * Math.min(1, RANGE_SHARE * Math.abs(Math.log(to / from)));
        const usual = RANGE_SHARE * Math.abs(to - from);
        return Math.min(usual, size + FINEST * usual);
      }),
    renew({ at, tests }) {
      system.fitBorders(at);
      kind.remember?.(tests.values);
      return undefined;
    },
  });
}

/** The whole curve through a seed. It is `known` if it has been followed already, and undefined if it cannot be started. */
export async function followCurve(
  plane: ParameterPlane,
  kind: CurveKind,
  seed: CurveSeed,
  known: readonly BifurcationCurve[],
  pause: Pause,
): Promise<BifurcationCurve | 'known' | undefined> {
  const curve = curveOf(plane, kind);
  const start = startOf(curve, kind, seed);
  if (!start) return undefined;
  if (!isInBox(curve, start.at) || known.some(({ key, rows }) => key === kind.key && passes(curve, rows, start)))
    return 'known';

  const follow = async (sign: number): Promise<{ rows: CurveRow[]; path: Vector[]; ending: CurveEnding }> => {
    kind.system.fitBorders(start.guess, true);
    kind.remember?.(start.tests.values);
    const points = trace(curve, facing(start, sign));
    const path: Vector[] = [];
    let last: CurvePoint | undefined;
    for (const rows: CurveRow[] = []; ; await pause()) {
      const { done, value } = points.next();
      if (done) return { rows, path, ending: endingOf(plane, curve, seed, rows[rows.length - 1], value) };
      const { at, tests, special } = value;
      const site = siteOf(kind.field, at);
      // A state that a conserved total fixes is no unknown, so the box does not hold it.
      if (rows.length > 0 && plane.system.definition.nonNegative && site.state.some((level) => level < 0))
        return { rows, path, ending: 'boundary' };
      const reached = value.tangent && (value as CurvePoint);
      const cubic = last && reached && hermiteThrough(last, reached);
      const m = kind.field.kept.length;
      path.push(...(cubic ? BETWEEN.map((share) => cubic.at(share).slice(m, m + 2)) : []), site.values);
      last = reached;
      const changed = special?.before.values.map((before, i) => before > 0 !== special.after.values[i] > 0);
      const found = changed && kind.identify(at, changed, special?.isCorner ?? false);
      rows.push({ at, ...site, sense: tests && kind.senseOf?.(tests.values), point: found && { ...site, ...found } });
    }
  };
  const up = await follow(1);
  const down = up.ending === 'closed' ? { rows: [], path: [], ending: up.ending } : await follow(-1);
  const rows = [...down.rows.slice(1).reverse(), ...up.rows];
  const path = [...down.path.slice(1).reverse(), ...up.path];
  return { type: seed.type, key: kind.key, hasSense: !!kind.senseOf, rows, path, endings: [down.ending, up.ending] };
}

function startOf(
  curve: Curve,
  { field, system, extra }: CurveKind,
  seed: CurveSeed,
): (CurvePoint & { guess: Vector }) | undefined {
  let guess: Vector = Float64Array.of(
    ...field.coordinatesOf(seed.state),
    ...seed.values,
    ...(extra ? [extra.startAt(seed)] : []),
  );
  const [units, m] = [curve.unitsAt(guess), field.kept.length];
  const held = seed.frequency === 0 ? [m + 2] : seed.along === 1 ? [m, m + 1] : [m + 1, m];
  let directions = [...held.map((i) => axisOf(units, i)), units.map((unit, i) => unit * Math.sin(1 + i * i))];
  if (seed.offset) {
    directions = [Float64Array.of(...field.coordinatesOf(seed.offset), 0, 0)];
    guess = addScaled(guess, ASIDE / lengthIn(directions[0], units), directions[0]);
  }
  system.fitBorders(guess, true);
  for (const direction of directions) {
    const at = curve.correct(guess, direction, units);
    const start = at && distanceIn(at, guess, units) < FURTHEST ? curve.pointAt(at, direction) : undefined;
    if (start) return { ...start, guess };
  }
  return undefined;
}

function passes(curve: Curve, rows: readonly CurveRow[], { at: point, units }: CurvePoint): boolean {
  return rows.some(({ at: end }, i) => {
    const start = rows[Math.max(0, i - 1)].at;
    if (Math.abs(point[curve.size] - start[curve.size]) > units[curve.size]) return false;
    const chord = addScaled(end, -1, start);
    const offset = addScaled(turnedTowards(curve, point, start), -1, start);
    const length = lengthIn(chord, units);
    const share = Math.min(1, Math.max(0, dotIn(offset, chord, units) / length ** 2));
    return length < 1 && lengthIn(addScaled(offset, -share, chord), units) <= BESIDE_CHORD * length;
  });
}

/** The driver knows only which side of its box a curve left by. */
function endingOf(
  { axes, largest }: ParameterPlane,
  { unitsAt, size }: Curve,
  seed: CurveSeed,
  last: CurveRow,
  ending: Ending,
): CurveEnding {
  if (ending !== 'range' && ending !== 'boundary') return ending;
  const { at, state, values } = last;
  if (axes.some((axis, k) => Math.abs(Math.abs(shareAlong(axis, values[k]) - 0.5) - 0.5) < 1e-5)) return 'range';
  if (state.some((value) => Math.abs(value) > largest / 2)) return 'unbounded';
  if (ending === 'boundary') return ending;
  if (seed.type !== 'hopf') return at[size] === values[1] ? 'range' : 'broken';
  if (at[size] > 1e-6 * unitsAt(at)[size]) return 'stalled';
  last.point = { state, values, type: 'bogdanov-takens', seeds: [] };
  return 'bogdanov-takens';
}
