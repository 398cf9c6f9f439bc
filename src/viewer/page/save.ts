import { stringify } from 'yaml';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { Figure } from '../draw/figure.ts';
import { svgText, withFonts } from '../draw/shape.ts';
import { BLOCK_IDS } from '../embedded.ts';
import { button, type Child, html, rasterCanvas } from './dom.ts';
import { createSlot } from './jobs.ts';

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

const converter = createSlot();

async function csvBlob(table: Blob | string): Promise<Blob> {
  const file = typeof table === 'string' ? await (await fetch(table)).blob() : table;
  return new Promise((resolve, reject) =>
    converter.run({ kind: 'csv', file }, (reply) => {
      if (reply.kind === 'csv') resolve(reply.file);
      if (reply.kind === 'error') reject(new Error(reply.message));
    }),
  );
}

export interface Saving {
  stem(): string;
  figureAt(density: number): Figure;
  /** Absent where there is nothing of that kind to save. */
  withTable?(use: (file: Blob | string) => void): void;
  sweepFile?(): SweepDocument;
  fail(error: unknown): void;
}

/** The buttons that save what is on view. */
export function saveButtons({ stem, figureAt, withTable, sweepFile, fail }: Saving): Child[] {
  function saver(label: string, ending: string, title: string, make: () => Promise<Blob | string>): HTMLElement {
    const onClick = (): Promise<void> => make().then((content) => save(content, `${stem()}.${ending}`), fail);
    return button(label, onClick, { id: `save-${ending}`, title });
  }
  const table = (): Promise<Blob | string> => new Promise((resolve) => withTable?.(resolve));
  return [
    html('span', { class: 'quiet' }, 'Save'),
    saver('PNG', 'png', 'The picture', async () => pngBlob(figureAt(PNG_SCALE))),
    saver('SVG', 'svg', 'The picture, for a drawing program', async () => svgBlob(figureAt(PNG_SCALE))),
    withTable && saver('CSV', 'csv', 'The numbers, for a spreadsheet', () => table().then(csvBlob)),
    withTable && saver('Arrow', 'arrow', 'The numbers, with the model that made them', table),
    sweepFile &&
      saver('Sweep file', 'yaml', 'The model with these settings, for the command line', async () =>
        sweepFileBlob(sweepFile()),
      ),
  ];
}
