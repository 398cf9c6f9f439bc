import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { Figure } from '../draw/figure.ts';
import { button, type Child, html } from './dom.ts';
import { PNG_SCALE, pngBlob, save, svgBlob, sweepFileBlob } from './save.ts';

export interface Saving {
  stem(): string;
  figureAt(density: number): Figure;
  /** Absent where there is nothing of that kind to save. */
  saveArrow?(): void;
  sweepFile?(): SweepDocument;
  open(file: File): void;
  fail(error: unknown): void;
}

/** The buttons that open a result and save what is on view. */
export function actionButtons({ stem, figureAt, saveArrow, sweepFile, open, fail }: Saving): Child[] {
  const picker = html('input', { type: 'file', accept: '.arrow,.feather,.ipc', hidden: '' });
  picker.addEventListener('change', () => {
    if (picker.files?.[0]) open(picker.files[0]);
    picker.value = '';
  });
  const saver = (label: string, ending: string, make: () => Blob | Promise<Blob>): HTMLElement =>
    button(
      label,
      () =>
        Promise.resolve()
          .then(make)
          .then((blob) => save(blob, `${stem()}.${ending}`), fail),
      { id: `save-${ending}` },
    );
  return [
    button('Open…', () => picker.click(), { title: 'Or drop an Arrow file on the page' }),
    picker,
    html('span', { class: 'quiet lead-in' }, 'Save as'),
    saver('SVG', 'svg', () => svgBlob(figureAt(PNG_SCALE))),
    saver('PNG', 'png', () => pngBlob(figureAt(PNG_SCALE))),
    saveArrow && button('Arrow', saveArrow, { id: 'save-arrow' }),
    sweepFile && saver('Sweep file', 'yaml', () => sweepFileBlob(sweepFile())),
  ];
}
