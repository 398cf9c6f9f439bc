import { stringify } from 'yaml';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { Figure } from '../draw/figure.ts';
import { svgText, withFonts } from '../draw/shape.ts';
import { BLOCK_IDS } from '../embedded.ts';
import { button, type Child, html, rasterCanvas } from './dom.ts';

const PNG_SCALE = 2;
const KEEP_MS = 60_000;

/** `content` is a blob, or an address on the viewer's own server. */
export function save(content: Blob | string, name: string): void {
  const href = typeof content === 'string' ? content : URL.createObjectURL(content);
  html('a', { href, download: name }).click();
  if (typeof content !== 'string') setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}

function svgBlob({ root }: Figure): Blob {
  const whole = withFonts(root, document.getElementById(BLOCK_IDS.fonts)?.textContent ?? '');
  return new Blob([svgText(whole, (raster) => rasterCanvas(raster).toDataURL())], { type: 'image/svg+xml' });
}

async function pngBlob(figure: Figure): Promise<Blob> {
  const image = html('img', { src: URL.createObjectURL(svgBlob(figure)) });
  await image.decode();
  const canvas = html('canvas', { width: figure.width * PNG_SCALE, height: figure.height * PNG_SCALE });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('the picture is too large.')))),
  );
}

const sweepFileBlob = (document: SweepDocument): Blob =>
  new Blob([stringify(document, { lineWidth: 0, aliasDuplicateObjects: false })], { type: 'application/yaml' });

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
  function saver(label: string, ending: string, make: () => Promise<Blob>): HTMLElement {
    const onClick = (): Promise<void> => make().then((blob) => save(blob, `${stem()}.${ending}`), fail);
    return button(label, onClick, { id: `save-${ending}` });
  }
  return [
    button('Open…', () => picker.click(), { title: 'Or drop an Arrow file on the page' }),
    picker,
    html('span', { class: 'quiet lead-in' }, 'Save as'),
    saver('SVG', 'svg', async () => svgBlob(figureAt(PNG_SCALE))),
    saver('PNG', 'png', async () => pngBlob(figureAt(PNG_SCALE))),
    saveArrow && button('Arrow', saveArrow, { id: 'save-arrow' }),
    sweepFile && saver('Sweep file', 'yaml', async () => sweepFileBlob(sweepFile())),
  ];
}
