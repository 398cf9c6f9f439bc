import { extname } from 'node:path';
import { InputError } from '../../model/errors.ts';

export const FORMATS = ['html', 'svg', 'png', 'pdf'] as const;
export type PictureFormat = (typeof FORMATS)[number];

export function formatOf(path: string): PictureFormat {
  const ending = extname(path).slice(1).toLowerCase();
  const format = FORMATS.find((known) => known === (ending === 'htm' ? 'html' : ending));
  if (!format) throw new InputError("a picture's name must end in .html, .svg, .png or .pdf.", { file: path });
  return format;
}
