import { createHash } from 'node:crypto';
import { readFileSync, statSync, unwatchFile, watchFile } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import {
  type ExampleTexts,
  examplePath,
  filesFoundBy,
  type HeldFile,
  heldFile,
  type Project,
} from '../../load/project.ts';
import { readStudy } from '../../load/read-study.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import { MAX_SBML_BYTES } from '../../model/limits.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import { bundledNames, bundledPath } from '../files/bundled.ts';
import { readBytes } from '../files/read-bytes.ts';

/** Polling by name sees a file that an editor saves by renaming another, and works on network drives. */
const POLL_MS = 100;

export const exampleTexts = (): ExampleTexts =>
  Object.fromEntries(bundledNames().map((name) => [name, readFileSync(bundledPath(name) as string, 'utf8')]));

const isFile = (path: string): boolean => orUndefined(() => statSync(path).isFile()) ?? false;

export interface DiskProject {
  project: Project;
  /** Why the page could not read it, if so. */
  fault?: unknown;
  /** Every path that was looked at, whether or not a file was there. Empty for a bundled example. */
  paths: string[];
}

/** A model with the files that it names, read as the page will read them. `earlier` paths are kept past a fault. */
export async function projectOnDisk(
  file: string,
  overrides: Overrides | undefined,
  earlier: readonly string[] = [],
): Promise<DiskProject> {
  const examples = exampleTexts();
  if (earlier.length === 0 && !isFile(file) && Object.hasOwn(examples, file))
    return { project: { main: examplePath(file), files: [], overrides }, paths: [] };
  const [main, found] = [basename(file), new Map<string, HeldFile | undefined>()];
  function find(path: string): HeldFile | undefined {
    const real = resolve(dirname(file), path);
    if (!found.has(path))
      found.set(path, isFile(real) ? orUndefined(() => heldFile(path, readBytes(real, MAX_SBML_BYTES))) : undefined);
    return found.get(path);
  }
  const fault = await readStudy(filesFoundBy(find, examples), main, overrides).then(
    () => undefined,
    (error) => error,
  );
  if (fault) for (const path of earlier) find(path);
  const files = [...found.values()].filter((one) => one !== undefined);
  const version = createHash('sha256').update(JSON.stringify(files)).digest('hex').slice(0, 16);
  return { project: { main, files, overrides, version }, fault, paths: [...found.keys()] };
}

/** Calls `onSave` whenever the model, or a file that it names, has changed. The function that it returns stops it. */
export function followProject(file: string, first: DiskProject, onSave: (project: Project) => void): () => void {
  let [last, isOver, queue] = [first, false, Promise.resolve()];
  let watched: string[] = [];

  function watch(paths: readonly string[]): void {
    const wanted = paths.map((path) => resolve(dirname(file), path));
    for (const path of watched) if (!wanted.includes(path)) unwatchFile(path, onChange);
    for (const path of new Set(wanted)) if (!watched.includes(path)) watchFile(path, { interval: POLL_MS }, onChange);
    watched = wanted;
  }

  async function readAgain(): Promise<void> {
    const next = await projectOnDisk(file, first.project.overrides, last.paths);
    const { project } = next;
    // In the middle of a save, the file may be missing or empty.
    if (isOver || !project.files.some(({ path, text }) => path === project.main && text !== '')) return;
    watch(next.paths);
    if (project.version !== last.project.version) onSave(project);
    last = next;
  }

  function onChange(): void {
    queue = queue.then(readAgain);
  }

  watch(first.paths);
  // It may have been saved while the first run was being made.
  onChange();
  return () => {
    isOver = true;
    watch([]);
  };
}
