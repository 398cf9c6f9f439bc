import { isImplicit } from '../../../kernels/integrators/stepping.ts';
import type { Engine } from '../../backends/engine.ts';
import { compileScalarStep } from '../../dynamics/flow/scalar-step.ts';
import { MAX_STEPS } from '../../model/limits.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { describeStudy } from '../../results/metadata.ts';
import type { StepLimits } from '../../run/accuracy/search-step.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import type { RowSample } from '../../run/accuracy/trial.ts';
import { pausing } from '../../run/control.ts';
import type { Completed, Target } from '../../run/driver.ts';
import { drive } from '../../run/driver.ts';
import type { FirstStep, Pass } from '../../run/job.ts';
import { cheaperAdaptive, probeSigns } from '../../run/probe.ts';
import { loadSolver } from '../../run/recovery.ts';
import { pickRows, spreadOf } from '../../run/rows.ts';
import type { Solver } from '../../run/solver.ts';
import type { RowComputer } from '../../run/stream-rows.ts';
import { BASINS_CRITERIA, labelSample } from './check.ts';
import { type Classifier, categoriesOf, createLabeller, type Labeller } from './label-rows.ts';
import { labelAttractors } from './match.ts';
import { ATTRACTOR_COLUMN, type BasinsPlan, TIME_COLUMN } from './plan.ts';
import { adviseOn, divergenceWarnings, followRows, registrySize } from './second-look.ts';
import { type BasinsSummary, summarize } from './summary.ts';
import { type Survey, surveySlice } from './survey.ts';
import { createTally } from './tally.ts';

const TOTALS_VARY =
  'The initial conditions differ in their total population, so each has its own equilibria. ' +
  'To keep the total fixed, compute one initial value from the others under "states", as in "S: 1 - I - R".';

const CHECKED_ROWS = 512;

export interface BasinsOutcome extends BasinsSummary {
  rows: number;
  /** A `time.end` that should decide the undecided rows. Null if there are none, or if a longer run would not help. */
  suggested_end: number | null;
  /** The time from the first row to the last, without the search for attractors or the checks. */
  compute_seconds: number;
}

