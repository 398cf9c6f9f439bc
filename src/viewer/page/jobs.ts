import { messageOf } from '../../model/errors.ts';
import { BLOCK_IDS } from '../embedded.ts';
import type { Message, Refusal, Reply, Request } from '../worker/protocol.ts';
import { readBlock } from './blocks.ts';

/** A worker that does one request at a time, so the page stays free. It is kept, since a warm one is far faster. */
export interface JobSlot<Asked = Request, Answer = Reply> {
  /** Takes the place of any request that is waiting or running. */
  run(request: Asked, onReply: (reply: Answer | Refusal) => void): void;
  stop(): void;
  /** Starts the worker ahead of its first request. */
  prepare(): void;
}

const scripts = new Map<string, Promise<Blob>>();

function scriptOf(id: string): Promise<Blob> {
  const script = scripts.get(id) ?? readBlock(id).then((bytes) => new Blob([bytes], { type: 'text/javascript' }));
  scripts.set(id, script);
  return script;
}

/** A request gets `graceMs` to finish before the next one ends it, so that a dragged slider still shows pictures. */
export function createSlot<Asked = Request, Answer extends { kind: string } = Reply>(
  graceMs = 0,
  blockId = BLOCK_IDS.session,
): JobSlot<Asked, Answer> {
  type Job = Parameters<JobSlot<Asked, Answer>['run']>;
  let address: string | undefined;
  let worker: Promise<Worker> | undefined;
  let running: Job | undefined;
  let waiting: Job | undefined;
  let grace: ReturnType<typeof setTimeout> | undefined;

  function started(): Promise<Worker> {
    const own: Promise<Worker> =
      worker ??
      scriptOf(blockId).then((script) => {
        address ??= URL.createObjectURL(script);
        const made = new Worker(address);
        made.onmessage = ({ data }) => worker === own && hear(data);
        made.onerror = ({ message }) => worker === own && crash(message ?? 'a worker could not start.');
        return made;
      });
    worker = own;
    return own;
  }

  function endWorker(): void {
    worker?.then((ended) => ended.terminate()).catch(() => {});
    worker = undefined;
  }

  function crash(message: string): void {
    endWorker();
    hear({ kind: 'error', message });
  }

  function hear(reply: Answer | Refusal): void {
    const onReply = running?.[1];
    if (reply.kind !== 'progress') {
      running = undefined;
      startNext();
    }
    onReply?.(reply);
  }

  function startNext(): void {
    if (running) endWorker();
    clearTimeout(grace);
    const job = waiting;
    [running, waiting, grace] = [job, undefined, undefined];
    if (!job) return;
    grace = setTimeout(() => {
      grace = undefined;
      if (waiting) startNext();
    }, graceMs);
    Promise.all([started(), scriptOf(BLOCK_IDS.thread)])
      .then(([ready, threadScript]) => {
        if (running === job) ready.postMessage({ request: job[0], threadScript } satisfies Message<Asked>);
      })
      .catch((error) => running === job && crash(messageOf(error)));
  }

  return {
    run(...job) {
      waiting = job;
      if (grace === undefined) startNext();
    },
    stop() {
      waiting = undefined;
      startNext();
    },
    prepare: () => void started().catch(() => {}),
  };
}
