import { isSbmlFile, isTableFile } from '../../../load/files.ts';
import { baseName, type HeldFile, heldFile, type Project } from '../../../load/project.ts';
import { InputError } from '../../../model/errors.ts';
import { MAX_FILE_BYTES, MAX_SBML_BYTES, MAX_TABLE_BYTES } from '../../../model/limits.ts';
import { arrowFormat, MAGIC_BYTES } from '../../../results/arrow/magic.ts';
import { RESULT_ENDINGS } from '../open-result.ts';

export const ENDINGS = [
  '.yaml',
  '.yml',
  '.json',
  '.ode',
  '.xml',
  '.sbml',
  '.csv',
  '.tsv',
  '.txt',
  '.dat',
  ...RESULT_ENDINGS,
];

export const withFile = (project: Project, file: HeldFile): Project => ({
  ...project,
  files: project.files.some(({ path }) => path === file.path)
    ? project.files.map((one) => (one.path === file.path ? file : one))
    : [...project.files, file],
});

const isNamedIn = (files: readonly HeldFile[], name: string): boolean =>
  files.some(
    ({ path, text }) => baseName(path) !== name && !isTableFile(path) && text.replace(/^\s*#.*/gm, '').includes(name),
  );

/** An Arrow file by itself is a result, unless the open model names it as a table. */
export async function isResult([file, ...others]: readonly File[], open: Project | undefined): Promise<boolean> {
  if (others.length > 0 || isNamedIn(open?.files ?? [], file.name)) return false;
  const start = new Uint8Array(await file.slice(0, MAGIC_BYTES).arrayBuffer());
  return RESULT_ENDINGS.some((ending) => file.name.toLowerCase().endsWith(ending)) || arrowFormat(start) !== undefined;
}

async function hold(file: File, warn: (message: string) => void): Promise<HeldFile> {
  const { name, size } = file;
  const isTable = isTableFile(name) || RESULT_ENDINGS.some((ending) => name.endsWith(ending));
  const limit = isTable ? MAX_TABLE_BYTES : isSbmlFile(name) ? MAX_SBML_BYTES : MAX_FILE_BYTES;
  if (size > limit) throw new InputError(`the file is larger than the limit of ${limit / 2 ** 20} MB.`, { file: name });
  return heldFile(name, new Uint8Array(await file.arrayBuffer()), warn);
}

/** The open model's own files, and any table, go into its project. Any other model starts a new one. */
export async function projectOfDrop(
  dropped: readonly File[],
  open: Project | undefined,
  warn: (message: string) => void,
): Promise<{ project: Project; isNew: boolean }> {
  const files = await Promise.all(dropped.map((file) => hold(file, warn)));
  const models = files.filter(({ path, isBinary }) => !isBinary && !isTableFile(path));
  if (open && models.every(({ path }) => path === open.main || isNamedIn(open.files, path))) {
    const inPlace = (file: HeldFile): HeldFile => {
      const namesakes = open.files.filter(({ path }) => baseName(path) === file.path);
      return namesakes.length === 1 ? { ...file, path: namesakes[0].path } : file;
    };
    return { project: files.map(inPlace).reduce(withFile, open), isNew: false };
  }
  const main = models.find(({ path }) => !isNamedIn(models, path)) ?? models[0];
  if (!main) throw new InputError('a table needs a model that names it. Open the two together.');
  return { project: { main: main.path, files }, isNew: true };
}