/** Finds the attractors, and labels every row. It starts over if undecided rows lead to an attractor that was missed. */
export async function runBasins(asked: BasinsPlan, engine: Engine, target: Target): Promise<Completed<BasinsOutcome>> {
  const plan = await withMethodChosen(asked, engine);
  const { time, rows } = plan;
  const span = time.end - time.start;
  const pause = pausing(engine.options.signal);
  const surveys: Survey[] = [];
  for (const slice of plan.slices.keys()) surveys.push(await surveySlice(plan, slice, surveys.at(-1)?.registry, pause));
  // The rows that earlier passes followed further. A resumed run follows them again, and so learns the same.
  let { followed = [] } = (target.earlierChoices ?? {}) as { followed?: number[][] };
  for (const positions of followed) await followRows(plan, surveys, positions, pause);

  if (plan.system.accumulating.length > 0) engine.warnings.push(...(await probeSigns(plan, engine)));

  function pass(): Pass<BasinsOutcome> {
    const classifier: Classifier = {
      registries: structuredClone(surveys.map(({ registry }) => registry)),
      ...labelAttractors(plan, surveys),
    };
    const labeller = createLabeller(plan, classifier);
    const sample = async (solver: Solver, some: number[]): Promise<RowSample> =>
      labelSample(plan, classifier, labeller, some, await labeller.label(solver, pickRows(rows, some), some.length));
    return {
      task: labeller.task,
      columns: [
        ...rows.columns,
        { name: ATTRACTOR_COLUMN, categories: categoriesOf(classifier) },
        { name: TIME_COLUMN },
      ],
      metadata: metadataOf(plan, summarize(plan, classifier)),
      span,
      setup: { choices: { followed }, basis: classifier },
      sample,
      async run(solver, stream) {
        const tally = createTally(plan, classifier);
        const seconds = await stream({ start: 0, end: rows.count }, labelComputer(plan, labeller, solver), tally.add);
        const summary = summarize(plan, classifier, tally.slices);
        const known = registrySize(surveys);
        const late = await followRows(plan, surveys, tally.undecided, pause);
        const isStale = registrySize(surveys) > known;
        const escapes = await followRows(plan, surveys, tally.diverged, pause);
        followed = [...followed, tally.undecided, tally.diverged];

        // The table keeps no statuses, so the rows to check are labelled again. They come out the same.
        const { recomputed } = solver;
        const checked = await sample(solver, [
          ...new Set([...spreadOf({ start: 0, end: rows.count }, CHECKED_ROWS), ...tally.diverged]),
        ]);
        solver.recomputed = recomputed;

        async function decides(end: number): Promise<boolean> {
          const { task, label } = createLabeller({ ...plan, time: { ...time, end } }, classifier);
          const some = tally.undecided;
          const longer = await loadSolver(engine, task, solver.stepping, { rows: some.length, isExact: true });
          return (await label(longer, pickRows(rows, some), some.length))[0].some(
            (label) => label <= classifier.labels.length,
          );
        }
        const count = Math.round(summary.undecided * rows.count);
        const { suggested_end, warnings } = await adviseOn(
          plan,
          surveys,
          count,
          late,
          isStale ? async () => false : decides,
        );
        if (isStale) warnings.push('Some undecided rows lead to an attractor that was found too late to be listed.');
        if (plan.study.model.infected.length > 0 && surveys.some(({ space }) => space.totalsVary))
          warnings.push(TOTALS_VARY);
        return {
          sample: checked,
          isStale,
          finish: async () => ({
            summary: { rows: rows.count, ...summary, suggested_end, compute_seconds: seconds },
            warnings: [...warnings, ...divergenceWarnings(escapes)],
            metadata: metadataOf(plan, summary),
          }),
        };
      },
    };
  }
  async function firstStep({ mostSteps }: StepLimits): Promise<FirstStep> {
    const step = roundStep(Math.max((10 * span) / MAX_STEPS, Math.min(...surveys.map((survey) => survey.step))));
    // Rows stop as they arrive, so many more steps are fair here than in a sweep.
    return { step, passes: span / step <= 10 * mostSteps };
  }
  return drive({ study: plan.study, rows, time, firstStep, pass, criteria: BASINS_CRITERIA }, engine, target);
}

/** The search for attractors integrates too, so it must know beforehand whether the model is stiff. */
async function withMethodChosen(plan: BasinsPlan, engine: Engine): Promise<BasinsPlan> {
  if (!plan.time.isAuto) return plan;
  const { method, maxSteps } = await cheaperAdaptive(plan, engine);
  return isImplicit(method)
    ? { ...plan, time: { ...plan.time, method, maxSteps }, step: compileScalarStep(plan.system, method) }
    : plan;
}

function metadataOf(
  { study }: BasinsPlan,
  { attractors, equilibria, fractions, diverged, undecided }: BasinsSummary,
): BasinsMetadata {
  return { ...describeStudy('basins', study), kind: 'basins', attractors, equilibria, fractions, diverged, undecided };
}

function labelComputer(plan: BasinsPlan, labeller: Labeller, solver: Solver): RowComputer {
  // The kernel's pace is for rows that run to the end, and for a chunk that is not shared among slices.
  const pace = solver.pace();
  const chunkRows = Math.max(pace.chunkRows, Math.min(1 << 16, pace.chunkRows * Math.max(4, plan.slices.length)));
  return {
    pace: { ...pace, chunkRows },
    async compute(start, rows) {
      const swept = plan.rows.take(start, rows);
      return [...swept, ...(await labeller.label(solver, swept, rows)).slice(0, 2)];
    },
  };
}
