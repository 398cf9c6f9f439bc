import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run } from '../../../src/index.ts';
import { needsBackend } from '../../support/backends.ts';
import { episweep } from '../../support/command.ts';
import { needs } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { contentOf, GROWTH, start } from './support.ts';

const EARLIER = 'an earlier result';
const RUN = ['run', 'growth.json', '--backend', 'wasm', '--threads', '1', '-o', 'x.arrow'];
const folder = () => scratchFolder({ 'growth.json': JSON.stringify(GROWTH), 'x.arrow': EARLIER });
const signalled = (cwd, SIGNAL) => start(RUN, { cwd, env: { SIGNAL, ONCE_SAVED: 'x.arrow.journal' } });

let expected: ReturnType<typeof contentOf>;
beforeAll(async () => {
  const out = join(scratchFolder(), 'x.arrow');
  await run(GROWTH, { backend: 'wasm', out });
  expected = contentOf(out);
});

function expectToResume(cwd: string) {
  expect(readFileSync(join(cwd, 'x.arrow'), 'utf8')).toBe(EARLIER);
  const { status, stdout } = episweep([...RUN, '--resume', '--json'], { cwd });
  expect([status, JSON.parse(stdout).resumed_rows > 0]).toEqual([0, true]);
  expect(contentOf(join(cwd, 'x.arrow'))).toEqual(expected);
  expect(readdirSync(cwd)).toEqual(['growth.json', 'x.arrow']);
}

test.for(['SIGINT', 'SIGTERM', 'SIGKILL'])('%s spares an earlier result, and --resume finishes', async (name) => {
  const cwd = folder();
  const { signal, stderr } = await signalled(cwd, name).ended;
  expect(signal).toBe(name);
  if (name !== 'SIGKILL') expect(stderr).toMatch(/[\d,]+ rows are saved .* the same command with --resume\.\n$/);
  expectToResume(cwd);
});

test('a write that finds no room is a clear error, and --resume finishes', async () => {
  const cwd = folder();
  // The limit is in blocks of 512 bytes, or 1024 in some shells. Either way it falls within a batch.
  const { status, stderr } = await start(RUN, { cwd, setUp: 'ulimit -f 4600' }).ended;
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: writing x.arrow failed: .*largest size allowed\.\n.*--resume\.\n$/);
  expectToResume(cwd);
});

test('with no room at all, nothing is left behind', async () => {
  const cwd = folder();
  for (const args of [RUN, ['simulate', 'sir', '-o', 'x.arrow']]) {
    expect(await start(args, { cwd, setUp: 'ulimit -f 0' }).ended).toMatchObject({ status: 1, stdout: '' });
    expect(readdirSync(cwd)).toEqual(['growth.json', 'x.arrow']);
    expect(readFileSync(join(cwd, 'x.arrow'), 'utf8')).toBe(EARLIER);
  }
});

test('a second run aimed at one output is turned away, and the first is unharmed', async () => {
  const cwd = folder();
  const { child, ended } = signalled(cwd, 'SIGSTOP');
  try {
    await once(child.stderr, 'data');
    const second = episweep([...RUN, '--set', 'x=0.1'], { cwd });
    expect(second.status).toBe(1);
    expect(second.stderr).toMatch(new RegExp(`^error: another run \\(process ${child.pid} on .* with -o\\.\n$`));
  } finally {
    child.kill('SIGCONT');
  }
  expect((await ended).status).toBe(0);
  expect(contentOf(join(cwd, 'x.arrow'))).toEqual(expected);
});

