import { messageOf, RunError } from '../../model/errors.ts';
import type { Figure } from '../../viewer/draw/figure.ts';
import { type Shape, svgText, withFonts } from '../../viewer/draw/shape.ts';
import { packagePath } from '../package-path.ts';
import { asset } from './asset.ts';
import { encodePng } from './png.ts';

/** Past Latin, Greek, Cyrillic and the common signs, the bundled fonts have no letters. */
const BEYOND_BUNDLED_FONTS = /[^\t\n\x20-\u052f\u1e00-\u206f\u2212\u2264\u2265]/;

export const figureAsSvg = ({ root }: Figure): string => svgFile(withFonts(root, asset('fonts.css')));

function svgFile(root: Shape): string {
  const svg = svgText(root, (raster) => `data:image/png;base64,${encodePng(raster).toString('base64')}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg}\n`;
}

/** It brings its own fonts, so a cluster node draws the same picture as a laptop. */
export async function figureAsPng(figure: Figure, scale: number): Promise<Uint8Array> {
  const { Resvg } = await import('@resvg/resvg-js').catch((error) => {
    throw new RunError(`PNG files cannot be made here: ${messageOf(error)}. Ask for .svg instead.`, { cause: error });
  });
  const svg = svgFile(figure.root);
  const font = {
    fontDirs: [packagePath('dist', 'viewer', 'fonts')],
    defaultFontFamily: 'Arimo',
    loadSystemFonts: BEYOND_BUNDLED_FONTS.test(svg),
  };
  const fitTo = { mode: 'zoom', value: scale } as const;
  const { width, height, pixels } = new Resvg(svg, { font, fitTo, background: '#fff', logLevel: 'off' }).render();
  return encodePng({ width, height, pixels: new Uint32Array(new Uint8Array(pixels).buffer) }, 96 * scale);
}
