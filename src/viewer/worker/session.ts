import type { Engine } from '../../backends/engine.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import { compileRowMeasures } from '../../epidemic/row-measures.ts';
import { messageOf } from '../../model/errors.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import type { ByteSource } from '../../results/byte-source.ts';
import { blobSource, bytesSource, openResult } from '../../results/read-result.ts';
import type { Control, Progress } from '../../run/control.ts';
import type { Dataset } from '../data/dataset.ts';
import { digest } from '../data/digest.ts';
import { withModelCurves } from '../data/model-curves.ts';
import { withTimelines } from '../data/timelines.ts';
import { withoutTrajectories } from '../data/without-trajectories.ts';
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

async function read(source: ByteSource, engine: Engine, control?: Control): Promise<Dataset> {
  const { data } = await digest(await openResult(source), {}, 'page', control);
  return withModelCurves(await withTimelines(data, (work) => work(engine)), (work) => work(engine));
}

async function answer({ request, threadScript }: Message): Promise<void> {
  if (request.kind === 'inspect')
    return reply(await inspect(studyFrom(request.document), browserEngine('wasm', threadScript)));
  if (request.kind === 'open') {
    const data = await read(blobSource(request.file), browserEngine('wasm', threadScript), { onProgress });
    return reply({ kind: 'data', data, file: request.file, warnings: [], isLast: true });
  }
  const engine = browserEngine(request.backend, threadScript);
  for (const [pass, document] of request.passes.entries()) {
    engine.warnings.length = 0;
    const study = studyFrom(document);
    const bytes = await compute(withoutTrajectories(study, request.only) ?? study, request.like, engine, onProgress);
    const warnings = [...new Set(engine.warnings)];
    const data = await read(bytesSource(bytes), browserEngine('wasm', threadScript));
    const isLast = pass === request.passes.length - 1;
    reply({ kind: 'data', data, file: new Blob([bytes]), warnings, isLast });
  }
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
  const measured =
    model.infected.length > 0 ? compileRowMeasures(model, [], ['reproduction_number'])([], 1) : undefined;
  return {
    kind: 'inspection',
    trajectory,
    R0: measured && (measured.reasons[0] ?? measured.columns[0][0]),
    equilibria: findEquilibria(model),
    warnings: [...warnings, ...leftOut],
  };
}

addEventListener('message', ({ data }) =>
  answer(data).catch((error) => reply({ kind: 'error', message: messageOf(error) })),
);
