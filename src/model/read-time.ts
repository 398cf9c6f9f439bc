import type { Stepping, TimeInterval } from '../../kernels/integrators/stepping.ts';
import { DEFAULT_ADAPTIVE_METHOD, METHOD_NAMES, steppingOf } from '../../kernels/integrators/stepping.ts';
import { choiceOf, entriesOf, isBlank, rejectUnknownKeys, type Tree, withEntry } from './document/tree.ts';
import { InputError } from './errors.ts';
import { MAX_STEPS } from './limits.ts';
import { type NumberReader, readPositive, readWholeNumber } from './scopes.ts';

export const METHOD_CHOICES = ['auto', ...METHOD_NAMES] as const;

/** Under `auto`, `method` is the one that is tried first. */
export interface Time extends TimeInterval, Omit<Stepping, 'step' | 'refinement'> {
  /** The longest fixed step. Chosen by the run when absent. */
  step?: number;
  /** The largest error that passes the accuracy check, where the file sets one. */
  tolerance?: number;
}

const KEYS = ['start', 'end', 'step', 'discard', 'tolerance', 'method', 'rtol', 'atol', 'max_steps', 'period'];

/** `time` without a discard that a flag or another file has put the end before, as in a quick trial with `--end`. */
export function withoutOutrunDiscard(
  tree: Tree | undefined,
  read: NumberReader,
  warn: (message: string) => void,
): Tree | undefined {
  if (tree?.kind !== 'map') return tree;
  const [end, discard] = [tree.entries.get('end'), tree.entries.get('discard')];
  if (!end || !discard || end.place.file === discard.place.file || discard.place.line === undefined) return tree;
  const [endTime, discardTime] = [read(end, 'time.end'), read(discard, 'time.discard')];
  if (discardTime < endTime) return tree;
  warn(`time.discard (${discardTime}) is not before the new end (${endTime}), so it is ignored.`);
  return withEntry(tree, 'discard', undefined);
}

export function readTime(tree: Tree | undefined, read: NumberReader): Time | undefined {
  if (tree?.kind === 'text' && /^[\w.*]+$/.test(tree.text) && !isBlank(tree)) {
    throw new InputError(`time needs an "end". Write "time: {end: ${tree.text}}".`, tree.place);
  }
  const entries = entriesOf(tree, 'time');
  if (!tree || entries.size === 0) return undefined;
  rejectUnknownKeys(entries, KEYS, 'time');
  if (entries.has('period') && !entries.has('end')) return undefined;
  const optional = <T>(key: string, reader: (item: Tree, what: string) => T): T | undefined => {
    const item = entries.get(key);
    return item && reader(item, `time.${key}`);
  };
  const positive = (key: string): number | undefined => optional(key, (item, what) => readPositive(read, item, what));
  const fail = (key: string, reason: string): never => {
    throw new InputError(reason, (entries.get(key) ?? tree).place);
  };

  const start = optional('start', read) ?? 0;
  const end = optional('end', read) ?? fail('end', 'time needs an "end".');
  if (end <= start) fail('end', `time.end (${end}) must come after the start (${start}).`);
  const discard = optional('discard', read) ?? start;
  if (discard >= end) fail('discard', `time.discard (${discard}) must come before time.end (${end}).`);
  const step = positive('step');
  if (step && (end - start) / step > MAX_STEPS) {
    fail('step', `a step of ${step} needs ${((end - start) / step).toExponential(1)} steps; the limit is 1e9.`);
  }
  const adaptiveKey = ['rtol', 'atol', 'max_steps'].find((key) => entries.has(key));
  const method = optional('method', (item, what) => choiceOf(item, what, METHOD_CHOICES));
  if (adaptiveKey && step && !method) {
    fail(adaptiveKey, `time.${adaptiveKey} needs "method: ${DEFAULT_ADAPTIVE_METHOD}", or no "step".`);
  }
  const isAuto = method ? method === 'auto' : !step;
  const maxSteps = optional('max_steps', (item, what) => readWholeNumber(read, item, what, 1));
  if (maxSteps && maxSteps > MAX_STEPS) fail('max_steps', 'time.max_steps is above the limit of 1e9.');
  const stepping = steppingOf({
    method: method === 'auto' ? undefined : method,
    isAuto,
    rtol: positive('rtol'),
    atol: positive('atol'),
    maxSteps,
  });
  return {
    start,
    end,
    discard: Math.max(start, discard),
    ...stepping,
    step: isAuto ? undefined : step,
    tolerance: positive('tolerance'),
  };
}
