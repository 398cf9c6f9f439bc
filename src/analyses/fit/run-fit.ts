import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import type { Engine } from '../../backends/engine.ts';
import { InputError, RunError } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import { LOG_LIKELIHOOD } from '../../model/read-measures.ts';
import type { Study } from '../../model/study.ts';
import { studyFrom } from '../../model/study.ts';
import { answered } from '../../numerics/lockstep.ts';
import type { FitSummary } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { RowSample } from '../../run/accuracy/trial.ts';
import { pausing } from '../../run/control.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import type { Pass, PassResult } from '../../run/job.ts';
import { loadSolver } from '../../run/recovery.ts';
import type { Rows } from '../../run/rows.ts';
import { sampledRows } from '../../run/rows.ts';
import { evaluatorOf } from '../sweep/compute-rows.ts';
import { planSweep, rejectRepeatedColumns } from '../sweep/plan.ts';
import { sweepJob } from '../sweep/run-sweep.ts';
import { estimateParameters } from './estimate.ts';
import { drawPosterior } from './sampler.ts';
import { summariseFit } from './summarise-fit.ts';
import { columnsFor, priorValues, searchedValues, type Transform } from './transforms.ts';

export interface FitSettings {
  /** How many draws to take from the posterior. Without it, none. */
  posterior?: number;
  seed?: number;
}

/** For choosing a back end: about what a fit takes for each parameter, and a posterior for each draw. */
const [EVALUATIONS_FOR_EACH, FOR_A_DRAW] = [30_000, 60];
/** A smaller cloud of particles could not learn its own shape, so fewer draws are picked from this many. */
const FEWEST_PARTICLES = 1000;
const CHECKED_DRAWS = 24;

