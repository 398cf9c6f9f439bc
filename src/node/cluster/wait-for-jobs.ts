import { setTimeout as sleep } from 'node:timers/promises';
import { queued, type SlurmJob } from './slurm.ts';

/** Asking often is hard on a busy controller, so the pauses grow. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [500, 30_000];
/** A controller that is restarting does not answer for a while. */
const MOST_FAILURES = 10;

/** Returns when the queue holds none of `jobs`. `onCount` hears how many array tasks are left. */
export async function waitForJobs(
  jobs: readonly SlurmJob[],
  folder: string,
  onCount: (tasks: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  for (let [pause, failures] = [FIRST_PAUSE_MS, 0]; ; pause = Math.min(1.1 * pause, LONGEST_PAUSE_MS)) {
    const left = await queued(jobs, folder).catch((error) => {
      signal?.throwIfAborted();
      if (++failures >= MOST_FAILURES) throw error;
    });
    if (left) {
      failures = 0;
      onCount(left.filter(({ task }) => task !== undefined).length);
      if (left.length === 0) return;
    }
    await sleep(left ? pause : 2000 * failures, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
}
