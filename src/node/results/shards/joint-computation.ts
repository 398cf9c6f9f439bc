import type { Accuracy, Computation } from '../../../results/metadata.ts';
import { describeMixture } from '../../../results/parts.ts';
import type { ShardFile } from './check-shards.ts';

/** How a merged table was computed. `shards` are in order. */
export function jointComputation(shards: readonly ShardFile[]): { computation: Computation; warnings: string[] } {
  const { backend, device, precision, step } = shards.find(({ shard }) => shard.end > shard.start) ?? shards[0];
  const { mixture, warnings } = describeMixture(
    shards.flatMap(({ parts, shard: { start, end }, backend, device }) => parts ?? { start, end, backend, device }),
  );
  const versions = [...new Set(shards.map(({ version }) => version))];
  if (versions.length > 1)
    warnings.push(`The shards come from different versions of episweep: ${versions.join(', ')}.`);
  const accuracy = worstAccuracy(shards.map((shard) => shard.accuracy));
  return { computation: { backend, device, precision, step, accuracy, ...mixture }, warnings };
}

/** The largest error, with the advice that fixes the most shards: the shortest step or the tightest tolerance. */
function worstAccuracy(checks: readonly Accuracy[]): Accuracy {
  const worst = checks.reduce((most, check) => (check.error > most.error ? check : most));
  const remedy = ({ suggested }: Accuracy): number =>
    suggested ? (suggested.step ?? suggested.rtol ?? Number.MAX_VALUE) : 0;
  const [hardest] = checks.filter(({ ok }) => !ok).sort((a, b) => remedy(a) - remedy(b));
  const rows = checks.reduce((sum, check) => sum + check.rows_checked, 0);
  return { ...(hardest ?? worst), error: worst.error, column: worst.column, rows_checked: rows };
}
