import { inherit } from '../model/document/inherit.ts';
import { applyOverrides, type Overrides } from '../model/document/overrides.ts';
import { rejectStrayParameters } from '../model/document/stray-entries.ts';
import type { SweepDocument } from '../model/document/sweep-document.ts';
import { fromPlain, type MapTree, type Tree, textOf } from '../model/document/tree.ts';
import { InputError, type Place } from '../model/errors.ts';
import { decodeText } from '../model/formats/decode-text.ts';
import type { readSbml } from '../model/formats/sbml/read-sbml.ts';
import { readYaml } from '../model/formats/yaml/read-yaml.ts';
import { MAX_FILE_BYTES, MAX_MODEL_CHAIN, MAX_SBML_BYTES } from '../model/limits.ts';
import { asDocument, readResolved, type Study } from '../model/study.ts';
import { suggest } from '../model/suggest.ts';
import { type Files, filesNamed, isOdeFile, isSbmlFile, openTable, type Reading } from './files.ts';
import { inlineTables } from './inline-tables.ts';

/** A path, the name of a bundled example, or a sweep file as a plain object. */
export type Source = string | SweepDocument;

/** What no file names is looked for in the current folder. */
const HERE = '.';

export async function readStudy(
  files: Files,
  source: Source,
  overrides: Overrides = {},
  onTable?: Reading['onTable'],
): Promise<Study> {
  const warnings: string[] = [];
  const reading: Reading = { files, warn: (message) => warnings.push(message), onTable };
  const base =
    typeof source === 'string'
      ? await loadFile(locate(files, source), [], reading)
      : await withParent(fromPlain(source, { file: 'sweep object' }), HERE, [], reading);
  const { document, pinned } = applyOverrides(base, overrides);
  const inlined = await inlineTables(document, reading);
  const study = readResolved(inlined.document, pinned);
  const doubts = inlined.inputs.flatMap((input) => input.doubts(study.time));
  return { ...study, warnings: [...new Set([...warnings, ...doubts, ...study.warnings])] };
}

/** With the model's own names in place of ids such as `species_1`. `infected` may hold either. */
export async function readReadableSbml(files: Files, path: string, infected?: string[]): Promise<Study> {
  const warnings: string[] = [];
  const reading: Reading = { files, warn: (message) => warnings.push(message) };
  const { tree, names } = await readSbmlFile(locate(files, path), reading, true);
  const { document, pinned } = applyOverrides(tree, { infected: infected?.map((id) => names.get(id) ?? id) });
  const study = readResolved(document, pinned);
  return { ...study, warnings: [...warnings, ...study.warnings] };
}

async function readSbmlFile(
  path: string,
  { files, warn }: Reading,
  isReadable = false,
): Promise<ReturnType<typeof readSbml>> {
  const bytes = files.read(path, MAX_SBML_BYTES);
  return (await import('../model/formats/sbml/read-sbml.ts')).readSbml(bytes, path, warn, isReadable);
}

/** `chain` holds the real paths of the files that led here through `model:`. */
async function loadFile(path: string, chain: string[], reading: Reading): Promise<MapTree> {
  return withParent(await readTree(path, reading), path, [...chain, reading.files.realPath(path)], reading);
}

async function readTree(path: string, reading: Reading): Promise<Tree> {
  const { files, warn } = reading;
  const behindResult = await files.sweepIn?.(path);
  if (behindResult) return fromPlain(behindResult, { file: path });
  if (isSbmlFile(path)) return (await readSbmlFile(path, reading)).tree;
  const text = decodeText(files.read(path, MAX_FILE_BYTES), { file: path }, warn);
  if (!isOdeFile(path)) return readYaml(text, path);
  const ode = (await import('../model/formats/xppaut/read-ode.ts')).readOde(text, path, (name, place) => {
    const [bytes, file] = openTable({ text: name, place }, reading);
    return [decodeText(bytes, { file }, warn), file];
  });
  for (const warning of ode.warnings) warn(warning);
  return ode.tree;
}

async function withParent(tree: Tree, from: string, chain: string[], reading: Reading): Promise<MapTree> {
  const document = asDocument(tree);
  const parent = document.entries.get('model');
  if (!parent) return document;
  if (chain.length > MAX_MODEL_CHAIN) {
    throw new InputError(`"model" chains more than ${MAX_MODEL_CHAIN} files.`, parent.place);
  }
  const path = locate(reading.files, textOf(parent, 'model'), from, chain, parent.place);
  const inherited = await loadFile(path, chain, reading);
  rejectStrayParameters(inherited, document);
  return inherit(inherited, document);
}

/** The file or the bundled example that has this name. */
function locate(files: Files, name: string, from = HERE, chain: string[] = [], place?: Place): string {
  const found = [...filesNamed(files, from, name), files.examplePath(name) ?? []].flat();
  const fresh = found.find((candidate) => !chain.includes(files.realPath(candidate)));
  if (fresh) return fresh;
  if (found.length > 0) throw new InputError(`"model: ${name}" leads back to this file.`, place);
  const hint = files.has(files.beside(from, `${name}.yaml`))
    ? ` Did you mean "${name}.yaml"?`
    : suggest(name.replace(/\.ya?ml$/, ''), files.exampleNames()) || ' "episweep examples" lists the bundled ones.';
  throw new InputError(`there is no file or bundled example "${name}".${hint}`, place);
}
