import {
  acceptCompletion,
  autocompletion,
  completionStatus,
  moveCompletionSelection,
  selectedCompletion,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Annotation, EditorState } from '@codemirror/state';
import { drawSelection, EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from '@codemirror/view';
import type { HeldFile } from '../../../load/project.ts';
import type { Study } from '../../../model/study.ts';
import { completionIn } from './completion.ts';
import { languageOf } from './language.ts';

/** Marks a change that the user did not type. */
const FROM_OUTSIDE = Annotation.define<true>();

export interface TextEditor {
  element: HTMLElement;
  /** Each file keeps its own cursor and history. New text for one is a change that can be undone. */
  show(file: HeldFile): void;
  /** Forgets every file. */
  clear(): void;
  /** Underlines a line of the file on view, or none. */
  mark(line: number | undefined, message: string): void;
  goTo(line: number): void;
}

/** Nothing is chosen in the list at first, so that Enter after a name still starts a new line. */
function acceptFirst(view: EditorView): boolean {
  if (completionStatus(view.state) !== 'active') return false;
  if (!selectedCompletion(view.state)) moveCompletionSelection(true)(view);
  return acceptCompletion(view);
}

export function createEditor(onEdit: (file: HeldFile) => void, lastRead: () => Study | undefined): TextEditor {
  const view = new EditorView();
  const states = new Map<string, EditorState>();
  let current: string | undefined;

  const stateOf = ({ path, text, isBinary }: HeldFile): EditorState =>
    EditorState.create({
      doc: isBinary ? '' : text,
      extensions: [
        [lineNumbers(), history(), drawSelection(), highlightSpecialChars(), bracketMatching()],
        EditorView.lineWrapping,
        EditorState.readOnly.of(!!isBinary),
        placeholder(isBinary ? 'This is an Arrow table. It cannot be edited here.' : 'Type here'),
        EditorView.contentAttributes.of({ 'aria-label': `${path}. Escape and then Tab leaves the editor.` }),
        languageOf(path),
        autocompletion({
          override: [completionIn(path, lastRead)],
          selectOnOpen: false,
          icons: false,
          interactionDelay: 0,
        }),
        keymap.of([{ key: 'Tab', run: acceptFirst }, indentWithTab, ...defaultKeymap, ...historyKeymap]),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((one) => one.annotation(FROM_OUTSIDE)))
            onEdit({ path, text: state.doc.toString() });
        }),
      ],
    });

  /** Only the part that differs is replaced, so the cursor and the scroll stay where they were. */
  function replaceText(text: string): void {
    const old = view.state.doc.toString();
    if (old === text) return;
    const most = Math.min(old.length, text.length);
    let [from, tail] = [0, 0];
    while (from < most && old[from] === text[from]) from++;
    while (tail < most - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    const changes = { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
    view.dispatch({ changes, annotations: FROM_OUTSIDE.of(true) });
  }

  const lineAt = (line: number): { from: number; to: number; text: string } =>
    view.state.doc.line(Math.min(line, view.state.doc.lines));

  return {
    element: view.dom,
    show(file) {
      if (file.path !== current) {
        if (current !== undefined) states.set(current, view.state);
        current = file.path;
        view.setState(states.get(current) ?? stateOf(file));
      }
      if (!file.isBinary) replaceText(file.text);
    },
    clear() {
      states.clear();
      current = undefined;
    },
    mark(line, message) {
      const marks = (line === undefined ? [] : [lineAt(line)]).map(({ from, to, text }) => ({
        from: from + text.search(/\S|$/),
        to,
        severity: 'error' as const,
        message,
      }));
      view.dispatch(setDiagnostics(view.state, marks));
    },
    goTo(line) {
      view.dispatch({ selection: { anchor: lineAt(line).to }, scrollIntoView: true });
      view.focus();
    },
  };
}
