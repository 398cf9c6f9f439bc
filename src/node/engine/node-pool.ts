import { Worker } from 'node:worker_threads';
import { ThreadPool } from '../../backends/threads/pool.ts';
import { messageOf } from '../../model/errors.ts';
import { packagePath } from '../package-path.ts';
import { openJob } from './open-job.ts';

export function nodePool(threads: number): ThreadPool {
  return new ThreadPool({
    threads,
    openHere: openJob,
    defer: setImmediate,
    spawn(onReply, onCrash) {
      // The caller's own flags, such as --input-type, may make no sense for this file.
      const worker = new Worker(packagePath('dist', 'worker', 'worker.js'), { execArgv: [] });
      worker.on('message', onReply);
      worker.on('error', (error) => onCrash(messageOf(error)));
      worker.on('exit', (status) => onCrash(`it exited with status ${status}`));
      return { post: (request) => worker.postMessage(request), terminate: () => void worker.terminate() };
    },
  });
}
