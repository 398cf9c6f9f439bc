import { serve } from '../../backends/threads/serve.ts';
import { openJob } from './open-job.ts';

const handle = serve(openJob, (reply, transfer) => postMessage(reply, { transfer }));
addEventListener('message', ({ data }) => handle(data));
