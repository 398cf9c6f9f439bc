import type { Engine } from '../../backends/engine.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { compileRowMeasures } from '../../epidemic/row-measures.ts';
import { messageOf } from '../../model/errors.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import { blobSource, bytesSource, openResult } from '../../results/read-result.ts';
import type { Progress } from '../../run/control.ts';
import { digest } from '../data/digest.ts';
import { browserEngine } from './browser-engine.ts';
import { compute } from './compute.ts';
import type { Inspection, Message, Reply } from './protocol.ts';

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

async function answer({ request, threadScript }: Message): Promise<void> {
  if (request.kind === 'inspect')
    return reply(await inspect(studyFrom(request.document), browserEngine('wasm', threadScript)));
  if (request.kind === 'open') {
    const { data } = await digest(await openResult(blobSource(request.file)), {}, 'page', { onProgress });
    return reply({ kind: 'data', data, file: request.file, warnings: [], isLast: true });
  }
  const engine = browserEngine(request.backend, threadScript);
  for (const [pass, document] of request.passes.entries()) {
    engine.warnings.length = 0;
    const bytes = await compute(studyFrom(document), request.like, engine, onProgress);
    const { data } = await digest(await openResult(bytesSource(bytes)), {}, 'page');
    const isLast = pass === request.passes.length - 1;
    reply({ kind: 'data', data, file: new Blob([bytes]), warnings: [...new Set(engine.warnings)], isLast });
  }
}

async function inspect(study: Study, engine: Engine): Promise<Inspection> {
  const { model, time } = study;
  const bytes = time && model.states.length > 0 ? await compute(study, { kind: 'trajectory' }, engine) : undefined;
  const trajectory = bytes && (await digest(await openResult(bytesSource(bytes)), {}, 'page')).data;
  const measured =
    model.infected.length > 0 ? compileRowMeasures(model, [], ['reproduction_number'])([], 1) : undefined;
  return {
    kind: 'inspection',
    trajectory,
    R0: measured && (measured.reasons[0] ?? measured.columns[0][0]),
    equilibria: findEquilibria(model),
    warnings: engine.warnings,
  };
}

addEventListener('message', ({ data }) =>
  answer(data).catch((error) => reply({ kind: 'error', message: messageOf(error) })),
);
