import { messageOf, RunError } from '../../model/errors.ts';
import { packagePath } from '../package-path.ts';

/** Past Latin, Greek, Cyrillic and the common signs, the bundled fonts have no letters. */
export const BEYOND_BUNDLED_FONTS = /[^\t\n\x20-\u052f\u1e00-\u206f\u2113\u2190-\u2195∂∑−√∞∫≈≠≤≥]/;

export const fontPath = (...names: string[]): string => packagePath('dist', 'viewer', 'fonts', ...names);

/** Reads an SVG with the bundled fonts, so a cluster node draws the same as a laptop. Only other scripts use the machine's. */
export async function parsedSvg(svg: string, zoom = 1): Promise<import('@resvg/resvg-js').Resvg> {
  const { Resvg } = await import('@resvg/resvg-js').catch((error) => {
    throw new RunError(`this picture cannot be made here: ${messageOf(error)}. Ask for .svg instead.`, {
      cause: error,
    });
  });
  const font = { fontDirs: [fontPath()], defaultFontFamily: 'Arimo', loadSystemFonts: BEYOND_BUNDLED_FONTS.test(svg) };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: zoom }, background: '#fff', logLevel: 'off' });
}
