import { examplePath, type Project } from '../../../load/project.ts';
import { messageOf } from '../../../model/errors.ts';
import { writeYaml } from '../../../model/formats/yaml/write-yaml.ts';
import type { Study } from '../../../model/study.ts';
import type { EmbeddedWorkbench } from '../../embedded.ts';
import { addressWith, modelInAddress, newAddress, onNavigation, stateInAddress, writeModel } from '../address.ts';
import type { App } from '../app.ts';
import { asSentence, button, fill } from '../dom.ts';
import { acceptDrops, openButton, showPane } from '../layout.ts';
import { readResultFile, stemOf } from '../open-result.ts';
import { analysisOn } from '../setup.ts';
import type { Opened } from '../shown.ts';
import { initialState, type PageState } from '../state.ts';
import { isUnstored, keepDraft, openDraft } from './drafts.ts';
import { ENDINGS, isResult, projectOfDrop } from './dropped.ts';
import { followFile } from './follow.ts';
import { createGallery } from './gallery.ts';
import { linkTo, projectIn } from './link.ts';
import { createOpenModel } from './open-model.ts';

const EMPTY: Project = { main: 'model.yaml', files: [{ path: 'model.yaml', text: '' }] };
const COPIED_MS = 2000;

/** Adds the editor to the app, with the ways to open a model and to share one. `result` is the page's own. */
export async function startWorkbench(app: App, embedded: EmbeddedWorkbench, result: Opened | undefined): Promise<void> {
  const { examples, changes } = embedded;
  const { notice, actions } = app.layout;
  /** What a bare address opens: the followed file as it was last saved, or else what the page was made with. */
  let own = embedded.project;
  /** The draft that edits go to, and the model that the address names. */
  let [draft, entry]: [string | undefined, string | undefined] = [undefined, undefined];
  let navigations = 0;

  const model = createOpenModel(app, examples, { edited: keep, converted: openDropped });
  const tell = (message = ''): void => fill(notice, ...(message ? [asSentence(message)] : []));
  const edit = button('Edit the model', editResult, { id: 'edit', hidden: '' });

  function setDraft(id: string | undefined): void {
    draft = id;
    // The entry of the history outlasts a reload, and is not part of a link.
    if (history.state?.draft !== id) history.replaceState({ draft: id }, '');
  }

  function keep(project: Project): void {
    if (app.opened.study && !app.state.analysis) pinAnalysis();
    setDraft(keepDraft(project, draft));
    tell(isUnstored(draft) ? 'This browser cannot store your edits. Use Download before you leave the page.' : '');
    void address(project);
  }

  async function address(project: Project | undefined): Promise<void> {
    const link = project && project !== own ? await linkTo(project, examples) : '';
    if (project !== model.project) return;
    entry = link ?? '';
    writeModel(entry);
  }

  function show(project: Project | undefined, state: PageState, opened?: Opened): void {
    const next = opened ?? { stem: stemOf(project?.main ?? ''), home: {} };
    if (!opened || opened !== result) document.title = next.stem;
    tell();
    app.open(next, state);
    model.open(project);
    edit.hidden = project !== undefined || !next.study;
    void address(project);
  }

  function open(project: Project | undefined, id?: string, opened?: Opened): void {
    newAddress();
    setDraft(id);
    showPane('controls');
    show(project, initialState({}), opened);
  }

  function openDropped(project: Project): void {
    open(project);
    keep(project);
  }

  async function navigate(): Promise<void> {
    const turn = ++navigations;
    const [asked, kept] = [modelInAddress(), openDraft(history.state?.draft)];
    if (asked === entry && (!kept || kept.id === draft) && (asked !== '' || model.project === own)) {
      setDraft(draft);
      return app.revise(app.opened, stateInAddress(app.opened.home));
    }
    let fault: string | undefined;
    const refuse = (error: unknown): undefined => {
      fault = messageOf(error);
    };
    const project = kept?.project ?? (asked ? await projectIn(asked, examples).catch(refuse) : undefined);
    // Another link was followed while this one was being read.
    if (turn !== navigations) return;
    const opened = project || own !== embedded.project ? undefined : result;
    setDraft(kept?.id);
    show(project ?? own, fault ? initialState(opened?.home ?? {}) : stateInAddress(opened?.home ?? {}), opened);
    tell(fault);
  }

  async function openFiles(files: File[]): Promise<void> {
    if (await isResult(files, model.project)) return open(undefined, undefined, await readResultFile(app, files[0]));
    const warnings: string[] = [];
    const { project, isNew } = await projectOfDrop(files, model.project, (message) => warnings.push(message));
    if (isNew) openDropped(project);
    else {
      // What it replaces may have been edited, and stays in the draft that it was in.
      if (model.project?.files.length === project.files.length || files.length > 1) setDraft(undefined);
      model.revise(project);
      keep(project);
    }
    if (warnings.length > 0) tell(warnings.join(' '));
  }

  function drop(files: File[]): void {
    document.body.ariaBusy = 'true';
    openFiles(files)
      .catch((error) => app.fail(messageOf(error)))
      .finally(() => document.body.removeAttribute('aria-busy'));
  }

  const projectOf = ({ stem, study }: Opened): Project => ({
    main: `${stem}.yaml`,
    files: [{ path: `${stem}.yaml`, text: writeYaml(study as Study, false) }],
  });

  /** A draft or a link has no result to say which analysis it is of. */
  function pinAnalysis(): void {
    const { opened, state } = app;
    app.revise(opened, { ...state, analysis: analysisOn(opened, state), diagram: state.diagram ?? opened.diagram });
  }

  function editResult(): void {
    pinAnalysis();
    show(projectOf(app.opened), app.state, app.opened);
    showPane('editor');
    model.focus();
  }

  async function copyLink(): Promise<void> {
    const project = model.project ?? (app.opened.study && projectOf(app.opened));
    const link = project && (await linkTo(project, examples));
    if (!link)
      return tell(project ? 'This model is too large for a link. Send its files.' : 'There is no model to link to.');
    pinAnalysis();
    try {
      await navigator.clipboard.writeText(addressWith(link));
      share.textContent = 'Copied';
      if (/^(127\.0\.0\.1|localhost|)$/.test(location.hostname))
        tell('This link works only on this computer. To share a model, download it, or put this page on a web site.');
      setTimeout(() => fill(share, 'Copy link'), COPIED_MS);
    } catch {
      // Only a page on https or on this computer may use the clipboard.
      prompt('Copy this link:', addressWith(link));
    }
  }

  function onSave(saved: Project, isFirst: boolean): void {
    const version = model.project?.version;
    const isOpen = version !== undefined;
    if (saved.version !== own?.version) own = saved;
    if (isFirst && (!isOpen || version === saved.version)) return;
    const wasEdited = draft !== undefined;
    if (isOpen) {
      setDraft(undefined);
      model.revise(own as Project);
      void address(own);
    } else open(own);
    tell(wasEdited ? 'The file was saved. What you had typed here is kept under Examples.' : '');
  }

  const share = button('Copy link', copyLink, { id: 'copy-link', title: 'The link holds the model and this view' });
  const showGallery = createGallery(examples, {
    openExample: (name) => open({ main: examplePath(name), files: [] }),
    openDraft: ({ id }) => open(openDraft(id)?.project, id),
  });
  const startEmpty = (): void => {
    open(EMPTY);
    model.focus();
  };
  fill(
    actions,
    edit,
    button('Examples', showGallery, { id: 'examples' }),
    button('New', startEmpty, { id: 'new' }),
    ...openButton(ENDINGS, drop),
    share,
  );
  await navigate();
  acceptDrops(drop);
  onNavigation(navigate);
  if (changes)
    followFile(changes, onSave, () => tell('"episweep view" has stopped, so the file is no longer followed.'));
}
