/** Where a piece of input came from: a file and line, a flag, or a key of a plain object. */
export interface Place {
  file: string;
  line?: number;
}

/** A fault in what the user gave. The command prints the message alone and exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly file?: string;
  readonly line?: number;

  constructor(
    readonly reason: string,
    place?: Place,
  ) {
    super(place ? `${describePlace(place)}: ${reason}` : reason);
    this.file = place?.file;
    this.line = place?.line;
  }
}

/** A job that could not be done although its input was sound. The command exits with status 1. */
export class RunError extends Error {
  override readonly name = 'RunError';
}

export function describePlace({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The message without its place. */
export const reasonOf = (error: unknown): string => (error instanceof InputError ? error.reason : messageOf(error));
