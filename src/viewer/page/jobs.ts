import { messageOf } from '../../model/errors.ts';
import { BLOCK_IDS } from '../embedded.ts';
import type { Message, Reply, Request } from '../worker/protocol.ts';
import { readBlock } from './blocks.ts';

let scripts: Promise<{ session: string; threadScript: Blob }> | undefined;

async function loadScripts(): NonNullable<typeof scripts> {
  const blobOf = async (id: string): Promise<Blob> => new Blob([await readBlock(id)], { type: 'text/javascript' });
  return {
    session: URL.createObjectURL(await blobOf(BLOCK_IDS.session)),
    threadScript: await blobOf(BLOCK_IDS.thread),
  };
}

/** Does a request in a worker of its own, so the page stays free. The function that it returns cancels it. */
export function startJob(request: Request, onReply: (reply: Reply) => void): () => void {
  let worker: Worker | undefined;
  let isOver = false;
  const cancel = (): void => {
    isOver = true;
    worker?.terminate();
  };
  const hear = (reply: Reply): void => {
    if (isOver) return;
    if (reply.kind !== 'progress' && (reply.kind !== 'data' || reply.isLast)) cancel();
    onReply(reply);
  };
  scripts ??= loadScripts();
  scripts
    .then(({ session, threadScript }) => {
      if (isOver) return;
      worker = new Worker(session);
      worker.onmessage = ({ data }) => hear(data);
      worker.onerror = ({ message }) => hear({ kind: 'error', message: message ?? 'a worker could not start.' });
      worker.postMessage({ request, threadScript } satisfies Message);
    })
    .catch((error) => hear({ kind: 'error', message: messageOf(error) }));
  return cancel;
}
