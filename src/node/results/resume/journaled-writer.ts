import { appendFileSync, rmSync, truncateSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { Computation, Part, ResultMetadata } from '../../../results/metadata.ts';
import type { ResumedWriter } from '../../../results/output.ts';
import { describeMixture } from '../../../results/parts.ts';
import { type Batch, lengthOf } from '../../../results/table.ts';
import type { TableFormat } from '../../../results/table-format.ts';
import type { Lock } from '../../files/lock.ts';
import { PendingFile, writing } from '../../files/pending-file.ts';
import { discardSaved, type Journal, type JournalEntry, journalPath, lineOf, partialPath, totalOf } from './journal.ts';

export interface Report {
  /** The rows that were taken over from a stopped run. */
  resumedRows: number;
  /** Present where the saved rows make the job's own account of its device untrue. */
  origin?: Partial<Pick<Computation, 'backend' | 'device' | 'parts'>>;
  warnings: string[];
}

/** Writes a table as `out.partial`, and notes each batch in `out.journal`. `abandon` keeps both, for a later run. */
export function journaledWriter(
  { out, lock, report }: { out: string; lock: Lock; report: Report },
  format: TableFormat,
  { head, entries: saved }: Journal,
  { backend, device, shard }: ResultMetadata,
): ResumedWriter {
  lock.confirm();
  if (saved.length === 0) discardSaved(out);
  const file = new PendingFile(out, partialPath(out));
  const journal = journalPath(out);
  const entries: JournalEntry[] = [];
  let [hasBegun, since] = [false, performance.now()];

  const checksumWith = (pieces: readonly Uint8Array[]): number =>
    pieces.reduce((sum, piece) => crc32(piece, sum), entries.at(-1)?.checksum ?? crc32(lineOf(head)));

  async function* earlier(): AsyncGenerator<Batch> {
    const source = (await import('../file-source.ts')).fileSource(partialPath(out));
    try {
      let position = lengthOf(format.opening);
      for (const entry of saved) {
        const bytes = position + entry.bytes <= source.size ? await source.read(position, entry.bytes) : undefined;
        if (!bytes || checksumWith([bytes]) !== entry.checksum) {
          const lost = totalOf(saved, 'rows') - report.resumedRows;
          report.warnings.push(`${source.name} was damaged, so its last ${lost} rows were computed again.`);
          break;
        }
        const batch = await format.recall(bytes);
        position += entry.bytes;
        report.resumedRows += batch[0].length;
        entries.push({ ...entry, rows: batch[0].length });
        yield batch;
      }
    } finally {
      source.close();
    }
  }

  /** Cuts both files back to the last sound batch. That is known only once `earlier` has been read. */
  function makeReady(): void {
    lock.confirm();
    if (hasBegun) return;
    hasBegun = true;
    const kept = Buffer.byteLength([head, ...saved.slice(0, entries.length)].map(lineOf).join(''));
    writing(out, () => (saved.length > 0 ? truncateSync(journal, kept) : appendFileSync(journal, lineOf(head))));
    file.write(format.opening, 0);
    file.truncate(lengthOf(format.opening) + totalOf(entries, 'bytes'));
  }

  function parts(): Part[] {
    let end = shard?.start ?? 0;
    return entries.flatMap(({ rows, backend, device }) => {
      end += rows;
      return backend && device ? [{ start: end - rows, end, backend, device }] : [];
    });
  }

  function abandon(): void {
    file.close();
    if (entries.length === 0 && saved.length === 0 && lock.isHeld()) discardSaved(out);
  }

  try {
    if (saved.length === 0) makeReady();
  } catch (error) {
    abandon();
    throw error;
  }
  return {
    earlier: saved.length > 0 ? earlier() : undefined,
    async write(batch) {
      makeReady();
      const [pieces, seconds] = [format.encode(batch), Math.round(performance.now() - since) / 1000];
      since = performance.now();
      const [rows, bytes, checksum] = [batch[0].length, lengthOf(pieces), checksumWith(pieces)];
      const entry = { rows, bytes, checksum, seconds, backend, device };
      file.write(pieces);
      writing(out, () => appendFileSync(journal, lineOf(entry)));
      entries.push(entry);
    },
    async finish(metadata) {
      makeReady();
      const { mixture, warnings } = describeMixture(parts());
      // If every row was already saved, this machine computed none of them.
      const [first] = report.resumedRows === totalOf(entries, 'rows') ? parts() : [];
      report.origin = { ...(first && { backend: first.backend, device: first.device }), ...mixture };
      const { header, footer } = format.end({ ...metadata, ...report.origin });
      file.write(footer);
      file.write(header, 0);
      file.complete(lock.confirm);
      rmSync(journal, { force: true });
      report.warnings.push(...warnings);
      return undefined;
    },
    abandon: async () => abandon(),
  };
}
