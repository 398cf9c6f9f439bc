import type { Engine } from '../../backends/engine.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { reasonOf } from '../../model/errors.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import type { ByteSource } from '../../results/byte-source.ts';
import { csvHeader, csvRows } from '../../results/csv.ts';
import { blobSource, bytesSource, openResult } from '../../results/read-result.ts';
import type { Control, Progress } from '../../run/control.ts';
import type { Dataset } from '../data/dataset.ts';
import { digest, type Purpose } from '../data/digest.ts';
import { withModelCurves } from '../data/model-curves.ts';
import { withTimelines } from '../data/timelines.ts';
import { withoutTrajectories } from '../data/without-trajectories.ts';
import { withBrowserEngine } from './browser-engine.ts';
import { compute } from './compute.ts';
import type { Inspection, Message, Reply } from './protocol.ts';
import { thresholdOf } from './threshold.ts';

const PROGRESS_MS = 100;

function reply(message: Reply): void {
  const transfer = message.kind === 'data' ? message.data.columns.map(({ values }) => values.buffer) : [];
  postMessage(message, { transfer });
}

let reported = 0;
function onProgress({ done, total }: Progress): void {
  if (performance.now() - reported < PROGRESS_MS) return;
  reported = performance.now();
  reply({ kind: 'progress', fraction: done / total });
}

async function read(
  source: ByteSource,
  engine: Engine,
  purpose: Purpose = 'page',
  control?: Control,
): Promise<Dataset> {
  const { data } = await digest(await openResult(source), {}, purpose, control);
  return withModelCurves(await withTimelines(data, (work) => work(engine)), (work) => work(engine));
}

async function answer({ request, threadScript }: Message): Promise<Reply> {
  const onCpu = <Result>(work: (engine: Engine) => Promise<Result>): Promise<Result> =>
    withBrowserEngine('wasm', threadScript, work);
  if ('file' in request) {
    const { kind, file } = request;
    if (kind === 'csv') return { kind, file: await asCsv(file) };
    const data = await onCpu((engine) => read(blobSource(file), engine, 'page', { onProgress }));
    return { kind: 'data', data, file, warnings: [] };
  }
  const study = studyFrom(request.document, request.overrides);
  if (request.kind !== 'compute')
    return onCpu<Reply>((engine) => (request.kind === 'inspect' ? inspect : thresholdOf)(study, engine));
  return withBrowserEngine(request.backend, threadScript, async (engine) => {
    const bytes = await compute(withoutTrajectories(study, request.only) ?? study, request.like, engine, onProgress);
    const data = await onCpu((other) => read(bytesSource(bytes), other, request.isPhase ? 'page' : 'redraw'));
    return { kind: 'data', data, file: new Blob([bytes]), warnings: [...new Set(engine.warnings)] };
  });
}

async function asCsv(file: Blob): Promise<Blob> {
  const { columns, batches } = await openResult(blobSource(file));
  const parts = [new Blob([csvHeader(columns)])];
  for await (const batch of batches()) parts.push(new Blob([csvRows(columns, batch)]));
  return new Blob(parts, { type: 'text/csv' });
}

async function inspect(study: Study, engine: Engine): Promise<Inspection> {
  const bytes =
    study.time && study.model.states.length > 0 ? await compute(study, { kind: 'trajectory' }, engine) : undefined;
  const warnings = [...engine.warnings];
  const trajectory = bytes && (await read(bytesSource(bytes), engine));
  const { model, warnings: leftOut } = beforeInterventions(
    { ...study, warnings: [] },
    'What is said of R0 and the equilibria',
  );
  return {
    kind: 'inspection',
    trajectory,
    R0: model.infected.length > 0 ? (await thresholdOf(study, engine)).R0 : undefined,
    equilibria: findEquilibria(model),
    warnings: [...warnings, ...leftOut],
  };
}

// The place of a fault would be that of a merged copy of the file, which the user has never seen.
addEventListener('message', ({ data }) =>
  answer(data).then(reply, (error) => reply({ kind: 'error', message: reasonOf(error) })),
);
