import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { RunError } from '../../model/errors.ts';
import { host } from '../host.ts';

export interface Compiler {
  /** The program's path, any words that follow it in `CC`, as in `CC="ccache gcc"`, and the flags that this system needs. */
  command: string[];
  /** Changes when the compiler is replaced. It is read from the file, since asking for a version takes 20 ms. */
  identity: string;
}

const TIME_LIMIT_MS = 300_000;

/** The compiler that `CC` names, or else the system's. */
export function findCompiler(): Compiler {
  const asked = process.env.CC?.trim();
  const candidates = asked ? [[asked], asked.split(/\s+/)] : [['cc'], ['gcc'], ['clang']];
  let hasStub = false;
  for (const [program, ...words] of candidates) {
    const path = onPath(program);
    if (!path) continue;
    const tools = toolsBehind(path);
    hasStub ||= tools === undefined;
    if (tools === undefined) continue;
    const { size, mtimeMs } = statSync(path);
    const command = [path, ...words];
    const identity = [realpathSync(path), size, mtimeMs, tools, ...words].join('\n');
    return { command: [...command, ...systemFlags(command)], identity };
  }
  if (hasStub) throw new RunError('Apple\'s C compiler is not installed; "xcode-select --install" installs it');
  throw new RunError(
    asked ? `the C compiler that CC names, "${asked}", was not found` : 'no C compiler (cc, gcc or clang) is on PATH',
  );
}

/**
 * The compilers in a Mac's /usr/bin only pass the call on to the developer tools, and open a dialog if there are none.
 * Gives the folder of those tools, undefined if it is missing, and nothing for a real compiler.
 */
function toolsBehind(path: string): string | undefined {
  if (host.system !== 'darwin' || dirname(path) !== '/usr/bin') return '';
  const folder = host.ask('/usr/bin/xcode-select', '--print-path');
  return folder && existsSync(folder) ? folder : undefined;
}

function systemFlags([program, ...words]: string[]): string[] {
  if (host.system !== 'win32') return ['-fPIC'];
  // Windows aligns the stack to 16 bytes, yet GCC spills wider vectors with moves that fault unless they are aligned.
  const isClang = /clang/i.test(host.ask(program, ...words, '--version') ?? '');
  return isClang ? [] : ['-Wa,-muse-unaligned-vector-move'];
}

function onPath(program: string): string | undefined {
  // An empty entry of PATH means the current folder, which is no place to take a compiler from.
  const folders = /[\\/]/.test(program) ? [''] : (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const paths = folders.map((folder) => (folder ? join(folder, program) : program));
  return paths.flatMap((path) => (host.system === 'win32' ? [`${path}.exe`, path] : [path])).find(isProgram);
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
    '-shared',
    '-w',
  ];
}

/** `command` is the compiler's, followed by its flags. */
export function compile(command: string[], source: string, library: string, signal?: AbortSignal): Promise<void> {
  const [program, ...args] = [...command, '-o', library, '-x', 'c', '-', ...(host.system === 'win32' ? [] : ['-lm'])];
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
