import type { Files } from './files.ts';
import { baseName, type ExampleTexts, filesFoundBy, type HeldFile, type Project } from './project.ts';

export interface ProjectFiles extends Files {
  /** The held file behind each path that has been read. */
  used: Map<string, string>;
  warnings: string[];
}

/** A browser does not say which folder a dropped file was in, so `x.csv` may stand for `data/x.csv`, and for no other. */
export function projectFiles({ files }: Project, examples: ExampleTexts): ProjectFiles {
  const [used, warnings] = [new Map<string, string>(), [] as string[]];
  const exactly = (path: string): HeldFile | undefined => files.find((file) => file.path === path);
  const isTaken = (path: string): boolean =>
    [...used].some(([other, held]) => held === baseName(path) && other !== path);
  const standIn = (path: string): HeldFile | undefined =>
    exactly(path) || isTaken(path) || filesFoundBy(() => undefined, examples).has(path)
      ? undefined
      : exactly(baseName(path));
  const found = filesFoundBy((path) => exactly(path) ?? standIn(path), examples);
  return {
    ...found,
    used,
    warnings,
    read(path, limit) {
      const other = standIn(path);
      if (other && !used.has(path)) warnings.push(`${other.path} is used for ${path}.`);
      used.set(path, other?.path ?? path);
      return found.read(path, limit);
    },
  };
}
