import { readFileSync, rmSync, statSync } from 'node:fs';
import type { Computation } from '../../../results/metadata.ts';
import type { Identity } from '../identity.ts';

/** The first line of a journal: what was being computed, and how. */
export interface Head extends Partial<Pick<Computation, 'backend' | 'precision'>> {
  version: string;
  identity: Identity;
  /** A digest of the columns, and of what the job worked out before its first row. */
  basis: string;
  layout: number;
  /** The back end that the user named, or `auto`. */
  asked?: Computation['backend'] | 'auto';
  choices: unknown;
}

/** Each later line stands for one batch, and is written after it. */
export interface JournalEntry extends Partial<Pick<Computation, 'backend' | 'device'>> {
  rows: number;
  bytes: number;
  /** The CRC-32 of the head's line and every batch so far. After a power cut, a file may hold less than it seems to. */
  checksum: number;
  seconds: number;
}

export interface Journal {
  head: Head;
  entries: JournalEntry[];
}

export const partialPath = (out: string): string => `${out}.partial`;
export const journalPath = (out: string): string => `${out}.journal`;
export const lineOf = (record: Head | JournalEntry): string => `${JSON.stringify(record)}\n`;
export const totalOf = (entries: readonly JournalEntry[], key: 'rows' | 'bytes' | 'seconds'): number =>
  entries.reduce((sum, entry) => sum + entry[key], 0);

/** What a stopped run saved for `out`, up to the first line that is not whole. It may be no rows. */
export function readJournal(out: string): Journal | undefined {
  const entries: JournalEntry[] = [];
  let head: Head | undefined;
  try {
    statSync(partialPath(out));
    const [first, ...lines] = readFileSync(journalPath(out), 'utf8').split('\n').slice(0, -1);
    head = JSON.parse(first);
    for (const line of lines) {
      const entry: JournalEntry = JSON.parse(line);
      if (![entry.rows, entry.bytes].every((count) => Number.isSafeInteger(count) && count > 0)) break;
      entries.push(entry);
    }
  } catch {
    // What came before the fault still stands.
  }
  return head?.identity && Number.isInteger(head.layout) ? { head, entries } : undefined;
}

export function discardSaved(out: string): void {
  for (const path of [journalPath(out), partialPath(out)]) rmSync(path, { force: true });
}
