import { isOdeFile, isSbmlFile } from '../../../load/files.ts';
import { baseName, bytesOf, type ExampleTexts, fileAt, type HeldFile, type Project } from '../../../load/project.ts';
import { flag } from '../../../model/option-names.ts';
import type { Study } from '../../../model/study.ts';
import type { ModelFault, ModelRead } from '../../worker/reader.ts';
import { asSentence, button, type Child, fill, html, note, refiller } from '../dom.ts';
import { save } from '../save.ts';
import { createEditor } from './editor.ts';

export interface PaneEvents {
  edit(file: HeldFile): void;
  remove(path: string): void;
  convert(): void;
  lastRead(): Study | undefined;
}

export interface EditorPane {
  /** Starts on the main file of another project. */
  open(project: Project): void;
  /** Shows the project's files as they now are. */
  refresh(project: Project): void;
  report(read: Omit<ModelRead, 'kind' | 'document'>): void;
  focus(): void;
}

/** The editor, with a tab for each file above it and what is wrong with the model below. */
export function createEditorPane(element: HTMLElement, examples: ExampleTexts, events: PaneEvents): EditorPane {
  const editor = createEditor(events.edit, events.lastRead);
  const [nav, actions] = [html('nav', { id: 'files', 'aria-label': 'Files' }), html('div', { id: 'file-actions' })];
  const [faultLine, remarks] = [html('div', { id: 'fault', role: 'alert' }), html('div', { id: 'remarks' })];
  const [tabs, buttons] = [nav, actions].map(refiller);
  let project: Project = { main: '', files: [] };
  let [active, paths]: [string, string[]] = ['', []];
  let fault: ModelFault | undefined;
  fill(element, html('div', { id: 'file-bar' }, nav, actions), editor.element, faultLine, remarks);

  const file = (): HeldFile => fileAt(project, examples, active) ?? { path: active, text: '' };
  const download = (): void => save(new Blob([bytesOf(file())]), baseName(active));

  function showFile(path: string): void {
    const all = [...new Set([project.main, ...paths, ...project.files.map((one) => one.path)])];
    const listed = all.filter((one) => one === project.main || fileAt(project, examples, one));
    active = listed.includes(path) ? path : project.main;
    editor.show(file());
    tabs([active, ...listed], () =>
      listed.map((one) =>
        button(baseName(one), () => select(one), {
          id: `file-${one}`,
          title: one,
          'aria-pressed': `${one === active}`,
        }),
      ),
    );
    const isUnused = !fault && paths.length > 0 && !paths.includes(active);
    const isForeign = active === project.main && (isOdeFile(active) || isSbmlFile(active));
    buttons([isUnused, isForeign], () => [
      isUnused &&
        button('Remove', () => events.remove(active), { id: 'remove-file', title: 'The model does not use this file' }),
      isForeign && button('To YAML', events.convert, { id: 'convert', title: 'Make a sweep file of it, to edit' }),
      button('Download', download, { id: 'download', title: 'Save this file as you have typed it' }),
    ]);
  }

  function select(path: string): void {
    showFile(path);
    editor.mark(fault?.file === active ? fault.line : undefined, asSentence(fault?.reason ?? ''));
  }

  function describe({ reason, file: path, line }: ModelFault): Child[] {
    const isHeld = path !== undefined && fileAt(project, examples, path) !== undefined;
    const where = [path !== undefined && path !== project.main && baseName(path), line && `line ${line}`]
      .filter(Boolean)
      .join(', ');
    const go = (): void => {
      select(path as string);
      editor.goTo(line ?? 1);
    };
    return [
      where !== '' && (isHeld ? button(where, go, { id: 'go-to-fault' }) : html('strong', {}, `${where} `)),
      asSentence(reason),
    ];
  }

  element.addEventListener('keydown', (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== 's') return;
    event.preventDefault();
    download();
  });

  return {
    open(next) {
      [project, paths, fault] = [next, [], undefined];
      editor.clear();
      fill(faultLine);
      fill(remarks);
      showFile(project.main);
    },
    refresh(next) {
      project = next;
      showFile(active);
    },
    report(read) {
      fault = read.fault;
      // A fault stops the reading before it has reached every file.
      paths = fault ? [...new Set([...paths, ...read.paths])] : read.paths;
      select(active);
      fill(faultLine, ...(fault ? describe(fault) : []));
      const flags = Object.entries(project.overrides ?? {}).map(
        ([key, value]) => `${flag(key)} ${JSON.stringify(value)}`,
      );
      fill(
        remarks,
        ...read.warnings.map(note),
        ...(fault ? [] : project.files.filter(({ path }) => !paths.includes(path) && /\.(csv|tsv)$/i.test(path))).map(
          ({ path }) =>
            note(
              `The model does not use ${path} yet. To fit it, add "data: {cases: {file: ${path}, model: I, noise: poisson}}".`,
            ),
        ),
        flags.length > 0 && note(`These flags are laid over the file: ${flags.join(' ')}`),
      );
    },
    focus: () => editor.goTo(1),
  };
}
