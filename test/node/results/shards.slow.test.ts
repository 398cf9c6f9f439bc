import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { estimate, InputError, merge, run } from '../../../src/index.ts';
import { withResultFile } from '../../../src/node/results/file-source.ts';
import { writeTable } from '../../../src/node/results/open-writer.ts';
import { shardOf } from '../../../src/results/shard.ts';
import { needsBackend } from '../../support/backends.ts';
import { episweep } from '../../support/command.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { metadataOf } from '../../support/table.ts';
import { contentOf, GROWTH, SELDOM_STIFF } from '../faults/support.ts';

const pathFor = (name = 'x.arrow') => join(scratchFolder(), name);
const SMALL = { ...GROWTH, sweep: { ...GROWTH.sweep, r: { from: 0.5, to: 2, count: 101 } } };

async function shardsOf(source, count, options = {}) {
  const paths = Array.from({ length: count }, () => pathFor());
  for (const [i, out] of paths.entries()) await run(source, { ...options, out, shard: { index: i + 1, count } });
  return paths;
}

async function expectSameWhenMerged(source, count, options = {}, name = 'x.arrow') {
  const [whole, out] = [pathFor(name), pathFor(name)];
  await run(source, { ...options, out: whole });
  const result = await merge((await shardsOf(source, count, options)).reverse(), { out });
  const [found, expected] = [contentOf(out), contentOf(whole)];
  // Each shard checks rows of its own.
  for (const { metadata } of [found, expected]) if (metadata) metadata.accuracy = metadata.accuracy.ok;
  expect(found).toEqual(expected);
  return result;
}

describe('merged shards equal one run', () => {
  test.for([
    ['of a grid', SMALL, 7],
    ['with a step chosen by trial', { ...SMALL, time: { end: 2 } }, 3],
    ['with adaptive steps', { ...SMALL, time: { end: 2, method: 'dopri5' } }, 3],
    ['of a Latin hypercube', { ...SMALL, sample: { method: 'lhs', count: 100 } }, 3],
    [
      'of labelled cases, with more shards than rows',
      { ...SMALL, sweep: {}, cases: { r: [1, 2], town: ['a', 'b'] } },
      5,
    ],
  ])('%s', ([, document, count]) => expectSameWhenMerged(document, count));

  test('as CSV', () => expectSameWhenMerged(SMALL, 2, {}, 'x.csv'));

  test.for([
    ['saturated-treatment', { beta: { from: 0.001, to: 0.2, count: 211 } }],
    ['two-city-sirs', { beta: { from: 0.01, to: 1, count: 211 } }],
  ])('with R0 and the regime of %s', ([name, sweep]) =>
    expectSameWhenMerged(name, 5, { sweep, measures: { R0: 'reproduction_number()', regime: 'regime()' } }),
  );

  test('although a shard alone is too small for auto to pick native for', async (context) => {
    await needsBackend(context, 'native');
    const options = { step: 0.0005, sweep: { r: { from: 0.5, to: 2, count: 8000 } }, threads: 1 };
    expect((await run(GROWTH, { ...options, sweep: { r: { from: 0.5, to: 2, count: 1000 } } })).backend).toBe('wasm');
    expect((await expectSameWhenMerged(GROWTH, 8, options)).backend).toBe('native');
  });
});

test('shards tile the largest sweep exactly', () => {
  const [rows, count] = [1e13 - 1, 999_983];
  const [before, last] = [count - 1, count].map((index) => shardOf({ index, count }, rows));
  expect([before.end, last.end, last.end - last.start]).toEqual([last.start, rows, Math.ceil(rows / count)]);
});

