import { RunError } from '../../model/errors.ts';
import type { Runner } from '../kernel.ts';

export type ThreadJob = { kind: string };
/** Turns a job into the function that does its tasks. Each thread does this once for each job. */
export type OpenJob = (job: ThreadJob) => Promise<(task: never) => unknown>;

/** `job` is sent only with a thread's first task of that job. */
export type ThreadRequest = { jobId: number; job?: ThreadJob; task: unknown };
export type ThreadReply = { ready: true } | { result: unknown } | { error: string };

export interface Thread {
  post(request: ThreadRequest): void;
  terminate(): void;
}

export interface PoolOptions {
  threads: number;
  spawn(onReply: (reply: ThreadReply) => void, onCrash: (reason: string) => void): Thread;
  /** If given, the calling thread counts as one of `threads`, and does short tasks itself. */
  openHere?: OpenJob;
  /** Runs `next` after pending events have been handled. */
  defer(next: () => void): void;
}

interface QueuedTask {
  job: ThreadJob;
  task: unknown;
  isShort: boolean;
  crashes: number;
  resolve(result: never): void;
  reject(error: unknown): void;
}

interface Member {
  thread: Thread;
  isReady: boolean;
  jobs: Set<number>;
  sent: QueuedTask[];
}

/** A thread takes about this long to start, so less work than this is done without one. */
const START_SECONDS = 0.05;
/** A longer task would leave the calling thread deaf to Ctrl-C. */
const SHORT_SECONDS = 0.25;

/** Threads that start only once there is enough work for them. */
export class ThreadPool implements Runner {
  readonly threads: number;
  private readonly queue: QueuedTask[] = [];
  private readonly members = new Set<Member>();
  private readonly jobIds = new Map<ThreadJob, number>();
  private readonly openedHere = new Map<ThreadJob, ReturnType<OpenJob>>();
  private isBusyHere = false;
  private secondsAsked = 0;
  private closedBy?: { reason: unknown };

  constructor(private readonly options: PoolOptions) {
    this.threads = options.threads;
  }

  run<Result>(job: ThreadJob, task: unknown, seconds: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.closedBy) return reject(this.closedBy.reason);
      const isShort = this.options.openHere !== undefined && seconds < SHORT_SECONDS;
      this.queue.push({ job, task, isShort, crashes: 0, resolve, reject });
      this.secondsAsked += seconds;
      this.share();
    });
  }

  /** Stops every thread. Unfinished tasks fail with `reason`. */
  close(reason: unknown = new RunError('the run was stopped')): void {
    this.closedBy ??= { reason };
    for (const { thread, sent } of this.members) {
      thread.terminate();
      this.queue.push(...sent);
    }
    this.members.clear();
    for (const { reject } of this.queue.splice(0)) reject(reason);
  }

  private share(): void {
    // A short task goes to a thread that is still busy, so that it has work while this one is computing.
    for (const backlog of [0, 1, 2]) {
      for (const member of this.members) {
        const mayQueue = backlog === 0 || (this.queue[0]?.isShort && this.queue.length > backlog);
        if (member.isReady && member.sent.length === backlog && this.queue.length > 0 && mayQueue) this.send(member);
      }
    }
    const here = this.queue.every(({ isShort }) => isShort) ? 1 : 0;
    const starting = [...this.members].filter(({ isReady }) => !isReady).length;
    const isWorthIt = here === 0 || this.secondsAsked > START_SECONDS;
    const missing = Math.min(this.threads - here - this.members.size, this.queue.length - here - starting);
    if (isWorthIt) for (let i = 0; i < missing; i++) this.spawn();
    if (!this.isBusyHere && this.queue.some(({ isShort }) => isShort)) {
      this.isBusyHere = true;
      this.options.defer(() => void this.workHere());
    }
  }

  private send(member: Member): void {
    const queued = this.queue.shift() as QueuedTask;
    const { job, task } = queued;
    if (!this.jobIds.has(job)) this.jobIds.set(job, this.jobIds.size);
    const jobId = this.jobIds.get(job) as number;
    member.sent.push(queued);
    member.thread.post({ jobId, job: member.jobs.has(jobId) ? undefined : job, task });
    member.jobs.add(jobId);
  }

  private async workHere(): Promise<void> {
    const position = this.queue.findIndex(({ isShort }) => isShort);
    if (position >= 0) {
      const [{ job, task, resolve, reject }] = this.queue.splice(position, 1);
      if (!this.openedHere.has(job)) this.openedHere.set(job, (this.options.openHere as OpenJob)(job));
      const opened = this.openedHere.get(job);
      await opened?.then((perform) => resolve(perform(task as never) as never)).catch(reject);
    }
    this.isBusyHere = false;
    this.share();
  }

  private spawn(): void {
    const onReply = (reply: ThreadReply): void => {
      if ('ready' in reply) member.isReady = true;
      else if ('error' in reply) member.sent.shift()?.reject(new RunError(reply.error));
      else member.sent.shift()?.resolve(reply.result as never);
      this.share();
    };
    const onCrash = (reason: string): void => {
      if (!this.members.delete(member)) return;
      // Its tasks get one more try. A second crash, or a thread that cannot even start, is no accident.
      this.queue.unshift(...member.sent);
      const isRepeated = member.sent.filter((queued) => ++queued.crashes > 1).length > 0;
      if (isRepeated || !member.isReady) this.close(new RunError(`a worker thread crashed: ${reason}`));
      else this.share();
    };
    const member: Member = { thread: this.options.spawn(onReply, onCrash), isReady: false, jobs: new Set(), sent: [] };
    this.members.add(member);
  }
}
