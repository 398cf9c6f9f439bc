import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { host } from '../../src/backends/host.ts';
import { compile, compilerFlags, findCompiler } from '../../src/backends/native/compiler.ts';
import { describeOutput } from '../../src/cli/format.ts';
import { merge, run } from '../../src/index.ts';
import { lockOutput } from '../../src/node/files/lock.ts';
import { ownMark } from '../../src/node/files/owner.ts';
import { expandWildcards } from '../../src/node/files/wildcards.ts';
import { findProgram, needs } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';
import { readTable } from '../support/table.ts';

const real = { ...host };
const SWEEP = { sweep: { beta: [0.3, 0.4, 0.5] } };

afterEach(() => {
  Object.assign(host, real);
  vi.unstubAllEnvs();
});

test('without /proc, a lock stands while it is touched, and not because its number is in use again', async () => {
  host.readProc = () => undefined;
  const path = join(scratchFolder(), 'x');
  writeFileSync(`${path}.lock`, `${ownMark().replace(/-\d+-/, `-${process.ppid}-`)}\nprocess 1 on laptop\n`);
  const lock = await lockOutput(path, undefined, 200);
  await expect(lockOutput(path)).rejects.toThrow(`holds ${path}.lock`);
  lock.release();
});

describe('on Windows', () => {
  /** A file that is open cannot be replaced. It can be moved only if its reader allows that, as Node does. */
  function holdOpen(mayMove: boolean) {
    const folder = scratchFolder({ 'x.arrow': 'old' });
    const out = join(folder, 'x.arrow');
    let open = out;
    host.system = 'win32';
    host.rename = (from, to) => {
      if (to === open || (from === open && !mayMove)) throw Object.assign(new Error('EPERM'), { code: 'EPERM' });
      if (from === open) open = to;
      renameSync(from, to);
    };
    return { folder, out };
  }

  test('a run replaces a result that view has open', async () => {
    const { folder, out } = holdOpen(true);
    await run('sir', { ...SWEEP, out });
    expect([readTable(out).numRows, readdirSync(folder)]).toEqual([3, ['x.arrow']]);
  });

  test('a run keeps its work if Excel has the old result open', async () => {
    const { folder, out } = holdOpen(false);
    const other = join(folder, 'x-2.arrow');
    await expect(run('sir', { ...SWEEP, out })).rejects.toThrow(`was saved as ${other}`);
    expect([readTable(other).numRows, readFileSync(out, 'utf8')]).toEqual([3, 'old']);
    Object.assign(host, real);
    await run('sir', { ...SWEEP, out, resume: true });
    expect([readTable(out).numRows, readdirSync(folder).sort()]).toEqual([3, ['x-2.arrow', 'x.arrow']]);
  });

  test('merge expands wildcards itself', async () => {
    host.system = 'win32';
    const folder = scratchFolder({ '.hidden.arrow': '' });
    for (const index of [1, 2])
      await run('sir', { ...SWEEP, shard: { index, count: 2 }, out: join(folder, 'a+b', `part(${index}).arrow`) });
    expect(await merge([join(folder, 'a*', 'PART(?).*')])).toMatchObject({ rows: 3, shards: 2 });
    expect(expandWildcards(join(folder, '*.arrow'))).toEqual([join(folder, '*.arrow')]);
    await expect(merge([join(folder, 'b*.arrow')])).rejects.toThrow('no such file');
  });

  test('a hint is quoted for cmd.exe', () => {
    host.system = 'win32';
    expect(describeOutput('C:\\My runs\\x.arrow')[0]).toMatch(/ view "C:\\My runs\\x.arrow"$/);
    expect(describeOutput('C:\\runs\\x.arrow')[0]).toMatch(/ view C:\\runs\\x.arrow$/);
  });

  test('Clang for MSVC gets no flag that it refuses, and no Unix library', async (context) => {
    needs(context, 'clang', findProgram('clang') !== undefined);
    // With -### the driver checks its flags and prints the commands that it would run.
    const script =
      '#!/bin/sh\n[ "$1" = --version ] && exec clang "$1"\nclang -### --target=x86_64-pc-windows-msvc "$@" 2> "$0.said"\n';
    const path = join(scratchFolder({ cc: script }), 'cc');
    chmodSync(path, 0o755);
    vi.stubEnv('CC', path);
    host.system = 'win32';
    await compile([...findCompiler().command, ...compilerFlags(false)], '', `${path}.dll`);
    expect(readFileSync(`${path}.said`, 'utf8')).toContain('"-dll"');
    expect(readFileSync(`${path}.said`, 'utf8')).not.toMatch(/error:|"m\.lib"/);
  });

  test('GCC makes no move that needs an aligned stack', async (context) => {
    needs(context, 'GCC for x86-64', process.arch === 'x64' && spawnSync('objdump', ['-v']).status === 0);
    vi.stubEnv('CC', 'gcc -mavx');
    host.system = 'win32';
    const source = 'typedef double V __attribute__((vector_size(32))); void run(V *a, V *b) { *a = *b + *b; }';
    const library = join(scratchFolder(), 'x.so');
    await compile([...findCompiler().command, ...compilerFlags(false)], source, library);
    const code = execFileSync('objdump', ['-d', library], { encoding: 'utf8' });
    expect([/vmovup[sd]/.test(code), /vmovap[sd].*\(/.test(code)]).toEqual([true, false]);
  });
});

test("on a Mac, Apple's stub is not run unless the developer tools are behind it", (context) => {
  needs(context, '/usr/bin/cc', existsSync('/usr/bin/cc'));
  vi.stubEnv('PATH', '/usr/bin');
  vi.stubEnv('CC', '');
  host.system = 'darwin';
  for (const answer of [undefined, '/Library/Developer/Removed']) {
    host.ask = () => answer;
    expect(findCompiler).toThrow('xcode-select --install');
  }
  host.ask = () => scratchFolder();
  expect(findCompiler().command[0]).toBe('/usr/bin/cc');
});
