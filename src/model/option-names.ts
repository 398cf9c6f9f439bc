import type { Place } from './errors.ts';

/** The options of the library whose flag is not their own name in lower case with hyphens. */
const IRREGULAR: Record<string, string> = { out: '-o', measures: '--measure', outputs: '--output' };

/**
 * What a user types for an option of the library: `keepV` is `--keep-v`. Code below `cli` names options only through
 * this. It lives down here because the library's messages name the flag too, as they were released.
 */
export const flag = (option: string): string =>
  IRREGULAR[option] ?? `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Where a value came from, if an option gave it. */
export const atOption = (option: string): Place => ({ file: flag(option) });
