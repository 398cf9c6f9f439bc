import type { Table } from 'apache-arrow';
import { stepsToCover } from '../../../kernels/integrators/span.ts';
import type { Engine } from '../../backends/engine.ts';
import type { Kernel } from '../../backends/kernel.ts';
import { MAX_STEPS } from '../../model/limits.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { type Computation, describeStudy } from '../../results/metadata.ts';
import type { ResumedWriter } from '../../results/output.ts';
import type { Batch } from '../../results/table.ts';
import { roundStep } from '../../run/accuracy/search-step.ts';
import { pausing } from '../../run/control.ts';
import { streamRows } from '../../run/stream-rows.ts';
import type { SweepTarget } from '../sweep/run-sweep.ts';
import { accuracyWarnings, checkLabels } from './check.ts';
import { categoriesOf, createLabeller, type Guide, type Labeller } from './label-rows.ts';
import { labelAttractors } from './match.ts';
import { ATTRACTOR_COLUMN, type BasinsPlan, TIME_COLUMN } from './plan.ts';
import { adviseOn, divergenceWarnings, followRows, knowledgeIn } from './second-look.ts';
import { type BasinsSummary, summarize } from './summary.ts';
import { type Survey, surveySlice } from './survey.ts';
import { type BasinsTally, createTally } from './tally.ts';

const TOTALS_VARY =
  'The starts differ in their total population, so each has equilibria of its own. ' +
  'For one total, give a state the rest under "states", as in "S: 1 - I - R".';

export type BasinsTarget = Pick<SweepTarget, 'openWriter' | 'canStartOver' | 'earlierChoices' | 'onProgress'>;

/** What the attempts so far have settled. A resumed run keeps to it. */
interface Choices {
  step: number;
  isExact: boolean;
  attempt: number;
  /** The rows that earlier attempts followed further. Following them again teaches the registries the same. */
  followed: number[][];
}

export interface BasinsOutcome extends BasinsSummary, Computation {
  rows: number;
  /** A `time.end` that should decide the undecided rows. Null if there are none, or if a longer run would not help. */
  suggested_end: number | null;
  /** The time from the first row to the last, without the search for attractors or the checks. */
  compute_seconds: number;
  table?: Table;
}

const MOST_ATTEMPTS = 4;

/**
 * Finds the attractors, labels every row into a writer, and checks the labels. It starts over if undecided rows lead
 * to an attractor that was missed, or if a choice that was left to episweep fails the check.
 */
