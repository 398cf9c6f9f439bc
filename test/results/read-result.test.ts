import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/model/errors.ts';
import { withResultFile } from '../../src/node/results/file-source.ts';
import { encodeArrow } from '../../src/results/in-memory.ts';
import { blobSource, bytesSource, openResult } from '../../src/results/read-result.ts';
import { scratchFolder } from '../support/scratch.ts';

const METADATA = { format: 1, version: '0.1.0', kind: 'sweep', model: { name: 'β' }, sweep: [] };
const COLUMNS = [{ name: 'β' }, { name: '__proto__' }, { name: 'status', categories: ['ok', 'é"', ''] }];
const batchOf = (start, rows) =>
  [(i) => i / 7, (i) => (i % 5 ? -i : Number.NaN), (i) => (i % 11 ? i % 3 : Number.NaN)].map((value) =>
    Float64Array.from({ length: rows }, (_, i) => value(start + i)),
  );
const fileWith = (metadata) => encodeArrow(COLUMNS, [batchOf(0, 13), batchOf(13, 30)], metadata);
const FILE = fileWith(METADATA);

async function valuesOf(reader, selection?) {
  const columns = (selection?.columns ?? reader.columns).map(() => []);
  for await (const batch of reader.batches(selection))
    for (const [i, values] of batch.entries()) columns[i] = columns[i].concat(Array.from(values));
  return columns;
}

async function recordsOf(reader) {
  const values = await valuesOf(reader);
  return Object.fromEntries(
    reader.columns.map(({ name, categories }, i) => [
      name,
      values[i].map((value) => (Number.isNaN(value) ? null : (categories?.[value] ?? value))),
    ]),
  );
}

describe('a result file', () => {
  test('reads the same from bytes, a Blob and a path', async () => {
    const check = async (reader) => {
      expect(reader).toMatchObject({ metadata: METADATA, columns: COLUMNS, rows: 43 });
      expect(await valuesOf(reader)).toEqual(batchOf(0, 43).map((values) => [...values]));
    };
    await check(await openResult(bytesSource(Uint8Array.of(0, ...FILE).subarray(1))));
    await check(await openResult(blobSource(new Blob([FILE]))));
    await withResultFile(join(scratchFolder({ 'x.arrow': FILE }), 'x.arrow'), check);
  });

  test('gives any range of rows and choice of columns', async () => {
    const reader = await openResult(bytesSource(FILE));
    for (let start = 0; start < 43; start += 3) {
      const [first, , third] = batchOf(start, Math.min(17, 43 - start)).map((values) => [...values]);
      expect(await valuesOf(reader, { columns: [2, 0], start, end: start + 17 })).toEqual([third, first]);
    }
  });

  test.each([
    ['is empty', new Uint8Array()],
    ['not an Arrow file', Buffer.from('beta,gamma\n1,2\n')],
    ['cut short', FILE.subarray(0, FILE.length - 3)],
    ['episweep 9.0.0 wrote this file in format 2', fileWith({ format: 2, version: '9.0.0' })],
    ['metadata in this file is damaged', fileWith({ ...METADATA, sweep: [null] })],
  ])('is refused with "%s"', async (message, bytes) => {
    await expect(openResult(bytesSource(bytes, 'x.arrow'))).rejects.toThrow(new RegExp(`^x.arrow: .*${message}`));
  });
});

const TEXTS = ['a', null, 'a text too long to lie inside its view', 'a'];
const foreign = (name) => readFileSync(`test/data/foreign/${name}.arrow`);

describe('a foreign Arrow file', () => {
  test.each(['polars', 'pandas'])('from %s has columns but no metadata', async (name) => {
    const reader = await openResult(bytesSource(foreign(name)));
    expect(reader.metadata).toBeUndefined();
    expect(await recordsOf(reader)).toEqual({
      x: [1.5, null, 3, -4],
      n: [1, 2, 3, -4],
      text: TEXTS,
      factor: TEXTS,
      flag: [1, 0, null, 1],
    });
  });

  test('from apache-arrow loses only its dates', async () => {
    const table = new arrow.Table({
      day: arrow.vectorFromArray([0, 1, 2, 3].map((time) => new Date(time))),
      single: arrow.makeVector(Float32Array.of(0.5, 1, 2, 3)),
      byte: arrow.makeVector(Uint8Array.of(200, 1, 2, 3)),
      text: arrow.vectorFromArray(TEXTS, new arrow.Utf8()),
    });
    const reader = await openResult(bytesSource(arrow.tableToIPC(table, 'file')));
    expect(await recordsOf(reader)).toEqual({ single: [0.5, 1, 2, 3], byte: [200, 1, 2, 3], text: TEXTS });
  });

  test('that is one huge batch comes in slices', async () => {
    const x = new Float64Array(2_500_000).map((_, i) => i);
    const reader = await openResult(bytesSource(arrow.tableToIPC(arrow.tableFromArrays({ x }), 'file')));
    let row = 0;
    for await (const [values] of reader.batches()) {
      expect(values.length).toBeLessThan(x.length / 2);
      expect([values[0], values.at(-1)]).toEqual([row, row + values.length - 1]);
      row += values.length;
    }
    expect(row).toBe(x.length);
  });

  test('that is compressed with Zstandard reads as the plain one does', async () => {
    const read = async (name) => recordsOf(await openResult(bytesSource(foreign(name))));
    expect(await read('polars-zstd')).toEqual(await read('polars'));
  });
});

test('damaged files are read or refused, at a cost in step with their size', async () => {
  // The header's padding is most of a small file, and no reader looks at it.
  const originals = [FILE, foreign('polars')].map((bytes) => ({ bytes, span: Math.min(bytes.length, 2600) }));
  const word = fc.oneof(fc.integer(), fc.constantFrom(0, -1, 1, 4, 8, 2 ** 31 - 1, -(2 ** 31), 2 ** 24));
  const edit = fc.record({ at: fc.nat(), word, size: fc.constantFrom(1, 4) });
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.constantFrom(...originals),
    fc.array(edit, { minLength: 1, maxLength: 4 }),
    async (original, edits) => {
      const bytes = Buffer.from(original.bytes);
      for (const { at, word, size } of edits) {
        const position = bytes.length - 4 - (at % (original.span - 4));
        if (size === 1) bytes[position] = word;
        else bytes.writeInt32LE(word, position - (position % 2));
      }
      let asked = 0;
      const read = async (start, length) => {
        asked += length;
        return bytes.subarray(start, start + length);
      };
      try {
        const reader = await openResult({ name: 'x.arrow', size: bytes.length, read });
        expect(reader.rows).toBeLessThan(8 * bytes.length);
        for (const values of await valuesOf(reader)) expect(values.length).toBe(reader.rows);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.refused++;
      }
      expect(asked).toBeLessThan(8 * bytes.length);
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 4000 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(400);
});
