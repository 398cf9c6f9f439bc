import type { Study } from '../../model/study.ts';
import type { Dataset } from '../data/dataset.ts';
import { clamp } from '../draw/scale.ts';
import { refiller } from './dom.ts';
import { bestFitOf } from './estimates.ts';
import type { PageLayout } from './layout.ts';
import { flowPanel, modelPanel } from './model-panel.ts';
import type { PageState } from './state.ts';
import { createThresholdPanel } from './threshold-panel.ts';

const [LEAST_WIDTH, MOST_WIDTH] = [280, 900];
/** The chart comes first, unless it takes longer than this. */
const MOST_WAIT_MS = 300;

interface ModelOnView {
  study?: Study;
  state: PageState;
  /** What the chart varies or estimates. */
  varied: string[];
  data?: Dataset;
}

/** Keeps the R0, the flow diagram and the equations in step with the model. */
export function createAbout(layout: PageLayout): (now: ModelOnView, isChartDue: boolean) => void {
  const [flow, equations] = [layout.flow, layout.model].map(refiller);
  const showThreshold = createThresholdPanel(layout.threshold);
  let latest: ModelOnView | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function show({ study, state, varied, data }: ModelOnView): void {
    const width = clamp(layout.flow.clientWidth, LEAST_WIDTH, MOST_WIDTH);
    showThreshold(study, state, varied, bestFitOf(data));
    equations([study], () => (study ? modelPanel(study) : []));
    flow([study, width], () => (study ? flowPanel(study, width) : []));
    layout.model.ariaBusy = 'false';
  }

  function showAfter(delay: number): void {
    layout.model.ariaBusy = 'true';
    if (timer !== undefined && delay > 0) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = undefined;
      if (latest) show(latest);
    }, delay);
  }

  new ResizeObserver(() => latest && showAfter(0)).observe(layout.flow);
  return (now, isChartDue) => {
    if (latest?.study === now.study && latest?.state === now.state && latest?.data === now.data && timer === undefined)
      return;
    latest = now;
    showAfter(isChartDue ? MOST_WAIT_MS : 0);
  };
}