export async function runBasins(plan: BasinsPlan, engine: Engine, target: BasinsTarget): Promise<BasinsOutcome> {
  const { time, rows } = plan;
  const horizon = time.end - time.start;
  const pause = pausing(engine.options.signal);
  const surveys: Survey[] = [];
  for (const slice of plan.slices.keys()) surveys.push(await surveySlice(plan, slice, surveys.at(-1)?.registry, pause));
  const isAuto = (engine.options.backend ?? 'auto') === 'auto';
  const earlier = target.earlierChoices as Choices | undefined;
  let isExact = isAuto && (earlier?.isExact ?? (!target.canStartOver && engine.options.precision !== 'f32'));
  const shortest = (10 * horizon) / MAX_STEPS;
  let step =
    earlier?.step ?? time.step ?? roundStep(Math.max(shortest, Math.min(...surveys.map((survey) => survey.step))));
  let followed = earlier?.followed ?? [];
  for (const positions of followed) await followRows(plan, surveys, positions, pause);

  for (let attempt = earlier?.attempt ?? 1; ; attempt++) {
    const guide: Guide = {
      registries: structuredClone(surveys.map(({ registry }) => registry)),
      ...labelAttractors(plan, surveys),
      step,
    };
    const labeller = createLabeller(plan, guide);
    const workload = { rows: rows.count, settings: labeller.settings(0) };
    const kernel = await (isExact
      ? engine.loadExact(labeller.program, workload)
      : engine.load(labeller.program, workload));
    const describe = (): Omit<Computation, 'accuracy'> => ({
      backend: kernel.backend,
      device: kernel.device,
      precision: kernel.precision,
      step: time.method === 'rk4' ? Number((horizon / stepsToCover(horizon, guide.step)).toPrecision(15)) : null,
    });
    const columns = [
      ...rows.columns,
      { name: ATTRACTOR_COLUMN, categories: categoriesOf(guide) },
      { name: TIME_COLUMN },
    ];
    const opening = { ...metadataOf(plan, summarize(plan, guide)), ...describe() };
    const choices: Choices = { step, isExact, attempt, followed };
    const writer = await target.openWriter(columns, opening, { choices, basis: guide });
    try {
      const [started, tally] = [performance.now(), createTally(plan, guide)];
      await stream(plan, engine, labeller, kernel, writer, tally, target.onProgress);
      const seconds = (performance.now() - started) / 1000;
      const summary = summarize(plan, guide, tally.slices);
      const known = knowledgeIn(surveys);
      const late = await followRows(plan, surveys, tally.undecided, pause);
      const hasLearnt = knowledgeIn(surveys) > known;
      const escapes = await followRows(plan, surveys, tally.diverged, pause);
      const falseDivergence =
        (summary.diverged * escapes.filter(({ kind }) => kind === 'arrived' || kind === 'neutral').length) /
        (escapes.length || 1);
      const accuracy = await checkLabels(plan, engine, guide, labeller, kernel, tally.spread, falseDivergence);

      const needsDouble = !accuracy.ok && isAuto && kernel.precision === 'f32';
      // What passes for a given step can still be much of a small basin, so a chosen one is held to a stricter limit.
      const isRough = accuracy.error > (attempt === 1 ? 0.25 : 1) * accuracy.tolerance;
      const needsStep =
        isRough && !needsDouble && time.method === 'rk4' && !time.step && attempt < 3 && step > 4 * shortest;
      if (target.canStartOver && attempt < MOST_ATTEMPTS && (hasLearnt || needsDouble || needsStep)) {
        if (needsDouble)
          engine.warnings.push('The f32 labels failed the accuracy check, so the rows were run again in f64.');
        [isExact, step] = [isExact || needsDouble, needsStep ? roundStep(step / 4) : step];
        followed = [...followed, tally.undecided, tally.diverged];
        await writer.abandon();
        continue;
      }
      const { suggested_end, warnings } = adviseOn(plan, surveys, Math.round(summary.undecided * rows.count), late);
      if (hasLearnt) warnings.push('Some undecided rows lead to an attractor that was found too late to be listed.');
      if (plan.study.model.infected.length > 0 && surveys.some(({ space }) => space.totalsVary))
        warnings.push(TOTALS_VARY);
      engine.warnings.push(...warnings, ...divergenceWarnings(escapes), ...accuracyWarnings(accuracy));
      const computation = { ...describe(), accuracy };
      const table = await writer.finish({ ...metadataOf(plan, summary), ...computation });
      return { rows: rows.count, ...summary, suggested_end, ...computation, compute_seconds: seconds, table };
    } catch (error) {
      await writer.abandon();
      throw error;
    }
  }
}

function metadataOf(
  { study }: BasinsPlan,
  { attractors, equilibria, fractions, diverged, undecided }: BasinsSummary,
): BasinsMetadata {
  return { ...describeStudy('basins', study), kind: 'basins', attractors, equilibria, fractions, diverged, undecided };
}

async function stream(
  plan: BasinsPlan,
  engine: Engine,
  labeller: Labeller,
  kernel: Kernel,
  writer: ResumedWriter,
  tally: BasinsTally,
  onProgress: BasinsTarget['onProgress'],
): Promise<void> {
  async function compute(start: number, rows: number): Promise<Batch> {
    const swept = plan.rows.take(start, rows);
    return [...swept, ...(await labeller.label(kernel, swept, rows))];
  }
  // The kernel's pace is for rows that run to the end, and for a chunk that is not shared among slices.
  const pace = kernel.pace(labeller.settings(0));
  const chunkRows = Math.max(pace.chunkRows, Math.min(1 << 16, pace.chunkRows * Math.max(4, plan.slices.length)));
  await streamRows({ start: 0, end: plan.rows.count }, { pace: { ...pace, chunkRows }, compute }, writer, {
    onBatch: tally.add,
    onProgress,
    signal: engine.options.signal,
  });
}
