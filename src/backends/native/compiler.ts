import { execFile } from 'node:child_process';
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { RunError } from '../../model/errors.ts';

export interface Compiler {
  /** The program's path, and any words that follow it in `CC`, as in `CC="ccache gcc"`. */
  command: string[];
  /** Changes when the compiler is replaced. It is read from the file, since asking for a version takes 20 ms. */
  identity: string;
}

const TIME_LIMIT_MS = 300_000;

/** The compiler that `CC` names, or else the system's. */
export function findCompiler(): Compiler {
  const asked = process.env.CC?.trim();
  const candidates = asked ? [[asked], asked.split(/\s+/)] : [['cc'], ['gcc'], ['clang']];
  for (const [program, ...words] of candidates) {
    const path = onPath(program);
    if (!path) continue;
    const { size, mtimeMs } = statSync(path);
    return { command: [path, ...words], identity: [realpathSync(path), size, mtimeMs, ...words].join('\n') };
  }
  throw new RunError(
    asked ? `the C compiler that CC names, "${asked}", was not found` : 'no C compiler (cc, gcc or clang) is on PATH',
  );
}

function onPath(program: string): string | undefined {
  // An empty entry of PATH means the current folder, which is no place to take a compiler from.
  const folders = /[\\/]/.test(program) ? [''] : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const paths = folders.map((folder) => (folder ? join(folder, program) : program));
  return paths.flatMap((path) => (process.platform === 'win32' ? [`${path}.exe`, path] : [path])).find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function compilerFlags(isLarge: boolean): string[] {
  return [
    // The listing is already optimised. What -O2 adds takes time that grows faster than the kernel does.
    ...(isLarge ? ['-O1', '-fexpensive-optimizations'] : ['-O2']),
    process.arch === 'x64' ? '-march=native' : '-mcpu=native',
    '-ffp-contract=off',
    '-fno-math-errno',
    '-fPIC',
    '-shared',
    '-w',
  ];
}

/** `command` is the compiler's, followed by its flags. */
export function compile(command: string[], source: string, library: string, signal?: AbortSignal): Promise<void> {
  const [program, ...args] = [...command, '-o', library, '-x', 'c', '-', '-lm'];
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { signal, timeout: TIME_LIMIT_MS }, (error, _, stderr) => {
      if (!error) return resolve();
      const said = stderr.trim().split('\n').slice(0, 3).join(' ').slice(0, 400);
      const reason = said || `status ${error.code ?? error.signal}`;
      reject(signal?.aborted ? signal.reason : new RunError(`${program} failed: ${reason}`));
    });
    // A compiler that dies early closes its input; the exit status tells that story better.
    child.stdin?.on('error', () => {}).end(source);
  });
}
