import type { EngineOptions } from '../../../backends/engine.ts';
import { InputError } from '../../../model/errors.ts';
import { flag } from '../../../model/option-names.ts';
import { type ResultMetadata, VERSION } from '../../../results/metadata.ts';
import type { Output } from '../../../results/output.ts';
import { isCsvPath, tableFormat } from '../../../results/table-format.ts';
import { inLargerBatches } from '../../../results/writer.ts';
import { type Lock, lockOutput } from '../../files/lock.ts';
import { differences, digestOf, type Identity } from '../identity.ts';
import { checkDestination, type Destination, plainOutput } from '../open-writer.ts';
import { type Head, type Journal, partialPath, readJournal, totalOf } from './journal.ts';
import { journaledWriter, type Report } from './journaled-writer.ts';

export interface OutputOptions extends Pick<EngineOptions, 'backend' | 'signal'> {
  out?: Destination;
  resume?: boolean;
}

export interface HeldOutput extends Output {
  /** The back end to ask for: the user's, or else the one that the stopped run asked for. */
  backend: EngineOptions['backend'];
  /** Complete once the table is. */
  report: Report;
}

/** Saved work that took longer than this is not thrown away for want of a flag. */
const PRECIOUS_SECONDS = 300;

/** Runs a job that writes one table, so that no other run writes it meanwhile and a stopped job can be resumed. */
export async function withOutput<Result>(
  { out, resume, backend, signal }: OutputOptions,
  identity: Identity,
  work: (output: HeldOutput) => Promise<Result>,
): Promise<Result> {
  checkDestination(out);
  const report: Report = { resumedRows: 0, warnings: [] };
  if (typeof out !== 'string') {
    if (resume) throw new InputError(`${flag('resume')} needs a file to continue. Name it with ${flag('out')}.`);
    return work({ ...plainOutput(out), backend, report });
  }
  const lock = await lockOutput(out, signal);
  try {
    const saved = readJournal(out);
    if (saved && resume) checkIdentity(out, saved.head, identity);
    if (saved?.entries.length && !resume) report.warnings.push(startingOver(out, saved));
    return await work(fileOutput({ out, lock, report }, identity, backend, resume ? saved : undefined));
  } finally {
    lock.release();
  }
}

function fileOutput(
  place: { out: string; lock: Lock; report: Report },
  identity: Identity,
  named: EngineOptions['backend'],
  journal: Journal | undefined,
): HeldOutput {
  const { out, report } = place;
  const asked = named && named !== 'auto' ? named : (journal?.head.asked ?? 'auto');
  let unopened = journal;
  return {
    canStartOver: true,
    earlierChoices: journal?.head.choices,
    backend: asked,
    report,
    async openWriter(columns, metadata, setup) {
      const [saved, basis] = [unopened, digestOf([columns, setup?.basis])];
      [unopened, report.resumedRows] = [undefined, 0];
      if (saved) checkComputation(out, saved.head, metadata, basis, asked);
      const format = await tableFormat(isCsvPath(out) ? 'csv' : 'arrow', columns, metadata, saved?.head.layout);
      const { backend, precision } = metadata;
      const head: Head = {
        ...{ version: VERSION, identity, basis, layout: format.layout },
        ...{ backend, precision, asked, choices: setup?.choices },
      };
      return inLargerBatches(journaledWriter(place, format, saved ?? { head, entries: [] }, metadata));
    },
  };
}

function refusal(out: string, reason: string): InputError {
  const fix = `Use the original file and flags, or delete ${partialPath(out)} to start again.`;
  return new InputError(`cannot resume, because ${reason}. ${fix}`, { file: out });
}

function checkIdentity(out: string, { version, identity }: Head, now: Identity): void {
  if (version !== VERSION) throw refusal(out, `episweep ${version} began it, and this is ${VERSION}`);
  const changed = differences(identity, now);
  if (changed) throw refusal(out, `the model or sweep has changed since the run was stopped (in ${changed})`);
}

function checkComputation(out: string, head: Head, now: ResultMetadata, basis: string, asked: Head['asked']): void {
  if (head.precision !== now.precision) {
    throw refusal(out, `the precision has changed from ${head.precision} to ${now.precision}`);
  }
  // Under `auto` a job may move, as a requeued one does to a node with no compiler. The result records that.
  if (head.backend !== now.backend && asked !== 'auto') {
    throw refusal(out, `the back end has changed from ${head.backend} to ${now.backend}`);
  }
  if (head.basis !== basis) throw refusal(out, 'the columns or the attractors differ from those of the stopped run');
}

function startingOver(out: string, { entries }: Journal): string {
  const [rows, seconds] = [totalOf(entries, 'rows'), totalOf(entries, 'seconds')];
  if (seconds > PRECIOUS_SECONDS) {
    const work = `a stopped run has saved ${rows} rows, which took ${Math.round(seconds / 60)} minutes`;
    const fix = `Add ${flag('resume')} to continue it, or delete ${partialPath(out)} to start again.`;
    throw new InputError(`${work}. ${fix}`, { file: out });
  }
  return `This run replaced the ${rows} rows that a stopped one had saved. ${flag('resume')} would have continued from them.`;
}
