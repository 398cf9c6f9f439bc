import { messageOf } from '../../model/errors.ts';
import type { OpenJob, Reply, Request } from './pool.ts';

/** The worker's side of a pool. Give each request to the function that this returns; replies keep their order. */
export function serve(
  open: OpenJob,
  reply: (message: Reply, transfer: ArrayBuffer[]) => void,
): (request: Request) => void {
  const opened = new Map<number, ReturnType<OpenJob>>();
  let last = Promise.resolve();
  reply({ ready: true }, []);
  return ({ jobId, job, task }) => {
    last = last.then(async () => {
      try {
        if (job) opened.set(jobId, open(job));
        const result = (await opened.get(jobId))?.(task as never);
        reply({ result }, result instanceof Float64Array ? [result.buffer as ArrayBuffer] : []);
      } catch (error) {
        reply({ error: messageOf(error) }, []);
      }
    });
  };
}
