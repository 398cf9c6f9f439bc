import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { submit } from '../../../src/index.ts';
import { scratchFolder } from '../../support/scratch.ts';

const SWEEP = { parameters: { k: 1 }, sweep: { k: [1, 2, 3, 4] }, measures: { square: 'k^2' } };

/** A PATH with nothing on it but these scripts. */
function standIns(scripts: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, script] of Object.entries(scripts))
    writeFileSync(join(folder, name), `#!/bin/sh\ncd '${folder}'\n${script}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  return { folder, out: join(folder, 'x.arrow') };
}
afterEach(() => vi.unstubAllEnvs());

test('without Slurm, or when it refuses, the error says so', async () => {
  await expect(submit(SWEEP, { out: standIns({}).out, shards: 2 })).rejects.toThrow('sbatch is not on PATH');
  const { out } = standIns({ sbatch: 'echo "sbatch: error: invalid partition" >&2; exit 1' });
  await expect(submit(SWEEP, { out, shards: 2 })).rejects.toThrow('sbatch failed: sbatch: error: invalid partition');
});

test.for([
  ['cannot be used here', { sbatch: ['--array=1-9'] }],
  ['number of shards', { shards: 0 }],
  ['back end must be', { backend: 'wasm; id' }],
  ['must end in .arrow', { out: 'x.png' }],
  ['cannot sweep', { sweep: { q: [1] } }],
])('bad input is refused before anything is queued: %s', async ([message, options]) => {
  await expect(submit(SWEEP, { out: standIns({}).out, shards: 2, ...options })).rejects.toThrow(message);
});

test('a shard that failed is submitted again while others still run', async () => {
  const { folder, out } = standIns({
    sbatch: 'echo "$*" >> calls; read id < next; echo $((id + 1)) > next; echo "$id;north"',
    squeue: 'echo "$*" >> calls; echo "7 3 R $PWD/x.arrow.shards"; echo "7 1 R /elsewhere"',
  });
  writeFileSync(join(folder, 'next'), '7\n');
  const options = { out, shards: 4, threads: 8, sbatch: ['--time=5'] };
  expect(await submit(SWEEP, options)).toMatchObject({ submitted: [1, 2, 3, 4], array_job: '7', merge_job: '8' });
  expect(await submit(SWEEP, options)).toMatchObject({ submitted: [1, 2, 4], array_job: '9', merge_job: '10' });
  expect(readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n')).toEqual(
    [
      /--cpus-per-task=8 .*--time=5 --array=1-4 /,
      /--time=5 --dependency=afterok:7 /,
      /^--clusters=north /,
      /--array=1-2,4 /,
      /--dependency=afterok:9,afterany:7 /,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
