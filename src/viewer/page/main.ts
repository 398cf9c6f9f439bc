import { choose, columnsDrawn } from '../charts/choose.ts';
import type { Dataset } from '../data/dataset.ts';
import { unpackColumn } from '../data/pack-column.ts';
import { BLOCK_IDS, type Embedded } from '../embedded.ts';
import { createApp } from './app.ts';
import { readBlock } from './blocks.ts';
import type { Opened } from './shown.ts';

const embedded: Embedded = JSON.parse(document.getElementById(BLOCK_IDS.result)?.textContent as string);
const { kept, view, stem, hasFile, download } = embedded;
const columns = embedded.data.columns.map((column) => ({ ...column, values: new Float64Array() }));
const data: Dataset = { ...embedded.data, columns };
const opened: Opened = { data, stem, home: view, file: download };
const app = createApp(opened);

async function load(): Promise<void> {
  const first = columnsDrawn(data, choose(data, view));
  for (const isFirst of [true, false]) {
    for (const [i, column] of data.columns.entries()) {
      if (first.includes(column.name) === isFirst)
        column.values = unpackColumn(await readBlock(BLOCK_IDS.column(i), isFirst), kept);
    }
    // An address may ask for other columns, which come later.
    if (isFirst && location.hash.length <= 1) app.preview();
  }
  if (hasFile) opened.file = new Blob([await readBlock(BLOCK_IDS.file)]);
  app.start();
}

load().catch(app.fail);
