import { beforeEach, describe, expect, test, vi } from 'vitest';
import { lower } from '../../kernels/compile/lower.ts';
import { steppingOf } from '../../kernels/integrators/stepping.ts';
import { planSweep } from '../../src/analyses/sweep/plan.ts';
import * as adapters from '../../src/backends/gpu/adapter.ts';
import { acquireContext, WideKernel } from '../../src/backends/gpu/gpu-js.ts';
import { loadGpu } from '../../src/backends/gpu/load.ts';
import * as nodeWebgpu from '../../src/backends/gpu/node-webgpu.ts';
import { run } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { needsBackend } from '../support/backends.ts';
import { expectClose } from '../support/close.ts';
import { pretendFastGpu } from '../support/fast-gpu.ts';

const DECAY = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 1, step: 0.0002 } };
const LARGE = { ...DECAY, sweep: { k: { from: 0.5, to: 2, count: 100_000 } } };

beforeEach(async (context) => {
  await needsBackend(context, 'gpu');
  const { release } = await nodeWebgpu.holdDevice();
  return async () => {
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
    await release();
  };
});

test('gpu.js still lets a subclass return seven values a thread, and keep them between dispatches', async () => {
  const body =
    'for (var i = 0; i < 7; i++) { result[7*data_index + i] += user_inputs[data_index]*f32(i) + params.user_setting0; }';
  const kernel = new WideKernel(body, 1);
  for (const setting of [100, 1000])
    await kernel.dispatch(2, 7, Float32Array.of(1, 10), [0, 0, 0, 0, 0, 0, 0, setting]);
  expect([...(await kernel.read(14))]).toEqual(
    [1, 10].flatMap((x) => [0, 1, 2, 3, 4, 5, 6].map((i) => 2 * x * i + 1100)),
  );
  kernel.destroy();
});

test.for(['rk4', 'dopri5'] as const)('slices of time and small buffers change no bit of %s', async (method) => {
  const time = { end: 40, discard: 3, step: 0.1, method };
  const measures = { peak: 'max(I)', when: 'time_when(I > 0.1)', total: 'integral(I)' };
  const plan = planSweep(
    await loadStudy({ model: 'sir', time, measures, sweep: { beta: { from: 0.2, to: 2, count: 70 } } }),
  );
  const chunk = {
    rows: 70,
    inputs: plan.rows.take(0, 70),
    settings: plan.task.settings(steppingOf(plan.study.time, 0.1)),
    outputs: 7,
  };
  const dispatch = vi.spyOn(WideKernel.prototype, 'dispatch');
  const outputs = [];
  const dispatches = [];
  for (const limits of [{}, { dispatchSeconds: 0, mostBufferBytes: 5000 }]) {
    const kernel = await loadGpu(lower(plan.task.program(method, 'f32')), limits);
    outputs.push(await kernel.run(chunk));
    dispatches.push(dispatch.mock.calls.splice(0).length);
    await kernel.close();
  }
  expect(outputs[1]).toEqual(outputs[0]);
  expect(dispatches[1]).toBeGreaterThan(2 * dispatches[0]);
});

test('the device makes the right grid values for any stretch of rows', async () => {
  const sweep = { a: [1, 2, 3], b: { from: 0, to: 49, count: 50 }, c: [1, 2, 3, 4, 5, 6, 7] };
  const plan = planSweep(
    await loadStudy({ parameters: { a: 0, b: 0, c: 0 }, sweep, measures: { m: '1000*a + 10*b + c' } }),
  );
  const kernel = await loadGpu(lower(plan.task.program('rk4', 'f32')), { mostBufferBytes: 1500 });
  for (const [start, rows] of [
    [0, 1050],
    [345, 11],
    [699, 300],
  ]) {
    const outputs = await kernel.run({ rows, inputs: plan.rows.take(start, rows), settings: new Map(), outputs: 2 });
    const expected = (row: number) =>
      1000 * (1 + Math.floor(row / 350)) + 10 * (Math.floor(row / 7) % 50) + 1 + (row % 7);
    expect([...outputs.subarray(0, rows)]).toEqual(Array.from({ length: rows }, (_, i) => expected(start + i)));
  }
  await kernel.close();
});

test('auto never takes a software adapter', async () => {
  pretendFastGpu(true);
  expect((await run(LARGE)).backend).not.toBe('gpu');
  const info = { vendor: 'mesa', architecture: '', device: 'llvmpipe', description: '' };
  expect(adapters.describeAdapter({ info })).toMatchObject({
    name: 'llvmpipe (software adapter, not a GPU)',
    isSoftware: true,
  });
});

describe('with the adapter taken for hardware', () => {
  beforeEach(() => pretendFastGpu());
  const expectRight = ({ table }) => {
    for (const row of [0, 777, 99_999]) expectClose(table.get(row).x, Math.exp(-table.get(row).k), 1e-5);
  };

  test('a tiny job, or one in f64, stays on the CPU', async () => {
    expect((await run(DECAY)).backend).toBe('wasm');
    expect((await run(LARGE, { precision: 'f64' })).backend).not.toBe('gpu');
  });

  test('a shader error is reported, and under auto the CPU does the job', async () => {
    vi.spyOn(WideKernel.prototype, 'translateSource').mockImplementation(function () {
      Object.assign(this, { translatedBody: 'nonsense();', translatedFunctions: '' });
    });
    await expect(run(DECAY, { backend: 'gpu' })).rejects.toThrow(/the GPU failed: Error compiling WGSL/);
    const result = await run(LARGE);
    expect(result).toMatchObject({
      precision: 'f64',
      warnings: [expect.stringMatching(/CPU finished the job.*WGSL/s)],
    });
    expectRight(result);
  });

  test('a device lost midway is reported, and under auto the CPU finishes the job', async () => {
    const loseDevice = ({ done }) => void (done > 0 && acquireContext().then(({ device }) => device.destroy()));
    await expect(run(LARGE, { backend: 'gpu', onProgress: loseDevice })).rejects.toThrow(/the GPU failed/);
    let hasLost = false;
    const result = await run(LARGE, {
      onProgress: (progress) => {
        if (!hasLost) loseDevice(progress);
        hasLost ||= progress.done > 0;
      },
    });
    expect(result.device).toMatch(/, then /);
    expect(result).toMatchObject({ precision: 'f32', warnings: [expect.stringMatching(/CPU finished the job/)] });
    expectRight(result);
  });
});
