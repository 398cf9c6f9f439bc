import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

export const usual = {
  globalSetup: ['test/support/global-setup.ts'],
  // Generous, because tests compile kernels and start browsers. No test asserts a speed.
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

const FILES = readdirSync('test', { recursive: true })
  .map((name) => `test/${name}`.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.test.ts'));

/** Loading the source takes longer than most tests, so files share a process unless they replace a module or a setting. */
const needsIsolation = (path) => /\bvi\.|process\.env|fast-gpu|shaders\.ts/.test(readFileSync(path, 'utf8'));

export default defineConfig(({ mode }) => {
  const { globalSetup, ...timeouts } = usual;
  const chosen = FILES.filter((path) => path.endsWith('.slow.test.ts') === (mode === 'slow'));
  const projects = [true, false].map((isolate) => ({
    test: {
      ...timeouts,
      name: isolate ? 'isolated' : 'shared',
      include: chosen.filter((path) => needsIsolation(path) === isolate),
      isolate,
      expect: { poll: { timeout: 30_000 } },
      // The linter cannot guard this, since it takes our fit() for a focused test.
      allowOnly: false,
      maxWorkers: '100%',
    },
  }));
  return { test: { globalSetup, projects } };
});
