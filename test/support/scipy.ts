import { execFileSync, spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';
import { needs } from './needs.ts';

const FIND = 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))';

/** Runs Python that reads `given` and sets `answer`, both as JSON. `library` is what it imports. */
export function askSciPy(context: TestContext, script: string, given: unknown = null, library = 'scipy') {
  const python = ['python3', '/usr/bin/python3'].find((name) => spawnSync(name, ['-c', FIND, library]).status === 0);
  needs(context, `Python with ${library}`, python !== undefined);
  const whole = `import json, sys\ngiven = json.load(sys.stdin)\n${script}\nprint(json.dumps(answer))`;
  const options = { input: JSON.stringify(given), encoding: 'utf8', maxBuffer: 1 << 28 } as const;
  return JSON.parse(execFileSync(python as string, ['-c', whole], options));
}
