import { expect } from 'vitest';

export function expectClose(actual: unknown, expected: number, relative: number, absolute = 0, label = '') {
  expect(typeof actual, `${label} is a number`).toBe('number');
  const message = `${label} ${actual} against ${expected}`;
  expect(Math.abs((actual as number) - expected), message).toBeLessThanOrEqual(
    relative * Math.abs(expected) + absolute,
  );
}
