import type { Plan } from '../../analyses/sweep/plan.ts';
import type { SweepSummary } from '../../analyses/sweep/run-sweep.ts';
import { Tally } from '../../analyses/sweep/tally.ts';
import { valueWarnings } from '../../analyses/sweep/warnings.ts';
import type { Engine, EngineOptions } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import type { Computation, ResultMetadata } from '../../results/metadata.ts';
import { computationOf } from '../../results/metadata.ts';
import { readMetadata } from '../../results/read-result.ts';
import type { Completed } from '../../run/driver.ts';
import { accuracyWarnings } from '../../run/warnings.ts';
import { withFileSource, withResultFile } from './file-source.ts';
import { differences, type Identity, identityOf } from './identity.ts';

type Done = ResultMetadata & Computation;

/** The metadata of the file at `path`, if that is the very table which a run with these options would write. */
export async function finishedAt(path: string, identity: Identity, options: EngineOptions): Promise<Done | undefined> {
  const { backend = 'auto', precision } = options;
  const metadata = await withFileSource(path, readMetadata).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!metadata?.accuracy || differences(identityOf(metadata), identity)) return undefined;
  const isAsAsked =
    (backend === 'auto' || backend === metadata.backend) &&
    metadata.precision === (precision ?? (metadata.backend === 'gpu' ? 'f32' : 'f64'));
  return isAsAsked ? (metadata as Done) : undefined;
}

/** A job may be requeued after it has finished. Its table is then summed up, and not computed again. */
export async function readFinished(
  path: string,
  plan: Plan,
  identity: Identity,
  { options, warnings }: Engine,
): Promise<Completed<SweepSummary> | undefined> {
  const metadata = await finishedAt(path, identity, options);
  if (!metadata) return undefined;
  return withResultFile(path, async ({ rows, batches }) => {
    const tally = new Tally(plan.outputs, { start: 0, end: 0 });
    for await (const batch of batches({ columns: plan.outputs.map((_, i) => plan.rows.columns.length + i) })) {
      tally.add(0, batch);
      options.signal?.throwIfAborted();
    }
    const columns = tally.summaries();
    warnings.push(...valueWarnings(plan, columns), ...accuracyWarnings(metadata.accuracy));
    return { rows, ...computationOf(metadata), compute_seconds: 0, columns };
  });
}
