import { isSbmlFile } from '../../load/files.ts';
import { type ExampleTexts, examplePath, type Project } from '../../load/project.ts';
import { projectFiles } from '../../load/project-files.ts';
import { readReadableSbml, readStudy } from '../../load/read-study.ts';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { InputError, messageOf, reasonOf } from '../../model/errors.ts';
import { writeYaml } from '../../model/formats/yaml/write-yaml.ts';
import type { Message } from './protocol.ts';

// Text is read in a worker, so that no file or link can hold up the page. Only the workbench has this script.

export type ReaderRequest = { examples: ExampleTexts } & (
  | { kind: 'read'; project: Project }
  | { kind: 'convert'; project: Project; infected?: string[] }
  | { kind: 'examples' }
);

export interface ModelFault {
  reason: string;
  file?: string;
  line?: number;
}

/** It has a `document` or a `fault`. */
export interface ModelRead {
  kind: 'read';
  document?: SweepDocument;
  fault?: ModelFault;
  /** The files that were read, the main one first. */
  paths: string[];
  warnings: string[];
}

export type ReaderReply =
  | ModelRead
  | { kind: 'converted'; text: string }
  | { kind: 'examples'; documents: [name: string, document: SweepDocument][] };

async function read(project: Project, examples: ExampleTexts): Promise<ModelRead> {
  const files = projectFiles(project, examples);
  const outcome = await readStudy(files, project.main, project.overrides).then(
    ({ document, warnings }) => ({ document, warnings: [...files.warnings, ...warnings] }),
    (error) => {
      const { file, line } = error instanceof InputError ? error : {};
      return { fault: { reason: reasonOf(error), file: files.used.get(file ?? '') ?? file, line }, warnings: [] };
    },
  );
  return { kind: 'read', ...outcome, paths: [...files.used.values()] };
}

async function answer(request: ReaderRequest): Promise<ReaderReply> {
  const { examples } = request;
  if (request.kind === 'read') return read(request.project, examples);
  if (request.kind === 'convert') {
    const { project, infected } = request;
    const [files, isSbml] = [projectFiles(project, examples), isSbmlFile(project.main)];
    const study = await (isSbml
      ? readReadableSbml(files, project.main, infected)
      : readStudy(files, project.main, { infected }));
    return { kind: 'converted', text: writeYaml(study, isSbml) };
  }
  const documents: [string, SweepDocument][] = [];
  for (const name of Object.keys(examples)) {
    const { document } = await read({ main: examplePath(name), files: [] }, examples);
    if (document) documents.push([name, document]);
  }
  return { kind: 'examples', documents };
}

addEventListener('message', ({ data }: MessageEvent<Message<ReaderRequest>>) =>
  answer(data.request).then(
    (reply) => postMessage(reply),
    (error) => postMessage({ kind: 'error', message: messageOf(error) }),
  ),
);
