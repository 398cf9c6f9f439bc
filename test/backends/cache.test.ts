import { existsSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cachedLibrary } from '../../src/backends/native/cache.ts';
import { scratchFolder } from '../support/scratch.ts';

test('beyond 100 MB the least recently used kernels go, and nothing else', async () => {
  const folder = scratchFolder({ 'mine.so': '' });
  vi.stubEnv('EPISWEEP_CACHE', folder);
  const library = (name: string) => cachedLibrary(name, async (path) => writeFileSync(path, name));
  const paths = [await library('a'), await library('b'), await library('c'), join(folder, 'mine.so')];
  for (const [age, path] of paths.entries()) {
    if (age !== 2) truncateSync(path, 60e6);
    utimesSync(path, 1000 - age, 1000 - age);
  }
  await library('c');
  await library('d');
  expect(paths.map(existsSync)).toEqual([true, false, true, true]);
});
