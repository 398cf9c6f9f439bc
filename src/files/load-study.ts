import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { inherit } from '../model/document/inherit.ts';
import type { Overrides } from '../model/document/overrides.ts';
import { readYaml } from '../model/document/read-yaml.ts';
import type { SweepDocument } from '../model/document/sweep-document.ts';
import { fromPlain, type MapTree, type Tree, textOf } from '../model/document/tree.ts';
import { InputError, messageOf, type Place } from '../model/errors.ts';
import { asDocument, readStudy, type Study } from '../model/study.ts';
import { suggest } from '../model/suggest.ts';
import { bundledNames, bundledPath } from './bundled.ts';

/** A path, the name of a bundled example, or a sweep file as a plain object. */
export type Source = string | SweepDocument;

export async function loadStudy(source: Source, overrides: Overrides = {}): Promise<Study> {
  const document =
    typeof source === 'string'
      ? await loadFile(locate(source, '.', []), [])
      : await withParent(fromPlain(source, { file: 'sweep object' }), '.', []);
  return readStudy(document, overrides);
}

/** `chain` holds the real paths of the files that led here through `model:`. */
async function loadFile(path: string, chain: string[]): Promise<MapTree> {
  return withParent(await readTree(path), dirname(path), [...chain, realpathSync(path)]);
}

async function readTree(path: string): Promise<Tree> {
  try {
    return readYaml(readFileSync(path, 'utf8'), path);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`cannot be read: ${messageOf(error)}`, { file: path });
  }
}

async function withParent(tree: Tree, folder: string, chain: string[]): Promise<MapTree> {
  const document = asDocument(tree);
  const parent = document.entries.get('model');
  if (!parent) return document;
  return inherit(await loadFile(locate(textOf(parent, 'model'), folder, chain, parent.place), chain), document);
}

function locate(name: string, folder: string, chain: string[], place?: Place): string {
  const path = isAbsolute(name) ? name : join(folder, name);
  const found = [path, bundledPath(name)].filter((candidate): candidate is string => isFile(candidate));
  const fresh = found.find((candidate) => !chain.includes(realpathSync(candidate)));
  if (fresh) return fresh;
  if (found.length > 0) throw new InputError(`"model: ${name}" leads back to this file.`, place);
  const hint = isFile(`${path}.yaml`)
    ? ` Did you mean "${name}.yaml"?`
    : suggest(name.replace(/\.ya?ml$/, ''), bundledNames()) || ' "episweep examples" lists the bundled ones.';
  throw new InputError(`there is no file or bundled example "${name}".${hint}`, place);
}

function isFile(path: string | undefined): boolean {
  try {
    return path !== undefined && !statSync(path).isDirectory();
  } catch {
    return false;
  }
}