describe('a crashed worker', () => {
  // Long enough for the workers to have started, however slowly.
  const args = ['run', 'growth.json', '--backend', 'wasm', '--threads', '2', '--step', '0.005', '-o', 'x.arrow'];

  test('loses no rows', async () => {
    const [cwd, out] = [folder(), join(scratchFolder(), 'x.arrow')];
    expect((await start(args, { cwd, env: { CRASH: 'once' } }).ended).status).toBe(0);
    expect(existsSync(join(cwd, 'crashed'))).toBe(true);
    await run(GROWTH, { backend: 'wasm', step: 0.005, out });
    expect(contentOf(join(cwd, 'x.arrow')).digest).toBe(contentOf(out).digest);
  });

  test('that crashes again is a clear error', async () => {
    const cwd = folder();
    // Rows this slow are never run on the main thread.
    const slow = [...args, '--step', '1e-8', '--sweep', 'r=1,2'];
    const { status, stderr } = await start(slow, { cwd, env: { CRASH: 'always' } }).ended;
    expect([status, stderr]).toEqual([1, 'error: a worker thread crashed: it exited with status 7\n']);
    expect(readFileSync(join(cwd, 'x.arrow'), 'utf8')).toBe(EARLIER);
  });
});

describe('standard output', () => {
  const args = ['run', 'growth.json', '--backend', 'wasm', '-o', '-'];

  test('that is closed early ends the run quietly', async () => {
    const { child, ended } = start(args, { cwd: folder() });
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '', stdout: expect.stringMatching(/^c,r,x,half,area,/) });
  });

  test('on a full disk is a clear error', async (context) => {
    needs(context, '/dev/full', existsSync('/dev/full'));
    const { status, stderr } = await start(args, { cwd: folder(), setUp: 'exec >/dev/full' }).ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(/^error: writing to standard output failed: .*\n$/);
  });
});

describe('the native back end', () => {
  const decay = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 1, step: 1e-7 } };
  const runWith = (env, ...args) => {
    const cwd = scratchFolder({ 'decay.json': JSON.stringify(decay) });
    return start(['run', 'decay.json', '--json', ...args], { cwd, env }).ended;
  };
  const NATIVE = ['--backend', 'native', '--step', '0.001'];
  function expectRight({ status, stdout }, backend) {
    expect([status, JSON.parse(stdout).backend]).toEqual([0, backend]);
    expect(JSON.parse(stdout).columns[0].min).toBeCloseTo(Math.exp(-1), 9);
  }

  test.for([
    ['fails', 'echo "internal error" >&2; exit 4'],
    ['writes rubbish', 'while [ "$1" != -o ]; do shift; done; echo rubbish > "$2"'],
  ])('with a compiler that %s is a clear error, or under auto gives way to wasm', async ([, script]) => {
    const env = { CC: join(scratchFolder(), 'cc'), EPISWEEP_CACHE: scratchFolder() };
    writeFileSync(env.CC, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const named = await runWith(env, ...NATIVE);
    expect([named.status, named.stderr]).toEqual([1, expect.stringMatching(/^error: the native back end .*\n$/)]);
    const auto = await runWith(env, '--step', '0.001', '--sweep', 'k=0:1:150000', '--threads', '1');
    expectRight(auto, 'wasm');
    expect(auto.stderr).toContain('Using the slower wasm back end');
  });

  test('shares a cache between runs at once, and mends it when damaged', async (context) => {
    await needsBackend(context, 'native');
    const env = { EPISWEEP_CACHE: scratchFolder() };
    for (const result of await Promise.all([1, 2].map(() => runWith(env, ...NATIVE)))) expectRight(result, 'native');
    const libraries = readdirSync(env.EPISWEEP_CACHE).filter((name) => name.endsWith('.so'));
    expect(libraries).not.toEqual([]);
    for (const path of libraries.map((name) => join(env.EPISWEEP_CACHE, name)))
      writeFileSync(path, readFileSync(path).fill(0xcc, 4096));
    expectRight(await runWith(env, ...NATIVE), 'native');
  });

  test('does without a cache that cannot be written', async (context) => {
    await needsBackend(context, 'native');
    // Permissions do not stop root, but nobody can make a folder inside a file.
    const cache = join(scratchFolder({ file: '' }), 'file', 'cache');
    expectRight(await runWith({ EPISWEEP_CACHE: cache }, ...NATIVE), 'native');
  });
});
