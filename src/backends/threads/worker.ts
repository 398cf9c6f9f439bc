import { parentPort } from 'node:worker_threads';
import { openJob } from './open-job.ts';
import { serve } from './serve.ts';

parentPort?.on(
  'message',
  serve(openJob, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
