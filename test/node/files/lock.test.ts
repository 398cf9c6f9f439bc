import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.ts';
import { lockOutput } from '../../../src/node/files/lock.ts';
import { ownMark } from '../../../src/node/files/owner.ts';
import { writeFailure, writeWholeFile } from '../../../src/node/files/pending-file.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { GROWTH } from '../faults/support.ts';

const ELSEWHERE = '00000000-1-1';
const endedMark = () => ownMark().replace(/-\d+-/, `-${spawnSync('true').pid}-`);
const lockedBy = (mark: string) => join(scratchFolder({ 'x.lock': `${mark}\nprocess 1 on node7\n` }), 'x');

describe('a lock', () => {
  test('has one holder at a time, also within one process', async () => {
    const path = join(scratchFolder(), 'x');
    const lock = await lockOutput(path);
    await expect(lockOutput(path)).rejects.toThrow(`another run (process ${process.pid} on`);
    lock.release();
    (await lockOutput(path)).release();
    expect(readdirSync(join(path, '..'))).toEqual([]);
  });

  test('of a process that has ended is taken at once', async () => {
    const lock = await lockOutput(lockedBy(endedMark()), AbortSignal.abort());
    expect(lock.isHeld()).toBe(true);
    lock.release();
  });

  test('from another machine stands while it is touched, and falls once it is silent', async () => {
    const path = lockedBy(ELSEWHERE);
    const attempt = lockOutput(path);
    utimesSync(`${path}.lock`, new Date(), new Date(Date.now() + 2000));
    await expect(attempt).rejects.toThrow('another run (process 1 on node7)');
    const lock = await lockOutput(path, undefined, 200);
    expect(lock.isHeld()).toBe(true);
    lock.release();
  });

  test('that is lost stops its run, which leaves the new holder its files', async () => {
    const out = join(scratchFolder(), 'x.arrow');
    function onProgress({ done }) {
      if (done > 0) return;
      rmSync(`${out}.lock`);
      writeFileSync(`${out}.lock`, ELSEWHERE);
    }
    await expect(run(GROWTH, { out, onProgress, sweep: { r: [1] } })).rejects.toThrow('another run has taken over');
    expect(readdirSync(join(out, '..'))).toEqual(['x.arrow.journal', 'x.arrow.lock', 'x.arrow.partial']);
  });
});

test('writing a file removes only what dead processes left while writing it', () => {
  const temporary = (mark: string, name = 'x.svg') => `${name}.${mark}.abcd.tmp`;
  const kept = [temporary(ownMark()), temporary(ELSEWHERE), temporary(endedMark(), 'y.svg'), 'x.svg.mine.tmp'];
  const [dead, old] = [temporary(endedMark()), temporary('11111111-1-1')];
  const folder = scratchFolder(Object.fromEntries([...kept, dead, old].map((name) => [name, ''])));
  utimesSync(join(folder, old), 0, 0);
  writeWholeFile(join(folder, 'x.svg'), '<svg/>');
  expect(readdirSync(folder).sort()).toEqual([...kept, 'x.svg'].sort());
});

test('a full disk is called that', () => {
  expect(writeFailure('x.arrow', { code: 'ENOSPC' }).message).toBe('writing x.arrow failed: the disk is full.');
});
