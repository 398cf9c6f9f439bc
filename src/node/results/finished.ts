import type { EngineOptions } from '../../backends/engine.ts';
import { InputError } from '../../model/errors.ts';
import type { Computation, ResultMetadata } from '../../results/metadata.ts';
import { readMetadata } from '../../results/read-result.ts';
import { withFileSource } from './file-source.ts';
import { differences, type Identity, identityOf } from './identity.ts';

/** The metadata of the file at `path`, if that is the very table which a run with these options would write. */
export async function finishedAt(
  path: string,
  identity: Identity,
  { backend = 'auto', precision }: EngineOptions,
): Promise<(ResultMetadata & Computation) | undefined> {
  const metadata = await withFileSource(path, readMetadata).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  if (!metadata?.accuracy || differences(identityOf(metadata), identity)) return undefined;
  const isAsAsked =
    (backend === 'auto' || backend === metadata.backend) &&
    metadata.precision === (precision ?? (metadata.backend === 'gpu' ? 'f32' : 'f64'));
  return isAsAsked ? (metadata as ResultMetadata & Computation) : undefined;
}