/** Maximum likelihood over the ranges of a study, with profile intervals and perhaps a posterior. */
export function runFit(
  given: Study,
  engine: Engine,
  target: Target,
  { posterior = 0, seed = 1 }: FitSettings = {},
): Promise<Completed<FitSummary>> {
  const { axes } = checked(given);
  const written = given.measures.find(({ value }) => value === LOG_LIKELIHOOD)?.name;
  const study = withLikelihood(given, written ? {} : { log_likelihood: 'log_likelihood()' });
  const column = written ?? 'log_likelihood';
  const [priors, searched] = [axes.map(priorValues), axes.map(searchedValues)];
  const valuesAt = (angles: readonly number[]): number[] => angles.map((angle, i) => searched[i](angle));

  // The driver tries its steps on a sample of the ranges, and checks them on points that follow that sample.
  const particles = posterior && Math.max(posterior, FEWEST_PARTICLES);
  const sampled = sampledRows(axes, {
    method: 'sobol',
    count: EVALUATIONS_FOR_EACH * axes.length + FOR_A_DRAW * particles,
    seed,
  });
  const kept: number[][] = [];
  const rows: Rows = {
    ...sampled,
    take: (start, count) =>
      start < sampled.count ? sampled.take(start, count) : columnsFor([kept[start - sampled.count]]),
  };
  const measures = study.measures.filter(({ name }) => name === column);
  const search = planSweep(
    { ...study, measures, reductions: study.reductions.filter(({ name }) => name === LOG_LIKELIHOOD.name) },
    rows,
  );
  const whole = planSweep(study, rows);
  const job = sweepJob(search, engine);
  const reported = whole.outputs.slice(-1 - study.measures.length);
  rejectRepeatedColumns([...rows.columns, ...reported], study);

  const pass = (stepping: Stepping): Pass<FitSummary> => ({
    ...job.pass(stepping),
    columns: [...rows.columns, ...reported],
    metadata: describeStudy('fit', given),
    async run(solver) {
      const { evaluate } = evaluatorOf(search, engine, solver);
      const pause = pausing(engine.options.signal);
      let evaluations = 0;
      async function likelihoods(points: number[][], transforms: Transform[]): Promise<number[]> {
        await pause();
        evaluations += points.length;
        target.onProgress?.({
          done: Math.round((sampled.count * evaluations) / (sampled.count / 2 + evaluations)),
          total: sampled.count,
        });
        if (points.length === 0) return [];
        const outputs = await evaluate(columnsFor(points, transforms), points.length);
        const values = outputs[outputs.length - 2];
        return points.map((_, k) => (Number.isNaN(values[k]) ? -Infinity : values[k]));
      }
      const estimated = await answered(estimateParameters(axes.length, seed), (angles) =>
        likelihoods(angles, searched),
      );
      if (estimated.maxima.length === 0) {
        throw new RunError(
          'the data are impossible, or the model fails, for every parameter set that was tried. A count above zero needs a model value above zero.',
        );
      }
      const drawn = particles
        ? await answered(drawPosterior(axes.length, particles, seed), (scores) => likelihoods(scores, priors))
        : undefined;
      const draws = (drawn?.scores ?? []).slice(0, posterior).map((point) => point.map((score, i) => priors[i](score)));
      const best = valuesAt(estimated.maxima[0].x);
      kept.splice(
        0,
        kept.length,
        best,
        ...estimated.sides.flat().flatMap(({ end }) => (end ? [valuesAt(end)] : [])),
        ...draws.slice(0, CHECKED_DRAWS),
      );
      const measurer = await loadSolver(engine, whole.task, stepping, { rows: draws.length + 1, isExact: true });
      const { sample } = sweepJob(whole, engine).pass(stepping);
      const checkedRows = kept.map((_, k) => sampled.count + k);
      const own = await sample(measurer, checkedRows);

      async function finish(): ReturnType<PassResult<FitSummary>['finish']> {
        const points = columnsFor([best, ...draws]);
        const results = (await evaluatorOf(whole, engine, measurer).evaluate(points, draws.length + 1)).slice(
          -reported.length,
        );
        const measured = reported
          .slice(0, -1)
          .flatMap((one, i) => (one.name === column && !written ? [] : [{ ...one, values: results[i] }]));
        const { summary, warnings } = summariseFit(given, {
          estimated,
          valuesAt,
          drawn,
          evaluations,
          points,
          measured,
        });
        const batch = [...points, ...results].map((values) => (drawn ? values.slice(1) : values));
        return { summary, warnings, metadata: { ...summary, warnings }, batches: [batch] };
      }
      const compare: RowSample['compare'] = async (fine) =>
        own.compare(await loadSolver(engine, whole.task, fine.stepping, { isExact: true }));
      return { sample: { ...own, compare }, finish };
    },
  });
  return drive({ ...job, needsDouble: true, pass }, engine, target);
}

function checked(study: Study): Study {
  const { data, axes, cases, model, place } = study;
  if (data.length === 0)
    throw new InputError(
      'there is nothing to fit to. Add a "data" section, as in "data: {cases: {file: cases.csv, model: I, noise: poisson}}".',
      place,
    );
  if (cases) throw new InputError('a fit uses one scenario, so it cannot take "cases". Remove them.', place);
  const [example = 'beta'] = model.parameters.keys();
  if (axes.length === 0)
    throw new InputError(
      `say what to estimate, with a range under "sweep" or ${flag('sweep')} ${example}=0.1:5.`,
      place,
    );
  const listed = axes.find(({ values, from, to }) => values || from === to);
  if (listed)
    throw new InputError(
      `a fit needs a range or a prior for ${listed.name}, not a list. To give it a fixed value, use ${flag('set')}.`,
      listed.place,
    );
  return study;
}

/** Reading the document again would lose the file and line of a fault in the data. */
function withLikelihood(study: Study, measures: Record<string, string>): Study {
  for (const { fault } of study.data) if (fault) throw fault;
  return { ...studyFrom(study.document, { measures }), place: study.place };
}
