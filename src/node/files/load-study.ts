import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { inherit } from '../../model/document/inherit.ts';
import { applyOverrides, type Overrides } from '../../model/document/overrides.ts';
import { rejectStrayParameters } from '../../model/document/stray-entries.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { fromPlain, type MapTree, type Tree, textOf } from '../../model/document/tree.ts';
import { InputError, type Place } from '../../model/errors.ts';
import { decodeText } from '../../model/formats/decode-text.ts';
import type { readSbml } from '../../model/formats/sbml/read-sbml.ts';
import { readYaml } from '../../model/formats/yaml/read-yaml.ts';
import { MAX_FILE_BYTES, MAX_MODEL_CHAIN, MAX_SBML_BYTES } from '../../model/limits.ts';
import { flag } from '../../model/option-names.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { asDocument, readResolved, type Study } from '../../model/study.ts';
import { suggest } from '../../model/suggest.ts';
import { bundledNames, bundledPath } from './bundled.ts';
import { inlineTables } from './inline-tables.ts';
import type { OnOpen } from './open-table.ts';
import { openTable } from './open-table.ts';
import { isArrowFile, readBytes } from './read-bytes.ts';

/** A path, the name of a bundled example, or a sweep file as a plain object. */
export type Source = string | SweepDocument;

interface Reading {
  warn(message: string): void;
  onOpen: OnOpen;
}

export const isOdeFile = (path: string): boolean => /\.ode$/i.test(path);
export const isSbmlFile = (path: string): boolean => /\.(xml|sbml)$/i.test(path);

/** With the model's own names in place of ids such as `species_1`. `infected` may hold either. */
export async function loadReadableSbml(path: string, infected?: string[]): Promise<Study> {
  const warnings: string[] = [];
  const { tree, names } = await readSbmlFile(locate(path, '.', []), (message) => warnings.push(message), true);
  const { document, pinned } = applyOverrides(tree, { infected: infected?.map((id) => names.get(id) ?? id) });
  const study = readResolved(document, pinned);
  return { ...study, warnings: [...warnings, ...study.warnings] };
}

async function readSbmlFile(
  path: string,
  warn: Reading['warn'],
  isReadable = false,
): Promise<ReturnType<typeof readSbml>> {
  const bytes = readBytes(path, MAX_SBML_BYTES);
  return (await import('../../model/formats/sbml/read-sbml.ts')).readSbml(bytes, path, warn, isReadable);
}

/** `out` is where the caller will write, which must not be a table that the study reads. */
export async function loadStudy(source: Source, overrides: Overrides & { out?: unknown } = {}): Promise<Study> {
  const warnings: string[] = [];
  const protect = (table: string): void => {
    const { out } = overrides;
    if (typeof out !== 'string' || realPath(out) !== realPath(table)) return;
    const reason = `the sweep reads this table, and the result would replace it. Give another name with ${flag('out')}.`;
    throw new InputError(reason, { file: out });
  };
  const reading: Reading = { warn: (message) => warnings.push(message), onOpen: protect };
  const base =
    typeof source === 'string'
      ? await loadFile(locate(source, '.', []), [], reading)
      : await withParent(fromPlain(source, { file: 'sweep object' }), '.', [], reading);
  const { document, pinned } = applyOverrides(base, overrides);
  const inlined = await inlineTables(document, reading.warn, protect);
  const study = readResolved(inlined.document, pinned);
  const doubts = inlined.inputs.flatMap((input) => input.doubts(study.time));
  return { ...study, warnings: [...new Set([...warnings, ...doubts, ...study.warnings])] };
}

/** `chain` holds the real paths of the files that led here through `model:`. */
async function loadFile(path: string, chain: string[], reading: Reading): Promise<MapTree> {
  return withParent(await readTree(path, reading), dirname(path), [...chain, realPath(path)], reading);
}

async function readTree(path: string, reading: Reading): Promise<Tree> {
  if (isArrowFile(path))
    return fromPlain(await (await import('../results/file-source.ts')).sweepIn(path), { file: path });
  if (isSbmlFile(path)) return (await readSbmlFile(path, reading.warn)).tree;
  const text = decodeText(readBytes(path, MAX_FILE_BYTES), { file: path }, reading.warn);
  if (!isOdeFile(path)) return readYaml(text, path);
  const ode = (await import('../../model/formats/xppaut/read-ode.ts')).readOde(text, path, (name, place) => {
    const [bytes, file] = openTable({ text: name, place }, reading.onOpen);
    return [decodeText(bytes, { file }, reading.warn), file];
  });
  for (const warning of ode.warnings) reading.warn(warning);
  return ode.tree;
}

async function withParent(tree: Tree, folder: string, chain: string[], reading: Reading): Promise<MapTree> {
  const document = asDocument(tree);
  const parent = document.entries.get('model');
  if (!parent) return document;
  if (chain.length > MAX_MODEL_CHAIN) {
    throw new InputError(`"model" leads through more than ${MAX_MODEL_CHAIN} files.`, parent.place);
  }
  const inherited = await loadFile(locate(textOf(parent, 'model'), folder, chain, parent.place), chain, reading);
  rejectStrayParameters(inherited, document);
  return inherit(inherited, document);
}

function locate(name: string, folder: string, chain: string[], place?: Place): string {
  const path = isAbsolute(name) ? name : join(folder, name);
  const found = [path, path.replaceAll('\\', '/'), bundledPath(name)].filter((one) => one !== undefined).filter(isFile);
  const fresh = found.find((candidate) => !chain.includes(realPath(candidate)));
  if (fresh) return fresh;
  if (found.length > 0) throw new InputError(`"model: ${name}" leads back to this file.`, place);
  const hint = isFile(`${path}.yaml`)
    ? ` Did you mean "${name}.yaml"?`
    : suggest(name.replace(/\.ya?ml$/, ''), bundledNames()) || ' "episweep examples" lists the bundled ones.';
  throw new InputError(`there is no file or bundled example "${name}".${hint}`, place);
}

/** A pipe, such as /dev/stdin, has no real path. */
const realPath = (path: string): string => orUndefined(() => realpathSync(path)) ?? path;

const isFile = (path: string): boolean => orUndefined(() => !statSync(path).isDirectory()) ?? false;
