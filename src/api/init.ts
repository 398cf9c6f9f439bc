import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { InputError, messageOf } from '../model/errors.ts';
import { writeYaml } from '../model/formats/yaml/write-yaml.ts';
import { flag } from '../model/option-names.ts';
import { suggest } from '../model/suggest.ts';
import { bundledNames, bundledPath } from '../node/files/bundled.ts';
import { isOdeFile, isSbmlFile, loadReadableSbml, loadStudy } from '../node/files/load-study.ts';

export interface InitOptions {
  /** The default is the example's or the converted file's name, in the current folder. */
  out?: string;
  infected?: string[];
}

/** Copies a bundled example, or converts an XPPAUT or SBML file, to a new sweep file to edit. It never overwrites one. */
export async function init(name: string, options: InitOptions = {}): Promise<{ path: string; warnings: string[] }> {
  const { out = `${basename(name, extname(name))}.yaml` } = options;
  const path = isOdeFile(name) || isSbmlFile(name) ? name : bundledPath(name);
  if (!path) {
    const hint = suggest(name, bundledNames()) || ' "episweep examples" lists them; "sir" is the simplest.';
    throw new InputError(`there is no bundled example "${name}".${hint}`);
  }
  const { infected } = options;
  const study = await (isSbmlFile(path) ? loadReadableSbml(path, infected) : loadStudy(path, { infected }));
  const text = path === name ? undefined : readFileSync(path, 'utf8');
  // A sweep that borrows its model is written out whole, so that the equations are there to edit.
  const whole = text === undefined || infected || /^model:/m.test(text) ? writeYaml(study, isSbmlFile(path)) : text;
  try {
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, whole, { flag: 'wx' });
  } catch (error) {
    const exists = (error as NodeJS.ErrnoException).code === 'EEXIST';
    if (exists) throw new InputError(`already exists. Name another file with ${flag('out')}.`, { file: out });
    throw new InputError(`cannot be written: ${messageOf(error)}.`, { file: out });
  }
  return { path: out, warnings: study.warnings };
}
