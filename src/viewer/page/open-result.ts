import { choose, columnsDrawn } from '../charts/choose.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { unpackColumn } from '../data/pack-column.ts';
import { BLOCK_IDS, type Embedded } from '../embedded.ts';
import type { View } from '../view.ts';
import type { App } from './app.ts';
import { readBlock } from './blocks.ts';
import { createSlot } from './jobs.ts';
import { analysisOf } from './setup.ts';
import type { Opened } from './shown.ts';

export const RESULT_ENDINGS = ['.arrow', '.feather', '.ipc'];

export const stemOf = (path: string): string => path.replace(/^.*[/\\]|\.[^./\\]*$/g, '');

const openedOf = (data: Dataset, stem: string, home: View, file?: Blob | string): Opened => ({
  ...analysisOf(data),
  study: studyOf(data),
  data,
  stem,
  home,
  file,
});

/** The result that the page was made with. It is drawn as soon as the columns of its first picture are there. */
export async function embeddedResult(app: App, embedded: Embedded): Promise<Opened> {
  const { kept, view, stem, hasFile, download } = embedded;
  const columns = embedded.data.columns.map((column) => ({ ...column, values: new Float64Array() }));
  const data: Dataset = { ...embedded.data, columns };
  const opened = openedOf(data, stem, view, download);
  const first = columnsDrawn(data, choose(data, view));
  for (const isFirst of [true, false]) {
    for (const [i, column] of data.columns.entries()) {
      if (first.includes(column.name) === isFirst)
        column.values = unpackColumn(await readBlock(BLOCK_IDS.column(i), isFirst), kept);
    }
    // An address may ask for other columns, which come later.
    if (isFirst && location.hash.length <= 1) app.preview(opened);
  }
  return hasFile ? { ...opened, file: new Blob([await readBlock(BLOCK_IDS.file)]) } : opened;
}

const reader = createSlot();

/** Reads an Arrow file that was dropped or picked. A later one takes its place. */
export function readResultFile({ layout }: App, file: File): Promise<Opened> {
  layout.actions.ariaBusy = 'true';
  return new Promise<Opened>((resolve, reject) =>
    reader.run({ kind: 'open', file }, (reply) => {
      if (reply.kind === 'data') resolve(openedOf(reply.data, stemOf(file.name), {}, file));
      if (reply.kind === 'error') reject(new Error(reply.message));
    }),
  ).finally(() => layout.actions.removeAttribute('aria-busy'));
}
