import { InputError } from '../../model/errors.ts';
import type { ByteSource } from '../byte-source.ts';

/** Why an Arrow file is refused, thrown where the file's name is not known. */
export class Unreadable extends Error {}

export function ensure(condition: boolean): asserts condition {
  if (!condition) throw new Unreadable('this Arrow file is damaged.');
}

export function rethrowNaming({ name }: ByteSource, error: unknown): never {
  throw error instanceof Unreadable ? new InputError(error.message, { file: name }) : error;
}
