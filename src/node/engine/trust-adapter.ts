import { release } from 'node:os';
import { printWgsl } from '../../../kernels/targets/wgsl.ts';
import { ROUNDED_FUNCTIONS } from '../../../kernels/targets/wgsl-rounding.ts';
import type { Adapter } from '../../backends/gpu/adapter.ts';
import { loadGpu } from '../../backends/gpu/load.ts';
import { selfTest, selfTestListing } from '../../backends/gpu/self-test.ts';
import { RunError } from '../../model/errors.ts';
import { VERSION } from '../../results/metadata.ts';
import { readNote, writeNote } from './machine-notes.ts';

/** Fails unless the adapter has passed the self-test. Metal's driver comes with the system, so its release counts too. */
export async function requireSelfTest({ identity }: Adapter, signal?: AbortSignal): Promise<void> {
  const about = ['self-test', VERSION, identity, release(), ROUNDED_FUNCTIONS, printWgsl(selfTestListing())];
  let verdict = readNote<{ fault: string | null }>(about);
  if (verdict?.fault === undefined) {
    verdict = { fault: await selfTest((listing) => loadGpu(listing, { signal })) };
    writeNote(about, verdict);
  }
  if (verdict.fault !== null) throw new RunError(verdict.fault);
}
