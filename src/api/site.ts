import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { FIRST_PROJECT } from '../load/project.ts';
import type { Overrides } from '../model/document/overrides.ts';
import { InputError } from '../model/errors.ts';
import { flag } from '../model/option-names.ts';
import { loadStudy } from '../node/files/load-study.ts';
import { PendingFile } from '../node/files/pending-file.ts';
import { isModelFile, OVERRIDE_KEYS, overridesIn, refuseOthers } from './result-to-draw.ts';

/** Writes the workbench to `folder` as one page, `index.html`, that opens on `file` or else on an example. */
export async function site(folder: string, file?: string, options: Overrides = {}): Promise<{ path: string }> {
  const { isWorkbench, workbenchOf } = await import('../node/pictures/html.ts');
  const { projectOnDisk } = await import('../node/pictures/project-on-disk.ts');
  refuseOthers(
    options,
    file === undefined ? [] : OVERRIDE_KEYS,
    file === undefined ? 'needs a file' : 'does not apply to a site',
  );
  if (file !== undefined && !isModelFile(file))
    throw new InputError(
      `a site opens on a model. For a page of a result, use "episweep plot" with ${flag('out')} x.html.`,
      { file },
    );
  if (file !== undefined) await loadStudy(file, options);
  const { project, fault } =
    file === undefined ? { project: FIRST_PROJECT } : await projectOnDisk(file, overridesIn(options));
  if (fault) throw fault;
  const path = join(folder, 'index.html');
  if (existsSync(path) && !isWorkbench(path))
    throw new InputError('already exists, and episweep did not write it. Choose another folder.', { file: path });
  const page = new PendingFile(path);
  try {
    page.write(Array.from(workbenchOf({ project: { ...project, version: undefined } }), (text) => Buffer.from(text)));
    page.complete();
  } catch (error) {
    page.abandon();
    throw error;
  }
  return { path };
}
