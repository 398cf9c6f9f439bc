import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ByteSource } from '../../results/byte-source.ts';
import { fileSource } from '../results/file-source.ts';

export interface ResultToDraw extends ByteSource {
  /** Its file's name without the ending. */
  stem: string;
  /** Of the run, if it was made just now. */
  warnings?: string[];
  close?(): void;
}

/** A result that `write` puts in a temporary file, which lasts until it is closed. */
export async function temporaryResult(
  stem: string,
  write: (out: string) => Promise<{ warnings: string[] }>,
): Promise<ResultToDraw> {
  const folder = mkdtempSync(join(tmpdir(), 'episweep-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    const out = join(folder, 'result.arrow');
    const { warnings } = await write(out);
    const file = fileSource(out);
    const close = (): void => {
      file.close();
      remove();
    };
    return { ...file, stem, warnings, close };
  } catch (error) {
    remove();
    throw error;
  }
}
