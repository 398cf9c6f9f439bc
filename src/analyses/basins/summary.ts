import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { wrapped } from '../../dynamics/flow/phase-space.ts';
import type { AttractorMetadata, BasinsMetadata } from '../../results/kinds.ts';
import { CLOCK, shownName } from './forcing.ts';
import { type Classifier, categoriesOf } from './label-rows.ts';
import type { BasinsPlan } from './plan.ts';
import type { LimitSet } from './registry.ts';
import type { SliceTally } from './tally.ts';
import { boxAxes, sumInterval, wilsonInterval } from './volume.ts';

type State = Record<string, number>;

export interface Attractor extends AttractorMetadata {
  rows: number;
  /** `unstable` for one that is reached only from a boundary, or by starting on it. */
  stability: Equilibrium['stability'];
  kind: Equilibrium['kind'];
  /** Of an equilibrium. */
  eigenvalues?: Equilibrium['eigenvalues'];
  /** Present where `state` is one member of a continuum of equilibria. */
  family?: { dimension: number };
  /** Of a cycle, with the share of a small disturbance that is left after one period. */
  period?: number;
  multiplier?: number;
  /** Within the swept box. Null if the starts fill no box, or across several parameter values. */
  volume: number | null;
  volume_interval: [number, number] | null;
  /** For an equilibrium: the closest start that diverges or reaches another attractor. */
  nearest_other?: { distance: number; start: State; attractor: string } | null;
}

export interface Shares {
  /** Those that some row reaches, and every stable equilibrium. */
  attractors: Attractor[];
  /** Fractions of the rows. */
  diverged: number;
  undecided: number;
}

export interface BasinsSummary extends Shares, Pick<BasinsMetadata, 'equilibria' | 'fractions'> {
  /** Present if parameters are swept. The fields beside it then count all rows, and show each attractor where it is first reached. */
  by_parameters?: (Shares & { parameters: State })[];
  /** States that feed nothing back, and are left out. */
  accumulating: string[];
}

const total = (counts: Float64Array): number => counts.reduce((sum, count) => sum + count, 0);

