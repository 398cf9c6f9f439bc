import type { Computed, Reply, Request } from '../worker/protocol.ts';
import { startJob } from './jobs.ts';

export interface Recomputer {
  /** Asks for a result in place of whatever was asked for before. `undefined` only cancels. */
  ask(request: Request | undefined, onData?: (computed: Computed) => void): void;
  readonly isBusy: boolean;
}

/** While a slider is dragged, each job gets this long to show its coarse picture before the next one cancels it. */
const GRACE_MS = 400;

export function createRecomputer(onOther: (reply: Exclude<Reply, Computed>) => void): Recomputer {
  let cancel = (): void => {};
  let grace: ReturnType<typeof setTimeout> | undefined;
  let waiting: (() => void) | undefined;
  let isRunning = false;

  function endGrace(): void {
    const next = waiting;
    clearTimeout(grace);
    [grace, waiting] = [undefined, undefined];
    next?.();
  }

  function start(request: Request, onData?: (computed: Computed) => void): void {
    cancel();
    isRunning = true;
    grace = setTimeout(endGrace, GRACE_MS);
    cancel = startJob(request, (reply) => {
      if (reply.kind === 'error' || (reply.kind === 'data' && reply.isLast)) isRunning = false;
      const isStale = waiting !== undefined;
      if (reply.kind !== 'progress') endGrace();
      if (reply.kind === 'data') onData?.({ ...reply, isLast: reply.isLast && !isStale });
      else if (!isStale) onOther(reply);
    });
  }

  return {
    get isBusy() {
      return isRunning;
    },
    ask(request, onData) {
      waiting = request && ((): void => start(request, onData));
      if (request && grace !== undefined) return;
      cancel();
      isRunning = false;
      endGrace();
    },
  };
}
