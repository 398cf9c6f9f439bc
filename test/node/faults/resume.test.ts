import { appendFileSync, cpSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { InputError, run } from '../../../src/index.ts';
import { needsBackend } from '../../support/backends.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { contentOf, GROWTH, GROWTH_ROWS, SELDOM_STIFF, stoppingAt } from './support.ts';

const WASM = { backend: 'wasm', threads: 1 } as const;
const pathFor = (name = 'x.arrow') => join(scratchFolder(), name);
const stop = (document, options, share, attempt?) =>
  expect(run(document, { ...options, ...stoppingAt(share, attempt) })).rejects.toThrow('stop');

async function expectSameWhenResumed(document, options, name = 'x.arrow', attempt = 1) {
  const [whole, out] = [pathFor(name), pathFor(name)];
  const expected = await run(document, { ...options, out: whole });
  await stop(document, { ...options, out }, 0.3, attempt);
  const resumed = await run(document, { ...options, out, resume: true });
  expect(resumed.resumed_rows).toBeGreaterThanOrEqual(0.3 * resumed.rows);
  expect(resumed.resumed_rows).toBeLessThan(resumed.rows);
  expect(contentOf(out)).toEqual(contentOf(whole));
  for (const key of ['columns', 'accuracy', 'warnings']) expect(resumed[key]).toEqual(expected[key]);
  expect(readdirSync(join(out, '..'))).toEqual([name]);
  return resumed;
}

describe('a resumed run equals an uninterrupted one', () => {
  test('as Arrow', () => expectSameWhenResumed(GROWTH, WASM));

  test('as CSV, with labels that need quoting', async () => {
    const cases = { c: [0, 1000, 0.1], town: ['a,"b"', '=1+1', 'two\nlines'] };
    await expectSameWhenResumed({ ...GROWTH, cases, sweep: { r: GROWTH.sweep.r } }, WASM, 'x.csv');
  });

  test('when the step that it chose failed its check and was shortened', async () => {
    const { step, accuracy } = await expectSameWhenResumed(SELDOM_STIFF, WASM, 'x.arrow', 2);
    expect([step < 0.01, accuracy.ok]).toEqual([true, true]);
  });

  test('when what is left is too little for auto to pick native for', async (context) => {
    await needsBackend(context, 'native');
    const [whole, out, options] = [pathFor(), pathFor(), { step: 0.0025, threads: 1 }];
    expect((await run(GROWTH, { ...options, out: whole })).backend).toBe('native');
    await stop(GROWTH, { ...options, out }, 0.8);
    expect((await run(GROWTH, { ...options, out, resume: true })).resumed_rows).toBeGreaterThan(0);
    expect(contentOf(out)).toEqual(contentOf(whole));
  });
});

describe('a stopped run', () => {
  const [whole, stopped] = [pathFor(), pathFor()];
  beforeAll(async () => {
    await run(GROWTH, { ...WASM, out: whole });
    await stop(GROWTH, { ...WASM, out: stopped }, 0.5);
  });
  function copy() {
    const folder = scratchFolder();
    cpSync(join(stopped, '..'), folder, { recursive: true });
    return join(folder, 'x.arrow');
  }
  const edit = (path, change) => writeFileSync(path, change(readFileSync(path, 'latin1')), 'latin1');

  test.for([
    ['"equations"', { ...GROWTH, equations: { x: '-r*x' } }, {}],
    ['"states"', GROWTH, { set: { x: 0.6 } }],
    ['"sweep"', GROWTH, { sweep: { r: [1, 2] } }],
    ['"time"', GROWTH, { step: 0.01 }],
    ['"measures"', GROWTH, { measures: { top: 'max(x)' } }],
    ['the shard', GROWTH, { shard: { index: 1, count: 2 } }],
    ['precision has changed from f64 to f32', GROWTH, { precision: 'f32' }],
    ['back end has changed from wasm to native', GROWTH, { backend: 'native' }],
  ])('is not resumed, and not harmed, after a change: %s', async ([what, document, options], context) => {
    await needsBackend(context, options.backend ?? 'wasm');
    const out = copy();
    const error = await run(document, { ...WASM, ...options, out, resume: true }).catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(what);
    for (const ending of ['.partial', '.journal'])
      expect(readFileSync(out + ending).equals(readFileSync(stopped + ending))).toBe(true);
  });

  test('keeps its back end unasked, may be stopped again, and does not mind a new description', async () => {
    const out = copy();
    await stop(GROWTH, { out, resume: true }, 0.7);
    const description = 'long '.repeat(5000);
    const result = await run({ ...GROWTH, description }, { out, resume: true, threads: 2 });
    expect([result.backend, result.resumed_rows > 0.7 * GROWTH_ROWS]).toEqual(['wasm', true]);
    expect(contentOf(out)).toMatchObject({ digest: contentOf(whole).digest, metadata: { model: { description } } });
  });

  test.for([
    ['half a batch at the end', (out) => appendFileSync(`${out}.partial`, Buffer.alloc(1 << 24, 1)), true],
    ['half a line at the end', (out) => appendFileSync(`${out}.journal`, '{"rows":1'), true],
    ['a lost end', (out) => truncateSync(`${out}.partial`, statSync(`${out}.partial`).size - 9), true],
    ['a hole', (out) => edit(`${out}.partial`, (s) => `${s.slice(0, -9999)}\0\0\0\0${s.slice(-9995)}`), true],
    ['an empty table', (out) => truncateSync(`${out}.partial`), false],
    ['a kill before the first batch', (out) => edit(`${out}.journal`, (s) => `${s.split('\n')[0]}\n`), false],
    ['a garbled journal', (out) => writeFileSync(`${out}.journal`, 'null\n\0\0\n'), false],
  ])('gives the right table despite %s', async ([, damage, savesSome]) => {
    const out = copy();
    damage(out);
    expect((await run(GROWTH, { ...WASM, out, resume: true })).resumed_rows > 0).toBe(savesSome);
    expect(contentOf(out)).toEqual(contentOf(whole));
    expect(statSync(out).size).toBeLessThan(1.01 * statSync(whole).size);
  });

  test('that goes on on another processor says so in the result', async () => {
    const out = copy();
    edit(`${out}.journal`, (text) => text.replaceAll(/"device":"[^"]*"/g, '"device":"Elder"'));
    const { warnings, resumed_rows: start } = await run(GROWTH, { ...WASM, out, resume: true });
    expect(warnings[0]).toMatch(/more than one device \(wasm on Elder; /);
    expect(contentOf(out).metadata.parts).toMatchObject([
      { start: 0, end: start, device: 'Elder' },
      { start, end: GROWTH_ROWS },
    ]);
  });

  test('is replaced without --resume, unless it holds much work', async () => {
    const [quick, slow, options] = [copy(), copy(), { sweep: { r: [1] } }];
    expect((await run(GROWTH, { ...options, out: quick })).warnings[0]).toContain('--resume would have continued');
    expect([contentOf(quick).rows, readdirSync(join(quick, '..'))]).toEqual([1, ['x.arrow']]);
    edit(`${slow}.journal`, (text) => text.replace(/"seconds":[\d.]+/, '"seconds":3600'));
    await expect(run(GROWTH, { ...options, out: slow })).rejects.toThrow(/took 60 minutes. Add --resume/);
  });
});

test('with nothing saved, --resume keeps a finished table and replaces any other', async () => {
  const options = { out: pathFor(), resume: true, sweep: { r: [1, 2] } };
  const first = await run(GROWTH, options);
  expect(first).toMatchObject({ resumed_rows: 0, warnings: [expect.stringContaining('nothing to resume')] });
  const { ino } = statSync(options.out);
  expect(await run(GROWTH, options)).toMatchObject({ resumed_rows: 2, columns: first.columns, warnings: [] });
  expect(statSync(options.out).ino).toBe(ino);
  expect(await run(GROWTH, { ...options, precision: 'f32' })).toMatchObject({ resumed_rows: 0, precision: 'f32' });
  await expect(run(GROWTH, { resume: true })).rejects.toThrow('--resume needs a file');
});
