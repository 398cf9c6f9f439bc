import { spawnSync } from 'node:child_process';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { whyDawnFails } from '../../src/backends/gpu/diagnose.ts';
import * as nodeWebgpu from '../../src/backends/gpu/node-webgpu.ts';
import { bench, devices, run } from '../../src/index.ts';
import { shardScript } from '../../src/node/cluster/scripts.ts';
import { isGpuWorthwhile, rememberSpeeds } from '../../src/node/engine/gpu-choice.ts';
import { needsBackend } from '../support/backends.ts';
import { episweep } from '../support/command.ts';
import { pretendFastGpu, timing } from '../support/fast-gpu.ts';
import { scratchFolder } from '../support/scratch.ts';
import { alterShaders } from '../support/shaders.ts';

const DECAY = { parameters: { k: 1 }, states: { x: 1 }, equations: { x: '-k*x' }, time: { end: 1, step: 0.0002 } };
const LARGE = { ...DECAY, sweep: { k: { from: 0.5, to: 2, count: 30_000 } } };

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe('on an adapter', () => {
  beforeEach(async (context) => {
    await needsBackend(context, 'gpu');
    vi.stubEnv('EPISWEEP_CACHE', scratchFolder());
  });

  test.for([
    ['a long loop', /(let end\d+ = )(i32\([^;]*\));/g, '$1min($2, 65535);'],
    ['a compensated sum', /= v\d+ - v\d+;/g, '= 0f;'],
    ['range reduction', /\(3\.14062500e\+0f\)/g, '(3.14062524e+0f)'],
    ['the floor of a quotient', /rounded_div\((v\d+), ([^;]+)\);/g, '$1 / $2 * 1.0000002f;'],
    ['a null', /\(bitcast<u32>\(v\d+\) & 0x7fffffffu\) > 0x7f800000u/g, 'false'],
  ] as const)('the self-test finds a driver that spoils %s, and auto says so', async ([what, pattern, faulty]) => {
    pretendFastGpu();
    alterShaders((code) => code.replace(pattern, faulty));
    const reason = new RegExp(`failed its self-test: ${what} gave`);
    await expect(run(DECAY, { backend: 'gpu' })).rejects.toThrow(reason);
    const spy = alterShaders((code) => code).mockClear();
    expect(await run(LARGE)).toMatchObject({ precision: 'f64', warnings: [expect.stringMatching(reason)] });
    expect(spy).not.toHaveBeenCalled();
  });

  test('the self-test runs once', async () => {
    const spy = alterShaders((code) => code);
    for (const shaders of [2, 3]) {
      await run(DECAY, { backend: 'gpu' });
      expect(spy).toHaveBeenCalledTimes(shaders);
    }
  });

  test('every request, those of gpu.js included, is for high performance', async () => {
    await run(DECAY, { backend: 'gpu' });
    const { gpu } = navigator;
    const [{ requestAdapter }, asked] = [gpu, [] as unknown[]];
    gpu.requestAdapter = (options) => asked.push(options) && requestAdapter.call(gpu, options);
    await run(DECAY, { backend: 'gpu' }).finally(() => Object.assign(gpu, { requestAdapter }));
    expect(asked).toEqual([{ powerPreference: 'high-performance' }, { powerPreference: 'high-performance' }]);
  });

  test('devices lists the adapters, and the flag or the environment picks one', async () => {
    const { adapters } = await devices();
    expect(episweep(['devices']).stdout).toContain(`Adapter 1: ${adapters[0]}`);
    expect((await run(DECAY, { backend: 'gpu', gpu: adapters[0].slice(0, 5).toUpperCase() })).backend).toBe('gpu');
    const command = ['run', 'sir', '--backend', 'gpu'];
    const env = { EPISWEEP_GPU: 'no such card' };
    expect(episweep([...command, '--gpu', '1'], { env }).status).toBe(0);
    expect(episweep(command, { env })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`1 (${adapters[0]})`),
    });
  });

  test('auto goes by what bench measured, while the adapter is the same', async () => {
    const demand = { rows: 1e8, operationsPerRow: 1e6, threads: 64 };
    const adapter = { name: 'card', isSoftware: false, identity: '' };
    vi.spyOn(nodeWebgpu, 'mayHaveGpu').mockReturnValue(true);
    vi.spyOn(nodeWebgpu, 'findAdapter').mockResolvedValue(adapter);
    expect(await isGpuWorthwhile(demand)).toBe(false);
    rememberSpeeds([timing('gpu', 1e14, 'card'), timing('native', 1e10), timing('wasm', 1e9)], 1);
    expect(await isGpuWorthwhile(demand)).toBe(true);
    adapter.name = 'another card';
    expect(await isGpuWorthwhile(demand)).toBe(false);

    // Taken for hardware, the software adapter is measured, and is no match for 8 cores.
    expect(await isGpuWorthwhile({ ...demand, threads: 8 })).toBe(true);
    await bench(LARGE, { seconds: 0.01, threads: 1 });
    expect(await isGpuWorthwhile({ ...demand, threads: 8 })).toBe(false);
  });
});

test('an adapter that cannot be told from another is refused', () => {
  const names = ['Intel UHD', 'NVIDIA A100', 'NVIDIA A100'];
  expect(['1', '2', 'a100'].map((asked) => nodeWebgpu.chooseAdapter(names, asked))).toEqual(names);
  expect(() => nodeWebgpu.chooseAdapter(names, '3')).toThrow('cannot tell adapter 3 from 2');
  expect(() => nodeWebgpu.chooseAdapter(names, '0')).toThrow('no adapter "0"');
});

test('Slurm tasks take the adapters of a list in turn', () => {
  const input = shardScript('/work', 3, { gpu: 'RTX 4090, 2' }).replace(/^exec .* run /m, 'printf "%s|" ');
  const adapterOf = (task: string) =>
    spawnSync('sh', { input, env: { SLURM_ARRAY_TASK_ID: task }, encoding: 'utf8' }).stdout.split('--gpu|')[1];
  expect(['1', '2', '3'].map(adapterOf)).toEqual(['RTX 4090|', '2|', 'RTX 4090|']);
});

test.for([
  ['linux', "/lib64/libc.so.6: version `GLIBC_2.34' not found (required by dawn.node)", 'glibc 2.34'],
  ['linux', "/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found", "GCC 12's libstdc++"],
  ['darwin', 'dlopen(dawn.node, 0x0001): Symbol not found: _OBJC_CLASS_$_MTLLogStateDescriptor', 'macOS 15'],
  ['win32', 'The specified module could not be found.\r\n\\\\?\\C:\\dawn.node', 'Visual C++'],
  ['freebsd', "Cannot find module 'dist/freebsd-x64/dawn.node'", 'built only for'],
  ['linux', 'something new\nat line 1', 'here: something new'],
] as const)('when Dawn does not load on %s, the remedy is named: %s', ([system, message, remedy]) => {
  expect(whyDawnFails(message, system)).toContain(remedy);
});

test('devices names a missing Vulkan loader', async (context) => {
  await needsBackend(context, 'gpu');
  if (process.platform !== 'linux') context.skip('needs Linux');
  // The dynamic linker gives up at a library that it cannot read.
  const env = { LD_LIBRARY_PATH: scratchFolder({ 'libvulkan.so.1': '', 'libvulkan.so': '' }) };
  expect(episweep(['devices'], { env }).stdout).toContain('Install libvulkan1');
});
