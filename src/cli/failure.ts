import { CommanderError } from 'commander';
import { InputError, messageOf, RunError } from '../model/errors.ts';

/** The reason of the abort signal after Ctrl-C or `kill`. */
export class Interrupted extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super('stopped before the end');
  }
}

const isClosedPipe = (error: unknown): boolean => (error as NodeJS.ErrnoException)?.code === 'EPIPE';

/** The job that was writing meets the same fault, and it is told once. */
let reportedOutputFault: Error | undefined;

/** A reader such as `head` that has seen enough is no fault. */
export function exitOnClosedPipe(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error) => {
    if (isClosedPipe(error)) return;
    reportFailure(new RunError(`writing to standard output failed: ${error.message}.`));
    reportedOutputFault = error;
  });
}

const USAGE_HINTS: [RegExp, string][] = [
  [/too many arguments/, 'Repeat --set or --sweep for each name, and put quotes around anything that has a space.'],
  [/unknown option '--plot'/, 'This command has no --plot. "episweep plot" takes the name of its picture with -o.'],
  [/unknown option '--cases'/, 'Name the table in the sweep file, as in "cases: plans.csv".'],
  [/required option '--candidate/, 'Give a name such as goh or quadratic, or an expression. --help lists the names.'],
];

/** Commander's message, with the mend for a common slip in place of its guess at a spelling. */
export function withUsageHint(message: string): string {
  const hint = USAGE_HINTS.find(([slip]) => slip.test(message))?.[1];
  return hint ? `${message.split('\n')[0]}\n${hint}\n` : message;
}

export function reportFailure(error: unknown): void {
  if (isClosedPipe(error) || (reportedOutputFault && error === reportedOutputFault)) return;
  if (error instanceof CommanderError) {
    // Commander has printed its own message.
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const isExpected = error instanceof InputError || error instanceof RunError || error instanceof Interrupted;
  const detail = !isExpected && process.env.EPISWEEP_DEBUG ? (error as Error).stack : undefined;
  process.stderr.write(`error: ${detail ?? messageOf(error)}\n`);
  if (!isExpected && !detail) process.stderr.write('This is a bug in episweep. Set EPISWEEP_DEBUG=1 to see where.\n');
  process.exitCode = error instanceof InputError ? 2 : 1;
  // Dying of the signal itself tells the shell why, and does not wait for threads that are deep in a kernel.
  if (error instanceof Interrupted) process.kill(process.pid, error.signal);
}
