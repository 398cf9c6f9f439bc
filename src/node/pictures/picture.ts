import type { Figure } from '../../viewer/draw/figure.ts';
import { type Shape, svgText, withFonts } from '../../viewer/draw/shape.ts';
import { asset } from './asset.ts';
import { parsedSvg } from './fonts.ts';
import type { PictureFormat } from './formats.ts';
import { figureAsPdf } from './pdf.ts';
import { encodePng } from './png.ts';

/** The bytes of a figure's file. `scale` multiplies the pixels of a PNG. */
export async function figureAs(format: PictureFormat, figure: Figure, scale: number): Promise<Uint8Array> {
  if (format === 'pdf') return figureAsPdf(figure);
  if (format !== 'png') return Buffer.from(svgFile(withFonts(figure.root, asset('fonts.css'))));
  const { width, height, pixels } = (await parsedSvg(svgFile(figure.root), scale)).render();
  return encodePng({ width, height, pixels: new Uint32Array(new Uint8Array(pixels).buffer) }, 96 * scale);
}

function svgFile(root: Shape): string {
  const svg = svgText(root, (raster) => `data:image/png;base64,${encodePng(raster).toString('base64')}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg}\n`;
}
