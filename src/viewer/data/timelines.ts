import { bisectRight, range } from 'd3';
import type { Engine } from '../../backends/engine.ts';
import type { Study } from '../../model/study.ts';
import { rowsOf } from '../../run/rows.ts';
import { clamp } from '../draw/scale.ts';
import type { Dataset } from './dataset.ts';
import { studyOf } from './dataset.ts';
import { atBestAndDraws } from './model-curves.ts';
import type { RecordingModel } from './recording-model.ts';
import { recordingModel } from './recording-model.ts';
import { FEW_VALUES, hasQuantiles, isSampled, sweptNames } from './roles.ts';
import { runAgain, unlessRefused } from './run-again.ts';

/** What was done to a run, and when. */
export interface Timeline {
  events: { name: string; times: number[] }[];
  /** While the rates were not those of the start. */
  spans: [from: number, to: number][];
  /** What changed then. */
  cause: string;
}

const MOST_RUNS = 64;
const [FEWEST_POINTS, MOST_POINTS] = [501, 20_001];

/**
 * Adds a timeline for each curve or band of some trajectories, or one of what they all share, or one of a best fit. A table does not say
 * when its events fired, and between its rows that cannot be seen, so the runs are made again by a model that notes it.
 */
export async function withTimelines(
  data: Dataset,
  withEngine: (work: (engine: Engine) => Promise<Timeline[]>) => Promise<Timeline[]>,
): Promise<Dataset> {
  const [given, kind] = [studyOf(data), data.metadata?.kind];
  const whole = kind === 'fit' ? given && atBestAndDraws(given, data, 0) : kind === 'trajectory' ? given : undefined;
  const recording = whole?.time && recordingModel(whole.model, sweptNames(data), whole.time);
  if (!whole || !recording) return data;
  const sample = whole.sample && isSampled(data) ? { ...whole.sample, count: FEW_VALUES } : whole.sample;
  const study = { ...whole, model: recording.model, sample, outputs: [] };
  const runs = rowsOf(study).count;
  if (runs > MOST_RUNS) return data;
  // The same times give the same steps, which matters in a chaotic model.
  const points = Math.round(clamp(data.rows / rowsOf(whole).count, FEWEST_POINTS, MOST_POINTS));
  const each = await unlessRefused(withEngine((engine) => record(study, recording, engine, points)));
  if (!each) return { ...data, reduction: `${data.reduction ?? ''} Interventions could not be marked.`.trim() };
  const groups = hasQuantiles(data) ? 1 : sample && isSampled(data) ? runs / FEW_VALUES : runs;
  const size = groups > FEW_VALUES ? runs : runs / groups;
  const timelines = range(0, runs, size).map((first) => shared(each.slice(first, first + size)));
  const areAlike = new Set(timelines.map((timeline) => JSON.stringify(timeline))).size === 1;
  return { ...data, timelines: areAlike ? timelines.slice(0, 1) : timelines };
}

async function record(study: Study, recording: RecordingModel, engine: Engine, points: number): Promise<Timeline[]> {
  return (await runAgain(study, engine, points)).map((column) => {
    const times = column('t');
    const timesIn = (name: string): number[] =>
      [...new Set(column(name).map((time) => Number(time.toPrecision(12))))].filter((time) => time > times[0] - 0.5);
    const [returns, end] = [timesIn(recording.back), times[column(recording.left).findLastIndex(Number.isFinite)]];
    return {
      events: recording.fired.map((state, i) => ({ name: study.model.events[i].name, times: timesIn(state) })),
      spans: timesIn(recording.left).map((from) => [from, returns[bisectRight(returns, from)] ?? end]),
      cause: recording.cause,
    };
  });
}

/** What happened at the same time in every run. */
function shared([first, ...others]: Timeline[]): Timeline {
  function common<Item>(itemsOf: (timeline: Timeline) => Item[]): Item[] {
    const sets = others.map((other) => new Set(itemsOf(other).map(String)));
    return itemsOf(first).filter((item) => sets.every((set) => set.has(`${item}`)));
  }
  return {
    ...first,
    events: first.events.map(({ name }, i) => ({ name, times: common(({ events }) => events[i].times) })),
    spans: common(({ spans }) => spans),
  };
}
