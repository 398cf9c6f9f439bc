import { execFileSync } from 'node:child_process';
import { afterAll, expect, vi } from 'vitest';
import { runInTiles, settingValues } from '../../src/backends/cpu-kernel.ts';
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

vi.mock('../../src/backends/native/open-library.ts', () => ({
  async openLibrary({ library, layout }) {
    const View = layout.precision === 'f64' ? Float64Array : Float32Array;
    return (chunk) =>
      runInTiles(chunk, layout.group, (stride) => {
        const settings = View.from(settingValues(layout.settings, chunk.settings));
        const [inputs, outputs] = [chunk.inputs.length, chunk.outputs].map((columns) => new View(columns * stride));
        const words = [library, stride, settings.length, inputs.length, outputs.length].map(String);
        function call() {
          calls++;
          const input = Buffer.concat([settings, inputs].map(({ buffer }) => Buffer.from(buffer)));
          new Uint8Array(outputs.buffer).set(execFileSync('qemu-aarch64', words, { input }));
        }
        return { inputs, outputs, call };
      });
  },
}));

// Worker threads run the built files, which these mocks do not reach.
vi.mock('../../src/node/engine/node-pool.ts', () => ({
  nodePool: () => ({ threads: 1, run: async (job, task) => (await openJob(job))(task), close() {} }),
}));
