import { execFileSync } from 'node:child_process';
import { afterAll, expect, vi } from 'vitest';
import { openJob } from '../../src/node/engine/open-job.ts';

// Makes the native back end compile each kernel for arm64, as a program, and run it under qemu.

let calls = 0;
afterAll(() => expect(calls).toBeGreaterThan(0));

const MAIN = `
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
  size_t settings = atol(words[2]), inputs = atol(words[3]), outputs = atol(words[4]);
  Real *memory = calloc(settings + inputs + outputs, sizeof(Real));
  fread(memory, sizeof(Real), settings + inputs, stdin);
  run(atoi(words[1]), memory, memory + settings, memory + settings + inputs);
  fwrite(memory + settings + inputs, sizeof(Real), outputs, stdout);
}`;

vi.mock('../../src/backends/native/processor.ts', () => ({
  processor: () => ({
    name: 'qemu',
    identity: 'arm64',
    vectors: { name: '128-bit vectors', bytes: 16, registers: 32 },
  }),
}));

vi.mock('../../src/backends/native/compiler.ts', async (original) => {
  const real = await original<typeof import('../../src/backends/native/compiler.ts')>();
  const compile: typeof real.compile = ([, ...flags], source, ...rest) => {
    const portable = flags.filter((flag) => !/^-(m|shared)/.test(flag));
    return real.compile(['aarch64-linux-gnu-gcc', '-static', ...portable], source + MAIN, ...rest);
  };
  return { ...real, compile };
});

vi.mock('koffi', () => {
  const runIn =
    (program: string) =>
    (stride: number, ...arrays: Float64Array[]) => {
      calls++;
      const [settings, inputs, outputs] = arrays.map(
        (one) => new Uint8Array(one.buffer, one.byteOffset, one.byteLength),
      );
      const words = [program, stride, ...arrays.map(({ length }) => length)].map(String);
      outputs.set(execFileSync('qemu-aarch64', words, { input: Buffer.concat([settings, inputs]) }));
    };
  return { default: { load: (program: string) => ({ func: () => runIn(program) }) } };
});

// Worker threads run the built files, which these mocks do not reach.
vi.mock('../../src/node/engine/node-pool.ts', () => ({
  nodePool: () => ({ threads: 1, run: async (job, task) => (await openJob(job))(task), close() {} }),
}));
