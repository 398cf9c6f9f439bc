import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { choose, columnsDrawn } from '../../viewer/charts/choose.ts';
import { type Dataset, keptRows } from '../../viewer/data/dataset.ts';
import { ALL_BYTES, bytesNeeded, packColumn } from '../../viewer/data/pack-column.ts';
import { escapeMarkup } from '../../viewer/draw/shape.ts';
import { BLOCK_IDS, type Embedded } from '../../viewer/embedded.ts';
import { titleOf } from '../../viewer/render.ts';
import { RANGE_KEYS, TEXT_KEYS, type View } from '../../viewer/view.ts';
import { asset } from './asset.ts';

const MOST_EXACT_VALUES = 1 << 17;

const VIEW_KEYS = [...TEXT_KEYS, ...RANGE_KEYS, 'at', 'contours'] as const;

/** The caller's other options, such as paths, must not travel with the page. */
const viewIn = (options: View): View => Object.fromEntries(VIEW_KEYS.map((key) => [key, options[key]]));

const block = (id: string, content: Uint8Array | string): string =>
  `<script type="application/octet-stream" id="${id}">${deflateSync(content, { level: 4 }).toString('base64')}</script>\n`;

/** The whole viewer and its data, in pieces of one HTML file. Its policy forbids it to reach any network. */
export function* pageOf(
  data: Dataset,
  settings: Pick<Embedded, 'view' | 'stem' | 'download'>,
  file?: Uint8Array,
): Generator<string> {
  const kept = keptRows(data);
  const isSmall = kept * data.columns.length <= MOST_EXACT_VALUES;
  const embedded: Embedded = {
    ...settings,
    view: viewIn(settings.view),
    data: { ...data, columns: data.columns.map(({ values: _, ...column }) => column) },
    kept,
    hasFile: file !== undefined,
  };
  const script = asset('page.js');
  const digest = createHash('sha256').update(script).digest('base64');
  // Models are compiled to JavaScript and WebAssembly in the page, which is what needs unsafe-eval.
  const policy = `default-src 'none'; script-src 'sha256-${digest}' 'unsafe-eval' blob:; worker-src blob:; style-src 'unsafe-inline'; font-src data:; img-src data: blob:`;
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeMarkup(settings.view.title || titleOf(data) || settings.stem)}</title>
<style id="${BLOCK_IDS.fonts}">${asset('fonts.css')}</style>
<style>${asset('page.css')}</style>
</head>
<body>
<noscript>This page needs JavaScript. "episweep plot" can also write an SVG or a PNG.</noscript>
<script type="application/json" id="${BLOCK_IDS.result}">${JSON.stringify(embedded).replaceAll('<', '\\u003c')}</script>
`;
  // The script follows the columns of the first picture, so that it draws while the browser reads the rest.
  const first = columnsDrawn(data, choose(data, settings.view));
  for (const isFirst of [true, false]) {
    for (const [i, { name, values }] of data.columns.entries()) {
      if (first.includes(name) !== isFirst) continue;
      yield block(BLOCK_IDS.column(i), packColumn(values, isSmall ? ALL_BYTES : bytesNeeded(values)));
    }
    if (isFirst) yield `<script>${script}</script>\n`;
  }
  if (file) yield block(BLOCK_IDS.file, file);
  yield block(BLOCK_IDS.session, asset('session.js'));
  yield block(BLOCK_IDS.thread, asset('thread.js'));
  yield '</body>\n</html>\n';
}
