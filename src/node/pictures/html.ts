import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { orUndefined } from '../../model/or-undefined.ts';
import { choose, columnsDrawn } from '../../viewer/charts/choose.ts';
import { type Dataset, keptRows } from '../../viewer/data/dataset.ts';
import { ALL_BYTES, bytesNeeded, packColumn } from '../../viewer/data/pack-column.ts';
import { escapeMarkup } from '../../viewer/draw/shape.ts';
import { BLOCK_IDS, type Embedded, type EmbeddedWorkbench } from '../../viewer/embedded.ts';
import { titleOf } from '../../viewer/render.ts';
import { RANGE_KEYS, TEXT_KEYS, type View } from '../../viewer/view.ts';
import { asset } from './asset.ts';
import { exampleTexts } from './project-on-disk.ts';

const MOST_EXACT_VALUES = 1 << 17;

const VIEW_KEYS = [...TEXT_KEYS, ...RANGE_KEYS, 'at', 'contours'] as const;

/** The caller's other options, such as paths, must not travel with the page. */
const viewIn = (options: View): View => Object.fromEntries(VIEW_KEYS.map((key) => [key, options[key]]));

const block = (id: string, content: Uint8Array | string): string =>
  `<script type="application/octet-stream" id="${id}">${deflateSync(content, { level: 4 }).toString('base64')}</script>\n`;

const jsonBlock = (id: string, content: object): string =>
  `<script type="application/json" id="${id}">${JSON.stringify(content).replaceAll('<', '\\u003c')}</script>\n`;

interface ResultInPage {
  data: Dataset;
  settings: Pick<Embedded, 'view' | 'stem' | 'download'>;
  file?: Uint8Array;
}

/** The viewer and its data, in pieces of one HTML file. Its policy forbids it to reach any network. */
export const pageOf = (data: Dataset, settings: ResultInPage['settings'], file?: Uint8Array): Generator<string> =>
  piecesOf({ data, settings, file });

/** The same page with the editor and the examples. It needs no result. */
export const workbenchOf = (workbench: Omit<EmbeddedWorkbench, 'examples'>, result?: ResultInPage): Generator<string> =>
  piecesOf(result, { ...workbench, examples: exampleTexts() });

export const isWorkbench = (path: string): boolean =>
  orUndefined(() => readFileSync(path, 'utf8').includes(`id="${BLOCK_IDS.workbench}"`)) ?? false;

function* piecesOf(result: ResultInPage | undefined, workbench?: EmbeddedWorkbench): Generator<string> {
  const bundle = workbench ? 'workbench' : 'page';
  const script = asset(`${bundle}.js`);
  const digest = createHash('sha256').update(script).digest('base64');
  const server = result?.settings.download ? "; connect-src 'self'" : '';
  // Models are compiled to JavaScript and WebAssembly in the page, which is what needs unsafe-eval.
  const policy = `default-src 'none'; script-src 'sha256-${digest}' 'unsafe-eval' blob:; worker-src blob:; style-src 'unsafe-inline'; font-src data:; img-src data: blob:${server}`;
  const title = result ? result.settings.view.title || titleOf(result.data) || result.settings.stem : 'episweep';
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeMarkup(title)}</title>
<style id="${BLOCK_IDS.fonts}">${asset('fonts.css')}</style>
<style>${asset(`${bundle}.css`)}</style>
</head>
<body>
<noscript>This page needs JavaScript. "episweep plot" can also write an SVG or a PNG.</noscript>
`;
  if (workbench) yield jsonBlock(BLOCK_IDS.workbench, workbench);
  const scriptElement = `<script>${script}</script>\n`;
  yield* result ? resultAround(scriptElement, result) : [scriptElement];
  yield block(BLOCK_IDS.session, asset('session.js'));
  yield block(BLOCK_IDS.thread, asset('thread.js'));
  if (workbench) yield block(BLOCK_IDS.reader, asset('reader.js'));
  yield '</body>\n</html>\n';
}

/** The script follows the columns of the first picture, so that it draws while the browser reads the rest. */
function* resultAround(script: string, { data, settings, file }: ResultInPage): Generator<string> {
  const kept = keptRows(data);
  const isSmall = kept * data.columns.length <= MOST_EXACT_VALUES;
  yield jsonBlock(BLOCK_IDS.result, {
    ...settings,
    view: viewIn(settings.view),
    data: { ...data, columns: data.columns.map(({ values: _, ...column }) => column) },
    kept,
    hasFile: file !== undefined,
  } satisfies Embedded);
  const first = columnsDrawn(data, choose(data, settings.view));
  for (const isFirst of [true, false]) {
    for (const [i, { name, values }] of data.columns.entries()) {
      if (first.includes(name) !== isFirst) continue;
      yield block(BLOCK_IDS.column(i), packColumn(values, isSmall ? ALL_BYTES : bytesNeeded(values)));
    }
    if (isFirst) yield script;
  }
  if (file) yield block(BLOCK_IDS.file, file);
}
