import {
  asProject,
  type ExampleTexts,
  exampleAt,
  examplePath,
  fromBase64,
  type Project,
  toBase64,
} from '../../../load/project.ts';
import { InputError } from '../../../model/errors.ts';
import { MAX_FILE_BYTES } from '../../../model/limits.ts';
import { orUndefined } from '../../../model/or-undefined.ts';

/** Firefox refuses an address of more than a million characters. */
const LONGEST = 500_000;

/** The entry of an address that carries a project. Undefined if it is too large for one. */
export async function linkTo({ main, files, overrides }: Project, examples: ExampleTexts): Promise<string | undefined> {
  const example = files.length === 0 && !overrides && exampleAt(examples, main);
  if (example) return `example=${encodeURIComponent(example)}`;
  const json = new Blob([JSON.stringify({ main, files, overrides })]);
  if (json.size > MAX_FILE_BYTES) return undefined;
  const deflated = await new Response(json.stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
  const text = toBase64(new Uint8Array(deflated)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return text.length > LONGEST ? undefined : `model=${text}`;
}

/** Anyone can write a link, so it is read as JSON, and no further than a sweep file may be long. */
export async function projectIn(entry: string, examples: ExampleTexts): Promise<Project> {
  const given = new URLSearchParams(entry);
  const example = given.get('example');
  if (example !== null) {
    if (Object.hasOwn(examples, example)) return { main: examplePath(example), files: [] };
    throw new InputError(`this link names the example "${example.slice(0, 80)}", which this page does not have.`);
  }
  const json = await inflate(given.get('model') ?? '').catch((error) => {
    if (error instanceof InputError) throw error;
    return '';
  });
  const project = asProject(orUndefined(() => JSON.parse(json)));
  if (project) return { ...project, version: undefined };
  throw new InputError('this link is damaged. It may have been cut short when it was copied.');
}

async function inflate(text: string): Promise<string> {
  const tooLarge = new InputError(`the model in this link is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MB.`);
  if (text.length > LONGEST) throw tooLarge;
  const deflated = fromBase64(text.replaceAll('-', '+').replaceAll('_', '/'));
  // A browser inflates all of a piece at once, so the pieces are small.
  const [PIECE, pieces] = [1024, [] as Uint8Array<ArrayBuffer>[]];
  let [at, size] = [0, 0];
  const source = new ReadableStream<BufferSource>({
    pull(controller) {
      if (at >= deflated.length) return controller.close();
      controller.enqueue(deflated.slice(at, at + PIECE));
      at += PIECE;
    },
  });
  const write = (piece: Uint8Array<ArrayBuffer>): void => {
    size += piece.length;
    if (size > MAX_FILE_BYTES) throw tooLarge;
    pieces.push(piece);
  };
  await source.pipeThrough(new DecompressionStream('deflate')).pipeTo(new WritableStream({ write }));
  return new Blob(pieces).text();
}
