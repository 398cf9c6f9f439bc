import { InputError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import { checkSbatchOptions } from '../node/cluster/slurm.ts';
import { type ClusterOptions, type SubmitResult, submitSweep } from '../node/cluster/submit-sweep.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { checkDestination } from '../node/results/open-writer.ts';
import type { StudyOptions } from './options.ts';

export type { SubmitResult };
export interface SubmitOptions extends StudyOptions, ClusterOptions {}

/** Runs a sweep on Slurm, as a job array and a merge job. Called again, it runs only what is missing. */
export async function submit(source: Source, options: SubmitOptions): Promise<SubmitResult> {
  const { out, sbatch = [] } = options;
  if (typeof out !== 'string') throw new InputError(`jobs need a file to write to. Name it with ${flag('out')}.`);
  checkDestination(out);
  checkSbatchOptions(sbatch);
  // Making an engine checks its options, and starts nothing.
  await withEngine(options, async () => {});
  return submitSweep(await loadStudy(source, options), options);
}
