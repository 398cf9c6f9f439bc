import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecordBatchReader } from 'apache-arrow';
import polars from 'nodejs-polars';
import { expect, test } from 'vitest';
import { run } from '../../src/index.ts';
import { scratchFolder } from '../support/scratch.ts';
import { columnOf, metadataOf, readTable } from '../support/table.ts';

const BLOW_UP = {
  parameters: { β: 1 },
  states: { x: 1 },
  equations: { x: 'β*x^2' },
  time: { end: 1, step: 0.01 },
  sweep: { β: [0.1, 0.5, 30], x: { from: 0.5, to: 1, count: 50_001 } },
  measures: { late: 'time_when(x > 1.05)' },
};

test('Polars reads the same values from Arrow, in several batches, and from CSV', async () => {
  const [arrow, csv] = ['x.arrow', 'x.csv'].map((name) => join(scratchFolder(), name));
  for (const out of [arrow, csv]) await run(BLOW_UP, { out });
  const table = readTable(arrow);
  expect(table.batches.length).toBeGreaterThan(1);
  expect(table.getChild('x').nullCount).toBe(50_001);
  for (const frame of [polars.readIPC(readFileSync(arrow)), polars.readCSV(csv, { inferSchemaLength: 200_000 })]) {
    expect(frame.columns).toEqual(['β', 'initial_x', 'x', 'late', 'status']);
    for (const name of frame.columns) {
      const [theirs, ours] = [[...frame.getColumn(name).toArray()], columnOf(table, name)];
      expect(theirs.length).toBe(150_003);
      expect(
        theirs.findIndex((value, row) => value !== ours[row]),
        name,
      ).toBe(-1);
    }
  }
});

test('a reader that streams the file sees the same metadata as one that reads its footer', async () => {
  const out = join(scratchFolder(), 'x.arrow');
  const { accuracy, device } = await run('sir', { out, set: { beta: 0.7 } });
  const metadata = metadataOf(readTable(out));
  expect(metadata).toMatchObject({ format: 1, backend: 'wasm', device, precision: 'f64', step: 0.05, accuracy });
  expect(metadata.model.parameters.beta).toBe(0.7);
  expect(metadataOf(RecordBatchReader.from(readFileSync(out).subarray(8)).open())).toEqual(metadata);
});
