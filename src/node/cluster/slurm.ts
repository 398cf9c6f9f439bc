import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';

/** A job, or one task of a job array, that Slurm has not finished with. */
export interface Queued {
  /** For a task, that of its array. */
  job: string;
  task?: number;
  /** It has stopped, but is not yet known to be gone or requeued. */
  isEnding: boolean;
}

/** On a site with several clusters, a job's number means something only with its cluster. */
export interface SlurmJob {
  id: string;
  cluster?: string;
}

const RESERVED = /^(-a|-D|-W$|--(array|chdir|wrap|wait|test-only)(=|$))/;

export function checkSbatchOptions(options: readonly string[]): void {
  const reserved = options.find((option) => RESERVED.test(option));
  if (reserved)
    throw new InputError(`sbatch's "${reserved}" cannot be used here, since submit arranges the jobs itself.`);
}

function call(program: string, args: readonly string[], input = ''): Promise<string> {
  // These would hide jobs from the list, or change its form.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('SQUEUE_')));
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { env, maxBuffer: 1 << 28 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const reason =
        error.code === 'ENOENT'
          ? `${program} is not on PATH. Submit from a Slurm login node, or use "run ${flag('shard')} i/n" and "merge".`
          : `${program} failed: ${stderr.trim().replaceAll('\n', ' ').slice(0, 600) || error.message}`;
      reject(new RunError(reason, { cause: error }));
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/** Where two options clash, the later wins. */
export async function sbatch(script: string, options: readonly string[]): Promise<SlurmJob> {
  const said = await call('sbatch', [...options, '--parsable'], script);
  const [, id, cluster] = /^(\d+)(?:;(\S+))?\s*$/m.exec(said) ?? [];
  if (!id) throw new RunError(`sbatch gave no job number${said.trim() && `, but "${said.trim().slice(0, 200)}"`}.`);
  return { id, cluster };
}

/** Those of `jobs` that still wait or run. Numbers are reused in time, so each must also be working in `folder`. */
export async function queued(jobs: readonly SlurmJob[], folder: string): Promise<Queued[]> {
  const found: Queued[] = [];
  for (const cluster of new Set(jobs.map((job) => job.cluster))) {
    const where = cluster ? [`--clusters=${cluster}`] : [];
    const listing = await call('squeue', [...where, '--me', '--all', '--noheader', '--array', '--format=%F %K %t %Z']);
    for (const [, job, task, state, workFolder] of listing.matchAll(/^(\d+) (\S+) (\S+) (.*)$/gm)) {
      if (workFolder !== folder || !jobs.some((one) => one.id === job && one.cluster === cluster)) continue;
      found.push({ job, task: /^\d+$/.test(task) ? Number(task) : undefined, isEnding: state === 'CG' });
    }
  }
  return found;
}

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
