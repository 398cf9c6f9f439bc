import { baseName, type ExampleTexts, fileAt } from '../../../load/project.ts';
import type { SweepDocument } from '../../../model/document/sweep-document.ts';
import { studyFrom } from '../../../model/study.ts';
import { BLOCK_IDS } from '../../embedded.ts';
import type { ReaderReply, ReaderRequest } from '../../worker/reader.ts';
import { asSentence, button, type Child, fill, html, note, warning } from '../dom.ts';
import { createSlot } from '../jobs.ts';
import type { AnalysisName } from '../state.ts';
import { type Draft, deleteDraft, listDrafts } from './drafts.ts';
import { openingOf } from './opening.ts';
import { thumbnailOf } from './thumbnail.ts';

const SHELVES: Partial<Record<AnalysisName, string>> = {
  series: 'Time series',
  sweep: 'Maps and sweeps',
  bifurcation: 'Bifurcations',
  basins: 'Basins',
  fit: 'Fits to data',
};
/** A description may start by naming the command that it is for. */
const COMMAND_HINT = /^For ["`][^"`]*["`]\.\s*/;

export interface GalleryEvents {
  openExample(name: string): void;
  openDraft(draft: Draft): void;
}

/** Gives a function that shows the user's own models and the examples. */
export function createGallery(examples: ExampleTexts, events: GalleryEvents): () => void {
  const [drafts, shelves] = [html('section', { id: 'drafts' }), html('div', { id: 'shelves' })];
  const close = button('×', () => dialog.close(), { id: 'close-gallery', 'aria-label': 'Close' });
  const jumps = Object.entries(SHELVES).map(([analysis, title]) =>
    button(title, () => document.getElementById(`shelf-${analysis}`)?.scrollIntoView(), {}),
  );
  const bar = html('div', { id: 'gallery-bar' }, html('nav', {}, ...jumps), close);
  const dialog: HTMLDialogElement = html('dialog', { id: 'gallery', 'aria-label': 'Examples' }, bar, drafts, shelves);
  /** The thumbnails that are still to be made, and those of them that are on the screen. */
  const [pending, visible] = [new Map<Element, [string, SweepDocument]>(), new Set<Element>()];
  let [isListed, isDrawing] = [false, false];
  document.body.append(dialog);
  dialog.addEventListener('click', ({ target, clientX, clientY }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom)) dialog.close();
  });

  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) isIntersecting ? visible.add(target) : visible.delete(target);
    void drawVisible();
  });

  async function drawVisible(): Promise<void> {
    const [frame, example] = [...pending].find(([one]) => visible.has(one)) ?? [];
    if (isDrawing || !dialog.open || !frame || !example) return;
    isDrawing = true;
    pending.delete(frame);
    fill(frame, await thumbnailOf(...example));
    isDrawing = false;
    return drawVisible();
  }

  function choice(open: () => void, attributes: Record<string, string>, ...children: Child[]): HTMLElement {
    const pick = (): void => {
      dialog.close();
      open();
    };
    const element = button('', pick, attributes);
    fill(element, ...children);
    return element;
  }

  function card(name: string, document: SweepDocument, hasOwnText: boolean): HTMLElement {
    const frame = html('span', { class: 'thumbnail' });
    pending.set(frame, [name, document]);
    observer.observe(frame);
    const text = hasOwnText ? document.description?.replace(COMMAND_HINT, '') : undefined;
    return choice(
      () => events.openExample(name),
      { class: 'card', 'data-example': name },
      frame,
      html('strong', {}, document.name ?? name),
      html('span', { class: 'quiet' }, text ?? ''),
    );
  }

  function listExamples(): void {
    isListed = true;
    shelves.ariaBusy = 'true';
    fill(shelves, note('Reading the examples…'));
    createSlot<ReaderRequest, ReaderReply>(0, BLOCK_IDS.reader).run({ kind: 'examples', examples }, (reply) => {
      shelves.ariaBusy = 'false';
      if (reply.kind === 'error') fill(shelves, warning(asSentence(reply.message)));
      if (reply.kind !== 'examples') return;
      // Short models are the easiest to start from.
      const sizeOf = ({ equations }: SweepDocument): number => JSON.stringify(equations ?? '').length;
      const cards = reply.documents
        .toSorted(([, a], [, b]) => Number(!a.infected) - Number(!b.infected) || sizeOf(a) - sizeOf(b))
        .map(([name, document]) => ({
          shelf: openingOf(studyFrom(document)).analysis,
          element: card(name, document, /^description:/m.test(examples[name])),
        }));
      const parts = Object.entries(SHELVES).flatMap(([analysis, title]) => [
        html('h2', { id: `shelf-${analysis}` }, title),
        html('div', { class: 'cards' }, ...cards.flatMap(({ shelf, element }) => (shelf === analysis ? element : []))),
      ]);
      fill(shelves, ...parts);
    });
  }

  function draftRow(draft: Draft): HTMLElement {
    const { project, time, id } = draft;
    const title =
      /^name:\s*(.+)/m.exec(fileAt(project, examples, project.main)?.text ?? '')?.[1] ?? baseName(project.main);
    const when = new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
    const remove = (): void => {
      if (!confirm(`Delete "${title}" from this browser?`)) return;
      deleteDraft(id);
      showDrafts();
    };
    return html(
      'li',
      {},
      choice(
        () => events.openDraft(draft),
        { class: 'draft' },
        html('strong', {}, title),
        html('span', { class: 'quiet' }, when),
      ),
      button('Delete', remove, { class: 'delete', 'aria-label': `Delete ${title}` }),
    );
  }

  function showDrafts(): void {
    const rows = listDrafts().map(draftRow);
    fill(
      drafts,
      ...(rows.length > 0 ? [html('h2', {}, 'Your models, kept in this browser'), html('ul', {}, ...rows)] : []),
    );
  }

  return () => {
    showDrafts();
    if (!isListed) listExamples();
    dialog.showModal();
  };
}
