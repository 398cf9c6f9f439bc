import { closeSync, openSync, readSync } from 'node:fs';
import { cpus } from 'node:os';
import { orUndefined } from '../../model/or-undefined.ts';

export interface Processor {
  name: string;
  /** Differs between processors that could not run each other's code. */
  identity: string;
  vectors: { name: string; bytes: number; registers: number };
}

let known: Processor | undefined;

export function processor(): Processor {
  if (known) return known;
  const info = orUndefined(firstProcessorInfo) ?? '';
  const field = (pattern: string): string => new RegExp(`^(?:${pattern})\\s*:(.*)$`, 'm').exec(info)?.[1].trim() ?? '';
  const name = field('model name') || cpus()[0]?.model.trim() || process.arch;
  const flags = field('flags|Features');
  const traits = [process.platform, process.arch, name, field('cpu family|CPU part'), field('model'), flags];
  known = { name, identity: traits.join('\n'), vectors: widestVectors(flags.split(' ')) };
  return known;
}

function widestVectors(flags: string[]): Processor['vectors'] {
  if (process.arch !== 'x64') return { name: '128-bit vectors', bytes: 16, registers: 32 };
  if (flags.includes('avx512f')) return { name: 'AVX-512', bytes: 64, registers: 32 };
  if (flags.includes('avx2')) return { name: 'AVX2', bytes: 32, registers: 16 };
  // Outside Linux the flags are unknown. The compiler splits vectors that are too wide, so guessing high is safe.
  if (flags.includes('avx') || flags.length <= 1) return { name: '256-bit vectors', bytes: 32, registers: 16 };
  return { name: 'SSE', bytes: 16, registers: 16 };
}

/** Only the start is read: the whole file is slow on a machine with many cores. */
function firstProcessorInfo(): string {
  const [file, buffer] = [openSync('/proc/cpuinfo', 'r'), Buffer.alloc(8192)];
  const length = readSync(file, buffer);
  closeSync(file);
  return buffer.toString('latin1', 0, length).split('\n\n')[0];
}
