import { type ExampleTexts, exampleAt, fileAt, type HeldFile, type Project } from '../../../load/project.ts';
import { type Study, studyFrom } from '../../../model/study.ts';
import { BLOCK_IDS } from '../../embedded.ts';
import type { ModelRead, ReaderReply, ReaderRequest } from '../../worker/reader.ts';
import type { App } from '../app.ts';
import { html } from '../dom.ts';
import { createSlot } from '../jobs.ts';
import { showPane } from '../layout.ts';
import { stemOf } from '../open-result.ts';
import { usualAnalysis } from '../setup.ts';
import { withFile } from './dropped.ts';
import { createEditorPane } from './editor-pane.ts';
import { afterEdit, openingOf } from './opening.ts';

/** Between a key and the reading, and then until a fault is shown, since most faults last only for the next key. */
const [READ_MS, FAULT_MS] = [50, 400];
const GRACE_MS = 500;

const FIRST_MODEL = `parameters: {beta: 0.5, gamma: 0.1}
states: {S: 0.99, I: 0.01}
equations:
  S: -beta*S*I
  I: beta*S*I - gamma*I
infected: [I]
time: {end: 100}`;

/** The project in the editor, from which the app's model is kept up to date. */
export interface OpenModel {
  readonly project: Project | undefined;
  /** The app has just been given what goes with it. That may be a result made from it, which stays until it changes. */
  open(project: Project | undefined): void;
  /** New text for the same project. */
  revise(project: Project): void;
  focus(): void;
}

export interface ModelEvents {
  /** The user has changed the project. */
  edited(project: Project): void;
  converted(project: Project): void;
}

export function createOpenModel(app: App, examples: ExampleTexts, events: ModelEvents): OpenModel {
  const { editor: element, frame } = app.layout;
  const reader = createSlot<ReaderRequest, ReaderReply>(GRACE_MS, BLOCK_IDS.reader);
  let project: Project | undefined;
  /** The project as it was opened, and the last model that was read from it. */
  let [first, lastDocument]: [Project | undefined, string | undefined] = [undefined, undefined];
  let timer: ReturnType<typeof setTimeout> | undefined;
  // It stays in view until the text is a model, so that it can be copied from.
  const sample = html(
    'div',
    { id: 'sample', hidden: '' },
    'The chart is drawn here as you type. A model looks like this:',
    html('pre', {}, FIRST_MODEL),
  );
  frame.append(sample);

  function change(next: Project): void {
    events.edited(next);
    revise(next, true);
  }

  const pane = createEditorPane(element, examples, {
    edit: (file: HeldFile) => change(withFile(project as Project, file)),
    remove: (path) => project && change({ ...project, files: project.files.filter((file) => file.path !== path) }),
    lastRead: () => app.opened.study,
    convert() {
      const from = project as Project;
      createSlot<ReaderRequest, ReaderReply>(0, BLOCK_IDS.reader).run(
        { kind: 'convert', project: from, examples, infected: app.state.infected },
        (reply) => {
          const path = `${stemOf(from.main)}.yaml`;
          if (reply.kind === 'converted') events.converted({ main: path, files: [{ path, text: reply.text }] });
          if (reply.kind === 'error') app.fail(reply.message);
        },
      );
    },
  });

  function revise(next: Project, isTyped = false): void {
    project = next;
    pane.refresh(next);
    element.ariaBusy = 'true';
    clearTimeout(timer);
    timer = setTimeout(() => read(next, isTyped), isTyped ? READ_MS : 0);
  }

  function read(asked: Project, isTyped: boolean): void {
    if (!fileAt(asked, examples, asked.main)?.text.trim() && asked.files.some(({ path }) => path === asked.main))
      finish({ kind: 'read', paths: [], warnings: [] });
    else
      reader.run({ kind: 'read', project: asked, examples }, (reply) => {
        if (project !== asked) return;
        const outcome: ModelRead =
          reply.kind === 'read'
            ? reply
            : { kind: 'read', fault: { reason: 'message' in reply ? reply.message : '' }, paths: [], warnings: [] };
        if (outcome.fault && isTyped) timer = setTimeout(() => finish(outcome), FAULT_MS);
        else finish(outcome);
      });
  }

  function finish({ document, fault, paths, warnings }: ModelRead): void {
    const text = JSON.stringify(document);
    if (document && text !== lastDocument) show(studyFrom(document));
    if (document) lastDocument = text;
    // The model's own warnings are under the chart.
    pane.report({ fault, paths, warnings: warnings.filter((one) => !app.opened.study?.warnings.includes(one)) });
    frame.classList.toggle('is-behind', !document && app.opened.study !== undefined);
    sample.hidden = app.opened.study !== undefined;
    if (!sample.hidden) showPane('editor');
    element.ariaBusy = 'false';
  }

  function show(study: Study): void {
    const { opened, state } = app;
    document.title = study.document.name ?? opened.stem;
    const isExample = project?.files.length === 0 && exampleAt(examples, project.main) !== undefined;
    if (opened.data && project === first) app.revise({ ...opened, study }, state);
    else if (opened.study)
      app.revise({ ...opened, study, data: undefined, file: undefined }, afterEdit(state, opened.study, study));
    else {
      const opening = isExample ? openingOf(study) : { analysis: usualAnalysis(study) };
      app.revise({ ...opened, study }, state.analysis ? state : { ...state, ...opening });
    }
  }

  return {
    get project() {
      return project;
    },
    open(next) {
      [project, first, lastDocument] = [next, next, undefined];
      clearTimeout(timer);
      frame.classList.remove('is-behind');
      sample.hidden = true;
      element.hidden = !next;
      element.ariaBusy = `${!!next}`;
      if (!next) return showPane('controls');
      pane.open(next);
      read(next, false);
    },
    revise: (next) => revise(next),
    focus: pane.focus,
  };
}
