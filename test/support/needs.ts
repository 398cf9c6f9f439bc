import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';

/** Skips the test, saying why, where `what` is missing. Under CI that is a failure. */
export function needs(context: TestContext, what: string, isPresent: boolean) {
  if (isPresent) return;
  if (process.env.CI) throw new Error(`CI must provide ${what}`);
  context.skip(`needs ${what}`);
}

/** The path of a program on PATH. */
export function findProgram(name: string) {
  return spawnSync('sh', ['-c', 'command -v "$1"', 'sh', name], { encoding: 'utf8' }).stdout?.trim() || undefined;
}
