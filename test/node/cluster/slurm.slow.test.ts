import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { run } from '../../../src/index.ts';
import { episweep } from '../../support/command.ts';
import { needs } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { hasSlurm, startSlurm, until } from '../../support/slurm.ts';
import { contentOf, GROWTH } from '../faults/support.ts';

const SWEEP = { ...GROWTH, sweep: { ...GROWTH.sweep, r: { from: 0.5, to: 2, count: 70_001 } } };
const [FILE, OUT] = [`it's a "sweep".json`, `-the "big" one's $(id) *.arrow`];

let slurm: Awaited<ReturnType<typeof startSlurm>> | undefined;
beforeAll(async () => {
  if (hasSlurm()) slurm = await startSlurm();
});
afterAll(() => slurm?.stop());

test('a sweep on Slurm survives a killed task and a requeued one', { timeout: 400_000 }, async (context) => {
  needs(context, 'Slurm and munge', hasSlurm());
  const cwd = join(scratchFolder(), `O'Neil's "100%" %j \`id\` folder`);
  mkdirSync(cwd);
  writeFileSync(join(cwd, FILE), JSON.stringify(SWEEP));
  const inFolder = (name: string) => join(cwd, `${OUT}.shards`, name);
  const log = (shard: number) => {
    const path = inFolder(`shard-${shard}.log`);
    return existsSync(path) ? readFileSync(path, 'utf8') : '';
  };
  // Jobs inherit these, so that one shard meets its accident just after its first batch.
  const accident = (SIGNAL: string, shard: number) => ({
    NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/node/faults/accidents.cjs'))}`,
    ...{ SIGNAL, TASK: `${shard}`, ONCE_SAVED: `shard-${shard}.arrow.journal` },
  });
  const submit = (env: object, ...flags: string[]) =>
    episweep(['submit', FILE, '--shards', '3', `--out=${OUT}`, '--backend', 'wasm', '--json', ...flags], {
      cwd,
      env: { ...slurm.env, ...env },
    });

  const killed = submit(accident('SIGKILL', 2), '--wait', '--', '--time=10', '--comment=two words');
  expect([killed.status, killed.stderr]).toEqual([1, expect.stringMatching(/^error: shard 2 of 3 did not finish/)]);
  expect(existsSync(join(cwd, OUT))).toBe(false);
  const refused = submit({}, '--set', 'x=0.4');
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('differs in "states"')]);

  // Shard 3 is lost too. Its second run stands still midway, and Slurm requeues it.
  rmSync(inFolder('shard-3.arrow'));
  const second = JSON.parse(submit(accident('SIGSTOP', 3)).stdout);
  expect(second).toMatchObject({ submitted: [2, 3], finished: false });
  await until('shard 3 to stand still', () => log(3).includes('sending SIGSTOP'));
  expect(JSON.parse(submit({}).stdout)).toMatchObject({ submitted: [], merge_job: second.merge_job });
  const task = `${second.array_job}_3`;
  slurm.command('scontrol', 'requeue', task);
  await until('the requeue', () => slurm.command('squeue', '--noheader', '--format=%t', `--jobs=${task}`) === 'PD');
  // Slurm would wait two minutes. The node refuses a job that comes back within the second in which it left.
  slurm.command('scontrol', 'update', `JobId=${task}`, 'StartTime=now+2');

  const last = submit({}, '--wait');
  expect(last.status, last.stderr).toBe(0);
  expect(JSON.parse(last.stdout)).toMatchObject({ submitted: [], finished: true, accuracy: { ok: true } });
  expect(log(1).match(/^Wrote/gm)).toHaveLength(1);
  for (const shard of [2, 3]) expect(log(shard)).toMatch(/from an earlier run/);
  const whole = join(scratchFolder(), 'whole.arrow');
  await run(SWEEP, { backend: 'wasm', out: whole });
  expect(contentOf(join(cwd, OUT)).digest).toBe(contentOf(whole).digest);
  expect(JSON.parse(submit({}).stdout)).toMatchObject({ submitted: [], merge_job: null, finished: true });
});

test('a path with a backslash, and CSV', async (context) => {
  needs(context, 'Slurm and munge', hasSlurm());
  const args = ['sir', '--sweep', 'beta=0.4,0.5,0.6'];
  const { stdout, cwd } = episweep(['submit', ...args, '--shards', '2', '-o', 'a\\b.csv', '--wait'], {
    env: slurm.env,
  });
  expect(stdout).toMatch(/Submitted shards 1-2 of 2 as job \d+\.\n.*\nAccuracy check passed/);
  expect(readFileSync(join(cwd, 'a\\b.csv'), 'utf8')).toBe(episweep(['run', ...args, '-o', '-']).stdout);
  expect(readFileSync(join(cwd, 'a\\b.csv.shards', 'shard-2.log'), 'utf8')).toContain('shard 2 of 2: 2 rows');
});
