import type { TestContext } from 'vitest';
import { devices } from '../../src/api/devices.ts';
import { needs } from './needs.ts';

export const SETUPS = [
  { backend: 'wasm', precision: 'f64' },
  { backend: 'wasm', precision: 'f32' },
  { backend: 'native', precision: 'f64' },
  { backend: 'native', precision: 'f32' },
  { backend: 'gpu', precision: 'f32' },
] as const;

let found: ReturnType<typeof devices> | undefined;

export async function needsBackend(context: TestContext, name: string) {
  if (name === 'wasm') return;
  found ??= devices();
  const device = (await found).backends.find(({ backend }) => backend === name);
  needs(context, `the ${name} back end (${device?.reason})`, device?.available === true);
}
