import { parentPort } from 'node:worker_threads';
import { serve } from '../../backends/threads/serve.ts';
import { openJob } from './open-job.ts';

parentPort?.on(
  'message',
  serve(openJob, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