describe('merge', () => {
  let parts: string[];
  beforeAll(async () => {
    parts = await shardsOf(SMALL, 3);
  });
  async function written(options, bytes?) {
    const out = pathFor('odd.arrow');
    if (bytes) writeFileSync(out, bytes);
    else await run(SMALL, { shard: { index: 1, count: 3 }, ...options, out });
    return [out, ...parts.slice(1)];
  }

  test.for([
    ['shards 1,3 of 3 are missing', () => [parts[1]]],
    ['shard 2 of 3 is repeated', () => [...parts, parts[1]]],
    ['odd.arrow: .* differ in "states"', () => written({ set: { x: 0.6 } })],
    ['odd.arrow: .* differ in the precision', () => written({ precision: 'f32' })],
    ['odd.arrow: .* differ in the number of shards', () => written({ shard: { index: 1, count: 2 } })],
    ['odd.arrow: this is a whole result', () => written({ shard: undefined })],
    ['odd.arrow: .* cut short', () => written({}, readFileSync(parts[0]).subarray(0, -100))],
    ['episweep did not write', () => [...parts, 'test/data/foreign/polars.arrow']],
    ['Write shards as .arrow', () => ['x.csv']],
    ['no such file', () => [...parts, 'absent.arrow']],
  ])('refuses: %s', async ([message, paths]) => {
    const folder = scratchFolder();
    const error = await merge(await paths(), { out: join(folder, 'x.arrow') }).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(new RegExp(message));
    expect(readdirSync(folder)).toEqual([]);
  });

  test('does not write over a shard', async () => {
    await expect(merge(parts, { out: parts[1] })).rejects.toThrow('both as a shard and as the output');
  });

  test('takes shards from different processors, and records which rows came from which', async () => {
    const moved = pathFor();
    await withResultFile(parts[2], async ({ columns, metadata, batches }) => {
      const all = [];
      for await (const batch of batches()) all.push(batch);
      await writeTable(moved, columns, all, { ...metadata, backend: 'native', device: 'Elder' });
    });
    const { table, warnings } = await merge([moved, parts[0], parts[1]]);
    expect(metadataOf(table).parts).toMatchObject([
      { start: 0, end: 404, backend: 'wasm' },
      { start: 404, end: 606, backend: 'native', device: 'Elder' },
    ]);
    expect(warnings[0]).toContain('more than one device');
  });

  test('warns where one run would have shortened its step, since a shard may not', async () => {
    const { accuracy, step, warnings } = await merge(await shardsOf(SELDOM_STIFF, 3, { backend: 'wasm' }));
    expect([accuracy.ok, accuracy.suggested.step < step]).toEqual([false, true]);
    expect(warnings[0]).toContain(`Use --step ${accuracy.suggested.step}`);
  });

  test('carries over the worst accuracy check', async () => {
    const document = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 1, step: 0.1 } };
    const paths = await shardsOf({ ...document, sweep: { k: [0.1, 9, 4] } }, 3);
    const checks = paths.map((path) => contentOf(path).metadata.accuracy);
    expect(checks.map(({ ok }) => ok)).toEqual([true, false, false]);
    const { table, warnings } = await merge(paths);
    expect(metadataOf(table).accuracy).toEqual({ ...checks[1], rows_checked: 3 });
    expect(warnings).toEqual([expect.stringMatching(/^Do not trust these results/)]);
  });
});

test('the commands name shards apart, merge them, and refuse a bad --shard', () => {
  const cwd = scratchFolder({ 'g.json': JSON.stringify(SMALL) });
  for (const shard of ['1/2', '2/2']) episweep(['run', 'g.json', '--shard', shard], { cwd });
  const { stdout } = episweep(['merge', 'g-2-of-2.arrow', 'g-1-of-2.arrow', '-o', 'g.arrow', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ rows: 606, shards: 2, accuracy: { ok: true } });
  for (const shard of ['0/2', '3/2', '1/0', 'half'])
    expect(episweep(['run', 'g.json', '--shard', shard], { cwd }).status).toBe(2);
});

describe('a dry run', () => {
  test.for(['x.arrow', 'x.csv'])('foretells the size of %s', async (name) => {
    const [out, options] = [pathFor(name), { sweep: { r: GROWTH.sweep.r } }];
    const { rows, estimated_bytes: bytes } = await estimate(GROWTH, { ...options, out });
    expect([rows, readdirSync(join(out, '..'))]).toEqual([20_001, []]);
    await run(GROWTH, { ...options, out });
    expect(Math.abs(bytes / statSync(out).size - 1)).toBeLessThan(0.03);
  });

  test('of a trillion rows ends at once, and warns that they will not fit', () => {
    const sweep = ['--sweep', 'beta=0.1:1:1000000', '--sweep', 'alpha=0.1:1:1000000', '--backend', 'wasm'];
    const { stdout, stderr, cwd } = episweep(['run', 'sir', ...sweep, '--dry-run', '--json']);
    const { rows, estimated_bytes: bytes, estimated_seconds: seconds } = JSON.parse(stdout);
    // Five numbers and a one-byte status in each row.
    expect([rows, Math.round(bytes / rows), seconds > 1e4]).toEqual([1e12, 41, true]);
    expect([stderr, readdirSync(cwd)]).toEqual(['warning: sir.arrow would not fit on its disk.\n', []]);
  });
});
