/** `done` starts again from zero if the job is run again. */
export interface Progress {
  done: number;
  total: number;
  /** How much of `done` a stopped run had saved. */
  resumed?: number;
}

/** How a caller watches and stops long work. */
export interface Control {
  /** Stops the work. The call then fails with the signal's reason, and leaves any earlier result as it was. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** Long work on the main thread awaits this often. */
export type Pause = () => Promise<void>;

/** Short enough for Ctrl-C to feel prompt. */
const BUSY_MILLISECONDS = 50;

/** Lets the event loop turn now and then, without which no signal could arrive. */
export function pausing(signal?: AbortSignal): Pause {
  let last = performance.now();
  return async () => {
    if (performance.now() - last > BUSY_MILLISECONDS) {
      await new Promise((resolve) => setTimeout(resolve));
      last = performance.now();
    }
    signal?.throwIfAborted();
  };
}
