import type { Computed, Reply, Request } from '../worker/protocol.ts';
import { createSlot } from './jobs.ts';

export interface Recomputer {
  /** Asks for results, from coarse to sharp, in place of whatever was asked for before. */
  ask(passes: readonly Request[], onData: (computed: Computed, isLast: boolean) => void): void;
  stop(): void;
  prepare(): void;
  readonly isBusy: boolean;
}

const GRACE_MS = 600;
/** Sharpening waits for the slider or the typing to pause, since the next move would only end it. */
const PAUSE_MS = 150;

/** The first pass has a worker of its own, which stays warm when the sharpening is cancelled. */
export function createRecomputer(
  onProgress: (fraction?: number) => void,
  onError: (message: string) => void,
): Recomputer {
  const [first, later] = [createSlot(GRACE_MS), createSlot()];
  let latest: readonly Request[] | undefined;
  let pause: ReturnType<typeof setTimeout> | undefined;

  function stopSharpening(): void {
    clearTimeout(pause);
    later.stop();
    latest = undefined;
  }

  return {
    get isBusy() {
      return latest !== undefined;
    },
    prepare: first.prepare,
    stop() {
      first.stop();
      stopSharpening();
    },
    ask(passes, onData) {
      stopSharpening();
      latest = passes;
      function run(pass: number): void {
        onProgress();
        (pass === 0 ? first : later).run(passes[pass], (reply: Reply) => {
          const isWanted = latest === passes;
          const isLast = isWanted && (reply.kind === 'error' || (reply.kind === 'data' && pass === passes.length - 1));
          if (isLast) latest = undefined;
          if (reply.kind === 'data') {
            if (isWanted && !isLast) pause = setTimeout(() => run(pass + 1), pass === 0 ? PAUSE_MS : 0);
            onData(reply, isLast);
          } else if (isWanted && reply.kind === 'progress') onProgress(reply.fraction);
          else if (isWanted && reply.kind === 'error') onError(reply.message);
        });
      }
      run(0);
    },
  };
}
