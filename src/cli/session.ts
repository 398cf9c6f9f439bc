import { basename, extname, resolve } from 'node:path';
import type { StudyOptions, TableOptions } from '../api/options.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import type { Destination } from '../node/results/open-writer.ts';
import { Interrupted } from './failure.ts';
import { type Flags, optionsFrom } from './flags.ts';
import { describeOutput } from './format.ts';
import { progressBar } from './progress-bar.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs a library function with a progress bar, and stops it cleanly on Ctrl-C. */
export async function interruptibly<Result>(
  work: (control: Required<Pick<StudyOptions, 'signal' | 'onProgress'>>, clearBar: () => void) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stop = (signal: NodeJS.Signals): void => controller.abort(new Interrupted(signal));
  // Once only: a second Ctrl-C ends the process at once.
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  const bar = progressBar(process.stderr);
  try {
    return await work({ signal: controller.signal, onProgress: bar.update }, bar.clear);
  } finally {
    bar.clear();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

/** Where a command's table goes. By default it is named after FILE and `suffix`, in the current folder. */
export function destinationFor(file: string, { out, json }: Flags, suffix = ''): NonNullable<Destination> {
  if (out === '-' && json)
    throw new InputError('--json and "-o -" both need standard output. Write the table to a file.');
  if (out === '-') return process.stdout;
  const named = `${basename(file, extname(file))}${suffix}`;
  // Running a result file again must not replace it unasked.
  return out ?? (resolve(`${named}.arrow`) === resolve(file) ? `${named}-again.arrow` : `${named}.arrow`);
}

/** The file that the command has reported writing, for `--plot`. */
export const reported: { out?: unknown } = {};

/** Prints the result, as JSON or as `summary` lines, and its warnings. It leaves standard output to `-o -`. */
export function report(result: object, { json, out }: Pick<Flags, 'json' | 'out'>, summary: () => string[]): void {
  reported.out = (result as { out?: unknown }).out;
  const text = json ? JSON.stringify(result) : summary().join('\n');
  (out === '-' ? process.stderr : process.stdout).write(`${text}\n`);
  for (const warning of (result as { warnings?: string[] }).warnings ?? [])
    process.stderr.write(`warning: ${warning}\n`);
}

/** Runs a library function that writes a table to `out`, with the shared flags as its options, and reports it. */
export async function runAndReport<Result extends object>(
  flags: Flags,
  out: Destination,
  work: (options: StudyOptions & EngineOptions & TableOptions) => Promise<Result>,
  summarize: (result: Result) => string[],
): Promise<void> {
  const result = await interruptibly((control) => work({ ...optionsFrom(flags), out, ...control }));
  report({ ...result, out }, flags, () => [...summarize(result), ...describeOutput(out)]);
}
