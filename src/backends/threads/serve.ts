import { messageOf } from '../../model/errors.ts';
import type { OpenJob, ThreadReply, ThreadRequest } from './pool.ts';

/** The worker's side of a pool. Give each request to the function that this returns; replies keep their order. */
export function serve(
  open: OpenJob,
  reply: (message: ThreadReply, transfer: ArrayBuffer[]) => void,
): (request: ThreadRequest) => void {
  const opened = new Map<number, ReturnType<OpenJob>>();
  let last = Promise.resolve();
  reply({ ready: true }, []);
  return ({ jobId, job, task }) => {
    last = last.then(async () => {
      try {
        if (job) opened.set(jobId, open(job));
        const result = (await opened.get(jobId))?.(task as never);
        // The spent inputs leave too. A worker makes so little other garbage that they would pile up.
        const columns = [result, ...((task as { inputs?: unknown[] })?.inputs ?? [])];
        const buffers = columns.flatMap((one) => (one instanceof Float64Array ? [one.buffer as ArrayBuffer] : []));
        reply({ result }, [...new Set(buffers)]);
      } catch (error) {
        reply({ error: messageOf(error) }, []);
      }
    });
  };
}
