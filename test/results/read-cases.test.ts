import { readFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import polars from 'nodejs-polars';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/model/errors.ts';
import { readCases } from '../../src/results/read-cases.ts';
import { bytesSource, openResult } from '../../src/results/read-result.ts';

const vector = arrow.vectorFromArray;
const field = (name, type) => new arrow.Field(name, type, true);
const stored = (type, data) => arrow.makeVector(arrow.makeData({ type, length: 2, data }));
const longs = (...values) => BigInt64Array.from(values, BigInt);
/** 341 and -341 in two's complement, with two digits after the point. */
const decimals = (bits) => {
  const high = (word) => new Array(bits / 32 - 1).fill(word);
  return stored(new arrow.Decimal(2, 9, bits), Uint32Array.of(341, ...high(0), -341, ...high(-1)));
};
const union = (Type, typeIds, valueOffsets?) => {
  const children = [vector([1, 2], new arrow.Int32()), vector(['x', 'y'], new arrow.Utf8())];
  const type = new Type([3, 5], [field('a', children[0].type), field('b', children[1].type)]);
  const parts = { type, length: 2, typeIds, valueOffsets, children: children.map(({ data }) => data[0]) };
  return arrow.makeVector(arrow.makeData(parts));
};
const PAIR = new arrow.Struct([field('key', new arrow.Utf8()), field('value', new arrow.Int32())]);

const TYPES = [
  ['float16', stored(new arrow.Float16(), Uint16Array.of(0xbe00, 1)), [-1.5, 2 ** -24]],
  ['NaN, which is not null', vector([Number.NaN, null], new arrow.Float64()), [Number.NaN, '']],
  ['boolean', vector([false, null]), ['false', '']],
  ['null', vector([null, null], new arrow.Null()), ['', '']],
  ['int64', arrow.makeVector(longs(-5, 2n ** 53n + 1n)), [-5, '9007199254740993']],
  ...[32, 64, 128, 256].map((bits) => [`decimal${bits}`, decimals(bits), [3.41, -3.41]]),
  ['date32', stored(new arrow.DateDay(), Int32Array.of(-1, 365)), ['1969-12-31', '1971-01-01']],
  ['date64', stored(new arrow.DateMillisecond(), longs(0, 864e5)), ['1970-01-01', '1970-01-02']],
  ['seconds', stored(new arrow.TimestampSecond(), longs(0, 1e9)), ['1970-01-01', '2001-09-09T01:46:40.000Z']],
  ['nanoseconds', stored(new arrow.TimestampNanosecond(), longs(0, 15e8)), ['1970-01-01', '1970-01-01T00:00:01.500Z']],
  ['time', stored(new arrow.TimeSecond(), Int32Array.of(0, 60)), [0, 60]],
  ['duration', stored(new arrow.DurationMillisecond(), longs(-1, 2)), [-1, 2]],
  ['months', stored(new arrow.IntervalYearMonth(), Int32Array.of(14, 1)), ['1,2', '0,1']],
  ['bytes', vector([Uint8Array.of(1, 2), null], new arrow.Binary()), ['1,2', '']],
  ['list', vector([['a', 'b'], []], new arrow.List(field('item', new arrow.Utf8()))), ['[a,b]', '[]']],
  ['fixed list', vector([[1], [2]], new arrow.FixedSizeList(1, field('item', new arrow.Int8()))), ['[1]', '[2]']],
  ['struct', vector([{ key: 'x', value: 1 }, null], PAIR), ['{"key": "x", "value": 1}', '']],
  ['map', vector([new Map([['k', 1]]), new Map()], new arrow.Map_(field('entries', PAIR))), ['{"k": 1}', '{}']],
  ['sparse union', union(arrow.SparseUnion, Int8Array.of(3, 5)), [1, 'y']],
  ['dense union', union(arrow.DenseUnion, Int8Array.of(5, 3), Int32Array.of(0, 0)), ['x', 1]],
  ['dictionary', vector([2.5, null], new arrow.Dictionary(new arrow.Float64(), new arrow.Int8())), [2.5, '']],
] as [string, arrow.Vector, unknown[]][];
const EVERY_TYPE = new arrow.Table(Object.fromEntries(TYPES));

async function cellsOf(bytes) {
  const { columns } = await readCases(bytesSource(bytes, 'x.arrow'));
  return Object.fromEntries(columns.map(({ header, cells }) => [header, cells]));
}

/** What `plot` sees. */
async function columnsOf(bytes) {
  const { columns, batches } = await openResult(bytesSource(bytes));
  const found = Object.fromEntries(columns.map(({ name }) => [name, []]));
  for await (const batch of batches())
    for (const [i, { name, categories }] of columns.entries())
      found[name].push(...Array.from(batch[i], (value) => categories?.[value] ?? value));
  return found;
}

test.each(['file', 'stream'] as const)('every type in a %s from apache-arrow becomes cells', async (format) => {
  const expected = Object.fromEntries(TYPES.map(([name, , cells]) => [name, cells]));
  expect(await cellsOf(arrow.tableToIPC(EVERY_TYPE, format))).toEqual(expected);
});

test('a result keeps only the numbers and text among them', async () => {
  const columns = await columnsOf(arrow.tableToIPC(EVERY_TYPE, 'file'));
  expect(Object.keys(columns)).toEqual(['NaN, which is not null', 'boolean', 'int64']);
});

test.each(['lz4', 'zstd'].flatMap((codec) => ['writeIPC', 'writeIPCStream'].map((write) => [codec, write])))(
  '%s from Polars opens as cases and as a result: %s',
  async (compression, write) => {
    const x = Array.from({ length: 30_000 }, (_, i) => i / 4);
    const text = x.map((_, i) => (i % 2 ? 'short' : `a text too long to lie inside its view ${i % 7}`));
    const bytes = polars.DataFrame({ x, text })[write]({ compression });
    expect(await cellsOf(bytes)).toEqual({ x, text });
    expect(await columnsOf(bytes)).toEqual({ x, text });
  },
);

describe('a dictionary in a stream', () => {
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8());
  const texts = (...values) => vector(values, new arrow.Utf8());
  const chunk = (dictionary, ...codes) =>
    arrow.makeData({ type, length: codes.length, data: Int8Array.from(codes), dictionary });
  const first = texts('a', 'b');

  test.each([
    ['is extended', chunk(first.concat(texts('c')), 2, 0), true],
    ['is replaced', chunk(texts('c', 'a'), 0, 1), false],
  ])('%s', async (_, second, isDelta) => {
    const bytes = arrow.tableToIPC(new arrow.Table({ x: arrow.makeVector([chunk(first, 1, 0), second]) }), 'stream');
    const reader = new arrow.MessageReader(bytes);
    const deltas = [];
    for (const message of reader) {
      if (message.isDictionaryBatch()) deltas.push(message.header().isDelta);
      reader.readMessageBody(message.bodyLength);
    }
    expect(deltas).toEqual([false, isDelta]);
    expect(await cellsOf(bytes)).toEqual({ x: ['b', 'a', 'c', 'a'] });
    expect(await columnsOf(bytes)).toEqual({ x: ['b', 'a', 'c', 'a'] });
  });
});

const NULLS = arrow.makeVector(arrow.makeData({ type: new arrow.Null(), length: 10_000_001 }));

test.each([
  ['damaged', arrow.tableToIPC(EVERY_TYPE, 'stream').subarray(0, -20)],
  ['more than 10,000,000 cells', arrow.tableToIPC(new arrow.Table({ x: NULLS }))],
])('a table is refused with "%s"', async (message, bytes) => {
  await expect(cellsOf(bytes)).rejects.toThrow(new RegExp(`^x.arrow: .*${message}`));
});

test('damaged streams and compressed files are read or refused', async () => {
  const originals = [
    arrow.tableToIPC(EVERY_TYPE, 'stream'),
    readFileSync('test/data/cases.feather'),
    readFileSync('test/data/foreign/polars-zstd.arrow'),
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(fc.constantFrom(...originals), fc.noBias(edits), async (original, edits) => {
    const bytes = Uint8Array.from(original);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    for (const read of [cellsOf, columnsOf])
      await read(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
  });
  await fc.assert(property, { seed: 8, numRuns: 1500 });
});
