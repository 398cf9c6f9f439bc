import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Project } from '../../load/project.ts';
import { InputError, messageOf, RunError } from '../../model/errors.ts';
import { atOption, flag } from '../../model/option-names.ts';
import type { ByteSource } from '../../results/byte-source.ts';
import { lengthOf } from '../../results/table.ts';

export const DOWNLOAD_PATH = '/result.arrow';
export const CHANGES_PATH = '/changes';

/** Any other name may be a stranger's, pointed at this machine so that their page can read ours. A tunnel may change the port. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const PIECE_BYTES = 1 << 20;
const HEADERS = {
  'Cache-Control': 'no-store',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};

type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface Served {
  url: string;
  /** Sends a new save of the followed model to every open page. */
  announce(project: Project): void;
  close(): Promise<void>;
}

/** Serves one page on loopback, with any result and followed model. No part of a request is ever used as a path. */
export async function serve(
  { page, result, followed }: { page: readonly Uint8Array[]; result?: ByteSource; followed?: Project },
  port: number,
): Promise<Served> {
  const listeners = new Set<ServerResponse>();
  const eventOf = (project: Project): string => `data: ${JSON.stringify(project)}\n\n`;
  let latest = followed && eventOf(followed);

  function listen(response: ServerResponse): void {
    response.writeHead(200, { ...HEADERS, 'Content-Type': 'text/event-stream' }).write(latest);
    listeners.add(response.on('close', () => listeners.delete(response)));
  }

  function answer({ method, url = '', headers }: IncomingMessage, response: ServerResponse): void {
    const send = (status: number, type: string, length: number, body: Pieces): void => {
      response.writeHead(status, { ...HEADERS, 'Content-Type': type, 'Content-Length': length });
      // A browser that leaves before the end is no fault.
      pipeline(Readable.from(method === 'HEAD' ? [] : body, { objectMode: false }), response).catch(() => {});
    };
    const refuse = (status: number, text: string): void => send(status, 'text/plain', text.length, [Buffer.from(text)]);
    const [path] = url.split('?');
    if (!OWN_HOST.test(headers.host ?? '')) refuse(403, 'Open this page as 127.0.0.1 or localhost.\n');
    else if (method !== 'GET' && method !== 'HEAD') refuse(405, 'Only GET is served.\n');
    else if (path === '/') send(200, 'text/html; charset=utf-8', lengthOf(page), page);
    else if (path === CHANGES_PATH && latest && method === 'GET') listen(response);
    else if (path === DOWNLOAD_PATH && result)
      send(200, 'application/vnd.apache.arrow.file', result.size, piecesOf(result));
    else refuse(404, 'Not found.\n');
  }

  const server = createServer(answer);
  await new Promise<void>((done, fail) => server.once('error', fail).listen(port, '127.0.0.1', done)).catch((error) => {
    if (error.code === 'EADDRINUSE')
      throw new RunError(`port ${port} is in use. Choose another, or leave ${flag('port')} out.`);
    if (error.code === 'EACCES') throw new InputError(`you may not listen on port ${port}.`, atOption('port'));
    throw new RunError(`the viewer cannot be served: ${messageOf(error)}.`, { cause: error });
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    announce(project) {
      latest = eventOf(project);
      for (const response of listeners) response.write(latest);
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function* piecesOf({ size, read }: ByteSource): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < size; start += PIECE_BYTES) yield await read(start, Math.min(PIECE_BYTES, size - start));
}
