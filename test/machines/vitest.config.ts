import { defineConfig } from 'vitest/config';
import { usual } from '../../vitest.config.ts';

const { globalSetup, testTimeout, hookTimeout } = usual;
const suite = { include: ['test/backends/conformance.slow.test.ts'], testTimeout, hookTimeout };

// The conformance suite's generated C, under another compiler and on another processor. `.ci/run` runs it.
export default defineConfig({
  test: {
    globalSetup,
    testNamePattern: /native/,
    projects: [
      { test: { ...suite, name: 'clang', env: { CC: 'clang' } } },
      { test: { ...suite, name: 'arm64', setupFiles: ['test/machines/arm64.ts'] } },
    ],
  },
});
