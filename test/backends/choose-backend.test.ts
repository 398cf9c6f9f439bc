import { expect, test } from 'vitest';
import { prefersGpu, type Speeds } from '../../src/backends/choose-backend.ts';

const CPU = ['native', 'wasm'] as const;
const MAP = { rows: 180 * 180, operationsPerRow: 1e6, threads: 1 };
const HUGE = { ...MAP, rows: 1e8 };
const gpuAt = (operationsPerSecond: number): Speeds => ({ 'gpu f32': { startSeconds: 0.5, operationsPerSecond } });

test('a map that native finishes in under a second stays on the CPU', () => {
  for (const threads of [1, 16]) expect(prefersGpu({ ...MAP, threads }, CPU)).toBe(false);
});

test('the GPU is weighed against the best CPU back end on all its threads', () => {
  expect([4, 64].map((threads) => prefersGpu({ ...HUGE, threads }, CPU))).toEqual([true, false]);
  expect(prefersGpu({ ...HUGE, threads: 32 }, ['wasm'])).toBe(true);
});

test('a measurement overrules the guess, either way', () => {
  expect(prefersGpu({ ...HUGE, threads: 4 }, CPU, gpuAt(1e11))).toBe(false);
  expect(prefersGpu({ ...HUGE, threads: 64 }, CPU, gpuAt(2e13))).toBe(true);
});

test('few long rows, or double precision, stay on the CPU', () => {
  expect(prefersGpu({ rows: 100, operationsPerRow: 1e11, threads: 1 }, CPU)).toBe(false);
  expect(prefersGpu({ ...HUGE, precision: 'f64' }, CPU)).toBe(false);
});
