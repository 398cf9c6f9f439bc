import type { Study } from '../../model/study.ts';
import { clamp } from '../draw/scale.ts';
import { refiller } from './dom.ts';
import type { PageLayout } from './layout.ts';
import { flowPanel, modelPanel } from './model-panel.ts';
import type { PageState } from './state.ts';
import { createThresholdPanel } from './threshold-panel.ts';

const [LEAST_WIDTH, MOST_WIDTH] = [280, 900];
/** The chart comes first. */
const PAUSE_MS = 100;

/** Keeps the R0, the flow diagram and the equations in step with the model. */
export function createAbout(layout: PageLayout): (study: Study | undefined, state: PageState) => void {
  const [flow, equations] = [layout.flow, layout.model].map(refiller);
  const showThreshold = createThresholdPanel(layout.threshold);
  let latest: [Study | undefined, PageState] | undefined;
  let isQueued = false;

  function show(study: Study | undefined, state: PageState): void {
    const width = clamp(layout.flow.clientWidth, LEAST_WIDTH, MOST_WIDTH);
    showThreshold(study, state);
    equations([study], () => (study ? modelPanel(study) : []));
    flow([study, width], () => (study ? flowPanel(study, width) : []));
    layout.model.ariaBusy = 'false';
  }

  function showSoon(): void {
    layout.model.ariaBusy = 'true';
    if (isQueued) return;
    isQueued = true;
    setTimeout(() => {
      isQueued = false;
      if (latest) show(...latest);
    }, PAUSE_MS);
  }

  new ResizeObserver(() => latest && showSoon()).observe(layout.flow);
  return (study, state) => {
    if (latest?.[0] === study && latest?.[1] === state) return;
    latest = [study, state];
    showSoon();
  };
}