/** With no tallies, it lists every attractor that is known, for the head of a file that has no rows yet. */
export function summarize(plan: BasinsPlan, classifier: Classifier, tallies?: readonly SliceTally[]): BasinsSummary {
  const { system, study, rows, parameters } = plan;
  const categories = categoriesOf(classifier);
  const named = (x: readonly number[]): State =>
    Object.fromEntries(system.states.map((name, i) => [shownName(name), x[i] + 0]));
  const inBox = (x: readonly number[]): State => named(x.map((value, i) => intoBox(plan, value, i)));
  const box = boxAxes(plan);
  const boxVolume = box.reduce((all, { from, to }) => all * Math.abs(to - from), 1);
  const share = (count: number, all: number): Pick<Attractor, 'rows' | 'fraction' | 'interval'> => ({
    rows: count,
    fraction: count / (all || 1),
    interval: study.sample && all > 0 ? wilsonInterval(count, all) : null,
  });

  function describe(
    { type, kind, point, stability, equilibrium, family, period, multiplier, outline }: LimitSet,
    label: string,
  ) {
    return {
      label,
      type,
      state: inBox(point),
      stability,
      kind,
      ...(equilibrium && { eigenvalues: equilibrium.eigenvalues }),
      ...(family && { family: { dimension: family } }),
      ...(outline && { period, multiplier, outline: outline.map((x) => inBox(x)) }),
    };
  }

  const isWorthListing = ({ rows, type, stability }: Attractor): boolean =>
    !tallies || rows > 0 || (type === 'equilibrium' && stability === 'stable');

  const slices = classifier.registries.map(({ attractors, traps }, slice): Shares => {
    const none = new Float64Array(categories.length);
    const { counts = none, volumes = none, squaredVolumes = none, nearest = [] } = tallies?.[slice] ?? {};
    const all = total(counts);
    const listed = attractors.map((attractor, k): Attractor => {
      const position = classifier.positions[slice][k];
      const counted = share(counts[position], all);
      const spread = box.every(({ scale }) => scale === 'linear')
        ? (counted.interval?.map((end) => end * boxVolume) as [number, number])
        : sumInterval(volumes[position], squaredVolumes[position], all);
      const other = nearest[k];
      // Rows on a face of the box stand for cells, but the face itself has no volume.
      const own = traps.filter((trap) => trap.attractor === k);
      const isFlat =
        own.length > 0 && own.every(({ held }) => held.some((i) => box.some(({ name }) => name === system.states[i])));
      return {
        ...describe(attractor, categories[position]),
        ...counted,
        volume: box.length === 0 ? null : isFlat ? 0 : volumes[position],
        volume_interval: box.length > 0 && counted.interval ? spread : null,
        ...(attractor.equilibrium &&
          !attractor.family && {
            nearest_other: other
              ? { distance: other.distance, start: named(other.start), attractor: categories[other.category] }
              : null,
          }),
      };
    });
    const [diverged, undecided] = counts.slice(-2).map((count) => count / (all || 1));
    return { attractors: listed.filter(isWorthListing), diverged, undecided };
  });
  const accumulating = [...system.accumulating];
  if (parameters.length === 0) {
    const equilibria = classifier.registries[0].equilibria
      .filter(({ kind }) => system.infected.length === 0 || kind !== 'other')
      .map(({ point, stability, kind, type, family }) => ({
        state: inBox(point),
        stability,
        kind,
        type,
        ...(family && { family }),
      }));
    return { ...slices[0], equilibria, accumulating };
  }

  const overall = Float64Array.from(categories, (_, k) =>
    (tallies ?? []).reduce((sum, { counts }) => sum + counts[k], 0),
  );
  const everyone = slices.flatMap(({ attractors }) => attractors);
  const attractors = classifier.labels.flatMap((label, k): Attractor[] => {
    const own = everyone.filter((one) => one.label === label);
    const first = own.find(({ rows }) => rows > 0) ?? own[0];
    if (!first) return [];
    const { nearest_other: _, ...shown } = first;
    // Every slice has the same starts, so the rows are not independent draws and give no interval.
    return [{ ...shown, ...share(overall[k], rows.count), interval: null, volume: null, volume_interval: null }];
  });
  const names = parameters.map((column) => rows.columns[column].name);
  const fractionsOf = (label: string): number[] =>
    plan.slices.map((_, slice) =>
      tallies ? tallies[slice].counts[categories.indexOf(label)] / total(tallies[slice].counts) : 0,
    );
  const byLabel = Object.fromEntries(
    [...attractors.map(({ label }) => label), ...categories.slice(-2)].map((label) => [label, fractionsOf(label)]),
  );
  return {
    attractors,
    diverged: overall[categories.length - 2] / rows.count,
    undecided: overall[categories.length - 1] / rows.count,
    ...(names.length === 1 && { fractions: { parameter: names[0], values: plan.slices.flat(), byLabel } }),
    by_parameters: slices.map((shares, slice) => ({
      parameters: Object.fromEntries(names.map((name, k) => [name, plan.slices[slice][k]])),
      ...shares,
      attractors: shares.attractors.map(({ outline: _, ...attractor }) => attractor),
    })),
    accumulating,
  };
}

/** Of an angle's equal values, the one nearest the middle of its swept range. The time of a forced model counts from zero. */
function intoBox({ startAxes, system, periods }: BasinsPlan, value: number, state: number): number {
  const axis = startAxes.find(({ name }) => name === system.states[state]);
  const isClock = shownName(system.states[state]) === CLOCK;
  const offset = value - (axis ? (axis.from + axis.to) / 2 : isClock ? periods[state] / 2 : 0);
  return value + (wrapped(offset, periods[state]) - offset);
}
