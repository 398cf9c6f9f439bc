import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { bundledNames, bundledPath } from '../files/bundled.ts';
import { loadStudy } from '../files/load-study.ts';
import { InputError, messageOf } from '../model/errors.ts';
import { suggest } from '../model/suggest.ts';

export interface InitOptions {
  /** The default is the example's name, in the current folder. */
  out?: string;
}

/** Copies a bundled example to a new file, to edit. It never overwrites one. */
export async function init(name: string, { out = `${name}.yaml` }: InitOptions = {}): Promise<{ path: string }> {
  const path = bundledPath(name);
  if (!path) {
    const hint = suggest(name, bundledNames()) || ' "episweep examples" lists them; "sir" is the simplest.';
    throw new InputError(`there is no bundled example "${name}".${hint}`);
  }
  const text = readFileSync(path, 'utf8');
  // A sweep that borrows its model is written out whole, so that the equations are there to edit.
  const whole = /^model:/m.test(text) ? stringify((await loadStudy(path)).document, { lineWidth: 0 }) : text;
  try {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, whole, { flag: 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(
      exists ? 'already exists. Name another file with -o.' : `cannot be written: ${messageOf(error)}.`,
      { file: out },
    );
  }
  return { path: out };
}
