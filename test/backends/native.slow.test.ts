import { execFile } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeEach, expect, test } from 'vitest';
import { lower } from '../../kernels/compile/lower.ts';
import { steppingOf } from '../../kernels/integrators/stepping.ts';
import { printC } from '../../kernels/targets/c.ts';
import { printWgsl } from '../../kernels/targets/wgsl.ts';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import { loadNative } from '../../src/backends/native/load.ts';
import { processor } from '../../src/backends/native/processor.ts';
import { studyFrom } from '../../src/model/study.ts';
import { nodePool } from '../../src/node/engine/node-pool.ts';
import { needsBackend } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';
import { BIN, episweep } from '../support/command.ts';
import { findProgram } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';

beforeEach((context) => needsBackend(context, 'native'));

const RUN = ['run', 'lorenz', '--backend', 'native', '-o', '-'];
const libraries = (cache: string) => readdirSync(cache).filter((file) => file.endsWith('.so'));

test('a kernel is compiled once, and again for another source or compiler', () => {
  const counting = `#!/bin/sh\necho >> "$0.calls"\nexec '${findProgram('cc')}' "$@"\n`;
  const folder = scratchFolder({ first: counting, second: counting });
  const runWith = (compiler: string, ...flags: string[]) => {
    chmodSync(join(folder, compiler), 0o755);
    const env = { EPISWEEP_CACHE: join(folder, 'cache'), CC: join(folder, compiler) };
    expect(episweep([...RUN, ...flags], { env }).status).toBe(0);
    return readFileSync(join(folder, `${compiler}.calls`)).length;
  };
  expect([runWith('first'), runWith('first', '--step', '0.002', '--end', '2')]).toEqual([1, 1]);
  expect([runWith('first', '--set', 'rho=5'), runWith('second')]).toEqual([2, 1]);
});

test('runs that start at once share one cache', async () => {
  const env = { ...process.env, EPISWEEP_CACHE: scratchFolder() };
  const runs = await Promise.all([1, 2, 3, 4].map(() => promisify(execFile)(process.execPath, [BIN, ...RUN], { env })));
  expect(new Set(runs.map(({ stdout }) => stdout)).size).toBe(1);
  expect(runs[0].stdout).toMatch(/^x,y,z,status\n-6.45057/);
  expect(readdirSync(env.EPISWEEP_CACHE).filter((file) => file.endsWith('.tmp'))).toEqual([]);
});

test('without a compiler, native fails and says why, and auto uses wasm', () => {
  const env = { PATH: '', CC: '' };
  expect(episweep(RUN, { env })).toMatchObject({ status: 1, stderr: expect.stringMatching(/no C compiler/) });
  const { stdout } = episweep(['run', 'lorenz', '--sweep', 'rho=0:21:50000', '--json'], { env });
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'wasm', accuracy: { ok: true } });
});

const SECRETS = {
  parameters: { secret_rate: 1 },
  states: { secret_state: 1 },
  equations: { secret_state: '-secret_rate*sqrt(secret_state)*floor(exp(0.5 + t/9))' },
  time: { end: 1 },
  sweep: { secret_rate: [0.5, 1, 1.5] },
  measures: { secret_measure: 'time_when(secret_state < 0.64)' },
};

test('each vector width is right, and each processor has its own library', async () => {
  const plan = planSweep(studyFrom(SECRETS));
  const chunk = {
    rows: 3,
    inputs: plan.rows.take(0, 3),
    settings: plan.task.settings(steppingOf(plan.study.time, 0.001)),
    outputs: 3,
  };
  const [pool, cache] = [nodePool(1), process.env.EPISWEEP_CACHE];
  process.env.EPISWEEP_CACHE = scratchFolder();
  for (const [bytes, identity] of [
    [16, 'a'],
    [32, 'a'],
    [128, 'a'],
    [16, 'b'],
  ] as const) {
    const other = { ...processor(), identity, vectors: { name: 'test', bytes, registers: 16 } };
    const outputs = await (await loadNative(lower(plan.task.program('rk4', 'f64')), pool, undefined, other)).run(chunk);
    for (const [row, rate] of SECRETS.sweep.secret_rate.entries()) {
      expectClose(outputs[row], (1 - rate / 2) ** 2, 1e-9);
      expectClose(outputs[3 + row], 0.4 / rate, 1e-9);
    }
  }
  expect(libraries(process.env.EPISWEEP_CACHE)).toHaveLength(4);
  process.env.EPISWEEP_CACHE = cache;
});

test('no name from a model, and no scalar library call, is in generated code', () => {
  const listing = lower(planSweep(studyFrom(SECRETS)).task.program('rk4', 'f32'));
  for (const source of [printC(listing, { lanes: 16, depth: 2 }), printWgsl(listing)])
    expect(source).not.toMatch(/secret|\bexpf?\(/);
});
