import { type Command, InvalidArgumentError, Option } from 'commander';
import type { EngineOptions } from '../backends/engine.ts';
import type { Overrides } from '../model/document/overrides.ts';
import type { AxisDocument } from '../model/document/sweep-document.ts';
import { InputError } from '../model/errors.ts';
import { isName } from '../model/expression/tokenize.ts';
import { METHOD_CHOICES } from '../model/read-time.ts';

/** The flags that commands share, as commander gives them. */
export interface Flags
  extends Pick<Overrides, 'end' | 'discard' | 'step' | 'tolerance' | 'method'>,
    Omit<EngineOptions, 'signal'> {
  set?: string[];
  infected?: string[];
  sweep?: string[];
  sample?: string;
  output?: string[];
  measure?: string[];
  out?: string;
  json?: boolean;
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function wholeNumber(text: string): number {
  if (text.trim() === '' || !Number.isSafeInteger(Number(text)))
    throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const OPTIONS = {
  set: () => new Option('--set <name=value>', 'set a parameter or an initial value; repeatable').argParser(repeated),
  infected: () => new Option('--infected <a,b>', "the infected states; replaces the file's").argParser(repeated),
  sweep: () =>
    new Option(
      '--sweep <name=from:to:count[:log]>',
      "vary a parameter or an initial value, also as name=1,2,5; repeatable; replaces the file's sweep",
    ).argParser(repeated),
  sample: () =>
    new Option('--sample <[method:]count[:seed]>', 'draw points (sobol, lhs or random) from the sweep ranges'),
  output: () =>
    new Option('--output <name[=expression]>', 'add an output, a quantity that changes in time; repeatable').argParser(
      repeated,
    ),
  measure: () =>
    new Option(
      '--measure <name=expression>',
      'add a measure, one number for each run, such as "peak=max(I)"; repeatable',
    ).argParser(repeated),
  end: () => new Option('--end <time>', 'the end time'),
  discard: () => new Option('--discard <time>', 'measures ignore everything before this time'),
  step: () => new Option('--step <length>', 'a fixed step size; chosen by trial if the file has none'),
  method: () =>
    new Option('--method <name>', 'the integration method; auto by default, unless a step size is given').choices(
      METHOD_CHOICES,
    ),
  tolerance: () => new Option('--tolerance <error>', 'the largest relative error that passes the accuracy check'),
  backend: () =>
    new Option('--backend <name>', 'the back end that runs the model').choices(['auto', 'gpu', 'native', 'wasm']),
  precision: () =>
    new Option('--precision <name>', 'f64 (double) by default, but f32 (single) on a GPU').choices(['f32', 'f64']),
  threads: () =>
    new Option('--threads <count>', 'the number of CPU threads; one for each core by default').argParser(wholeNumber),
  gpu: () => new Option('--gpu <adapter>', 'the GPU to use: its number in "episweep devices", or part of its name'),
  table: () => new Option('-o, --out <path>', 'x.arrow, x.csv, or - for CSV on standard output'),
  json: () => new Option('--json', 'print one JSON object in place of the summary'),
} satisfies Record<string, () => Option>;

type FlagName = keyof typeof OPTIONS;
export const SOLVER_FLAGS: FlagName[] = [
  'end',
  'step',
  'method',
  'tolerance',
  'backend',
  'precision',
  'threads',
  'gpu',
];
export const SWEEP_FLAGS: FlagName[] = [
  'set',
  'infected',
  'sweep',
  'sample',
  'output',
  'measure',
  'discard',
  ...SOLVER_FLAGS,
];

export function withFlags(command: Command, ...names: FlagName[]): Command {
  for (const name of names) command.addOption(OPTIONS[name]());
  return command;
}

/** The shared flags as the library's options. */
export function optionsFrom(flags: Flags): Overrides & EngineOptions {
  const { end, discard, step, tolerance, method, backend, precision, threads, gpu } = flags;
  return {
    set: assignments(flags.set, '--set', (value) => value),
    infected: flags.infected?.flatMap(splitOutsideBrackets).map((name) => name.trim()),
    sweep: assignments(flags.sweep, '--sweep', parseAxis),
    sample: flags.sample === undefined ? undefined : parseSample(flags.sample),
    outputs: assignments(
      flags.output?.map((text) => (isName(text) ? `${text}=${text}` : text)),
      '--output',
      (value) => value,
    ),
    measures: assignments(flags.measure, '--measure', (value) => value),
    ...{ end, discard, step, tolerance, method, backend, precision, threads, gpu },
  };
}

const MEASURE_FORM = 'name=expression, such as "peak=max(I)" or "R0=reproduction_number()"';

export function assignments<T>(
  texts: string[] | undefined,
  flag: string,
  parse: (value: string) => T,
): Record<string, T> | undefined {
  if (!texts) return undefined;
  const entries = new Map<string, T>();
  for (const text of texts) {
    const [, name, value] = /^\s*([^=]*?)\s*=(.*)$/s.exec(text) ?? [];
    if (!name)
      throw new InputError(`"${text}" should be ${flag === '--measure' ? MEASURE_FORM : 'name=value'}.`, {
        file: flag,
      });
    if (entries.has(name) && flag !== '--set') throw new InputError(`"${name}" is given twice.`, { file: flag });
    entries.set(name, parse(value));
  }
  return Object.fromEntries(entries);
}

function parseAxis(text: string): AxisDocument {
  // As an expression, 1-8 would be the one value -7.
  const [, low, high] = /^\s*(\d*\.?\d+)\s*(?:[-–]|\.{2,3}|to)\s*(\d*\.?\d+)\s*$/.exec(text) ?? [];
  if (high) throw new InputError(`"${text}" looks like a range. Write ${low}:${high}:100.`, { file: '--sweep' });
  if (!text.includes(':')) return splitOutsideBrackets(text);
  const parts = text.split(':').map((part) => part.trim());
  const scale = (['log', 'linear'] as const).find((word) => word === parts.at(-1));
  const [from, to, count, ...extra] = scale ? parts.slice(0, -1) : parts;
  if (to === undefined || extra.length > 0) {
    throw new InputError(`"${text}" should be from:to:count, with :log after it for a log scale.`, { file: '--sweep' });
  }
  if (Number(count) % 1 > 0) {
    const reason = `"${text}" should be from:to:count. The count is a whole number of values, not a step.`;
    throw new InputError(reason, { file: '--sweep' });
  }
  return { from, to, count, scale };
}

export function splitOutsideBrackets(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if ('(['.includes(character)) depth++;
    if (')]'.includes(character)) depth--;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

function parseSample(text: string): Overrides['sample'] {
  const parts = text.split(':');
  const method = /^[a-z]/i.test(text) ? parts.shift() : undefined;
  if (parts.length < 1 || parts.length > 2)
    throw new InputError(`"${text}" should be like 10000 or sobol:10000:1.`, { file: '--sample' });
  return { method: method as 'sobol', count: parts[0], seed: parts[1] };
}
