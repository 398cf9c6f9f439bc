import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    // The linter cannot guard this, since it takes our fit() for a focused test.
    allowOnly: false,
    maxWorkers: '100%',
    // Generous, because tests compile kernels and start browsers. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
