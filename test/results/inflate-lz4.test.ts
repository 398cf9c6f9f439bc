import lz4 from 'lz4js';
import { expect, test } from 'vitest';
import { inflateLz4 } from '../../src/results/arrow/inflate-lz4.ts';

test('a compressed frame comes back as it went in', () => {
  const bytes = Uint8Array.from({ length: 5000 }, (_, i) => i % 7);
  expect(inflateLz4(lz4.compress(bytes))).toEqual(bytes);
});

test('the checksum after each block is stepped over, and a block past the end is refused', () => {
  const stored = (...bytes) => [bytes.length, 0, 0, 0x80, ...bytes, 9, 9, 9, 9];
  const frame = Uint8Array.of(4, 0x22, 0x4d, 0x18, 0x70, 0x40, 0, ...stored(1, 2), ...stored(3), 0, 0, 0, 0);
  expect([...inflateLz4(frame)]).toEqual([1, 2, 3]);
  expect(() => inflateLz4(frame.with(8, 0x7f))).toThrow();
});
