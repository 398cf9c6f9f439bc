import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: '100%',
    // Generous, because tests compile kernels and start browsers. No test asserts a speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
