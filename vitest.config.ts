import { defineConfig } from 'vitest/config';

export const usual = {
  globalSetup: ['test/support/global-setup.ts'],
  // The linter cannot guard this, since it takes our fit() for a focused test.
  allowOnly: false,
  maxWorkers: '100%',
  // Generous, because tests compile kernels and start browsers. No test asserts a speed.
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

const SLOW = 'test/**/*.slow.test.ts';

export default defineConfig(({ mode }) => ({
  test: { ...usual, include: mode === 'slow' ? [SLOW] : ['test/**/*.test.ts', `!${SLOW}`] },
}));
