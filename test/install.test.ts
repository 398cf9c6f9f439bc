import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { findProgram, needs } from './support/needs.ts';
import { scratchFolder } from './support/scratch.ts';

const SLOW = 600_000;
const sh = (cwd: string, program: string, args: string[], env = {}) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', env: { ...process.env, ...env }, stdio: 'pipe' });
const canInstall = existsSync('.git') && findProgram('git') !== undefined;
let copy: string;

// A copy of the working tree, since packing rebuilds dist, which other tests are using.
beforeAll(() => {
  if (!canInstall) return;
  copy = scratchFolder();
  const files = sh('.', 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const file of files.filter(existsSync)) cpSync(file, join(copy, file));
  sh(copy, 'git', ['init', '-q']);
  sh(copy, 'git', ['add', '.']);
  sh(copy, 'git', ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Copy']);
});

const SOURCES = {
  'npm pack': () => {
    symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
    const folder = scratchFolder();
    sh(copy, 'npm', ['pack', '--pack-destination', folder]);
    return join(folder, readdirSync(folder)[0]);
  },
  'a git URL': () => `git+${pathToFileURL(copy)}`,
};

test.for(Object.keys(SOURCES))(
  'installed from %s, it runs with and without a C compiler',
  { timeout: SLOW },
  (source, context) => {
    needs(context, 'a git checkout and a C compiler', canInstall && findProgram('cc') !== undefined);
    const project = scratchFolder({ 'package.json': '{"type": "module"}' });
    sh(project, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', SOURCES[source]()]);
    const args = [join('node_modules', '.bin', 'episweep'), 'run', 'lorenz', '--sweep', 'rho=0:21:50000', '--json'];
    const runWith = (env) => JSON.parse(sh(project, process.execPath, args, env));
    expect(runWith({})).toMatchObject({ rows: 50_000, backend: 'native', accuracy: { ok: true } });
    expect(runWith({ PATH: '', CC: '' })).toMatchObject({ rows: 50_000, backend: 'wasm', accuracy: { ok: true } });

    const script = `import { Table } from 'apache-arrow'; import { run } from 'episweep';
    console.log((await run('sir')).table instanceof Table)`;
    expect(sh(project, process.execPath, ['--input-type=module', '-e', script]).trim()).toBe('true');
    expect(existsSync(join(project, 'node_modules/episweep/dist/types/src/index.d.ts'))).toBe(true);
  },
);
