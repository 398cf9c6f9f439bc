import { distance } from '../../dynamics/flow/phase-space.ts';
import { mix32 } from '../../numerics/random/random.ts';
import type { Batch } from '../../results/table.ts';
import type { Classifier } from './label-rows.ts';
import { type BasinsPlan, sliceFinder, startReader } from './plan.ts';
import { cellVolumes } from './volume.ts';

/** The rows of one slice. Arrays follow the categories of the `attractor` column. */
export interface SliceTally {
  counts: Float64Array;
  volumes: Float64Array;
  squaredVolumes: Float64Array;
  /** For each of the slice's attractors that is one equilibrium: the nearest start that is known to end elsewhere. */
  nearest: ({ distance: number; start: number[]; category: number } | undefined)[];
}

/** A fold over the batches of a table of basins. What it holds does not depend on how the rows were cut into batches. */
export interface BasinsTally {
  slices: SliceTally[];
  /** A fair draw from the rows that diverged, and from those that are undecided. */
  diverged: number[];
  undecided: number[];
  /** `batch` has every column of the table, and its first row is row `start`. */
  add(start: number, batch: Batch): void;
}

const DRAWN_ROWS = 24;

export function createTally(plan: BasinsPlan, { registries, labels, positions }: Classifier): BasinsTally {
  const [sliceOf, readStart, volumeOf] = [sliceFinder(plan), startReader(plan), cellVolumes(plan)];
  const [diverged, undecided] = [labels.length, labels.length + 1];
  const points = registries.map(({ attractors }) =>
    attractors.map(({ equilibrium, family, point }) => (equilibrium && !family ? point : undefined)),
  );
  const zeros = (): Float64Array => new Float64Array(labels.length + 2);
  const tally: BasinsTally = {
    slices: registries.map(() => ({ counts: zeros(), volumes: zeros(), squaredVolumes: zeros(), nearest: [] })),
    diverged: [],
    undecided: [],
    add(start, batch) {
      const categories = batch[batch.length - 2];
      const volumes = volumeOf?.(batch);
      for (let row = 0; row < categories.length; row++) {
        const category = categories[row];
        const slice = sliceOf(batch, row);
        const own = tally.slices[slice];
        own.counts[category]++;
        if (volumes) {
          own.volumes[category] += volumes[row];
          own.squaredVolumes[category] += volumes[row] ** 2;
        }
        if (category >= diverged) draw(category === diverged ? tally.diverged : tally.undecided, start + row);
        if (category === undecided) continue;
        let x: Float64Array | undefined;
        for (let k = 0; k < points[slice].length; k++) {
          const point = points[slice][k];
          if (!point || positions[slice][k] === category) continue;
          x ??= readStart(batch, row);
          const gap = distance(plan.periods, x, point);
          if (gap < (own.nearest[k]?.distance ?? Infinity))
            own.nearest[k] = { distance: gap, start: Array.from(x), category };
        }
      }
    },
  };
  return tally;
}

/** Keeps the rows whose hashes are least. */
function draw(kept: number[], row: number): void {
  if (kept.length === DRAWN_ROWS && mix32(row + 1) >= mix32(kept[DRAWN_ROWS - 1] + 1)) return;
  kept.push(row);
  kept.sort((a, b) => mix32(a + 1) - mix32(b + 1)).splice(DRAWN_ROWS);
}
