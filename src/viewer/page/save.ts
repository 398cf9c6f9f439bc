import { stringify } from 'yaml';
import type { SweepDocument } from '../../model/document/sweep-document.ts';
import type { Figure } from '../draw/figure.ts';
import { svgText, withFonts } from '../draw/shape.ts';
import { BLOCK_IDS } from '../embedded.ts';
import { html, rasterCanvas } from './dom.ts';

export const PNG_SCALE = 2;
const KEEP_MS = 60_000;

/** `content` is a blob, or an address on the viewer's own server. */
export function save(content: Blob | string, name: string): void {
  const href = typeof content === 'string' ? content : URL.createObjectURL(content);
  html('a', { href, download: name }).click();
  if (typeof content !== 'string') setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}

export function svgBlob({ root }: Figure): Blob {
  const whole = withFonts(root, document.getElementById(BLOCK_IDS.fonts)?.textContent ?? '');
  return new Blob([svgText(whole, (raster) => rasterCanvas(raster).toDataURL())], { type: 'image/svg+xml' });
}

export async function pngBlob(figure: Figure): Promise<Blob> {
  const image = html('img', { src: URL.createObjectURL(svgBlob(figure)) });
  await image.decode();
  const canvas = html('canvas', { width: figure.width * PNG_SCALE, height: figure.height * PNG_SCALE });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error('the picture is too large.')))),
  );
}

export const sweepFileBlob = (document: SweepDocument): Blob =>
  new Blob([stringify(document, { lineWidth: 0, aliasDuplicateObjects: false })], { type: 'application/yaml' });
