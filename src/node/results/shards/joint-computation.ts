import type { Accuracy, Computation } from '../../../results/metadata.ts';
import { describeMixture } from '../../../results/parts.ts';
import type { ShardFile } from './check-shards.ts';

/** How a merged table was computed. `shards` are in order. */
export function jointComputation(shards: readonly ShardFile[]): { computation: Computation; warnings: string[] } {
  const { backend, device, precision, method, step } = shards.find(({ shard }) => shard.end > shard.start) ?? shards[0];
  const { mixture, warnings } = describeMixture(
    shards.flatMap(({ parts, shard: { start, end }, backend, device }) => parts ?? { start, end, backend, device }),
  );
  const versions = [...new Set(shards.map(({ version }) => version))];
  if (versions.length > 1)
    warnings.push(`The shards come from different versions of episweep: ${versions.join(', ')}.`);
  const accuracy = worstAccuracy(shards.map((shard) => shard.accuracy));
  const again = shards.reduce((sum, { recomputed_rows = 0 }) => sum + recomputed_rows, 0);
  return {
    computation: {
      backend,
      device,
      precision,
      method,
      step,
      accuracy,
      ...(again > 0 && { recomputed_rows: again }),
      ...mixture,
    },
    warnings,
  };
}

/** The largest error, with the advice that fixes the most shards: the shortest step or the tightest tolerance. */
function worstAccuracy(all: readonly Accuracy[]): Accuracy {
  // A shard with nothing to compare does not speak for the others.
  const made = all.filter((check) => check.rows_checked > 0);
  const checks = made.length > 0 ? made : all;
  const worst = checks.reduce((most, check) => (check.error > most.error ? check : most));
  const remedy = ({ suggested }: Accuracy): number =>
    suggested ? (suggested.step ?? suggested.rtol ?? Number.MAX_VALUE) : 0;
  const [hardest] = checks.filter(({ ok }) => !ok).sort((a, b) => remedy(a) - remedy(b));
  const rows = checks.reduce((sum, check) => sum + check.rows_checked, 0);
  return { ...(hardest ?? worst), error: worst.error, column: worst.column, rows_checked: rows };
}
