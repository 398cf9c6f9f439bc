import { reasonOf } from '../../model/errors.ts';
import { type Dataset, namesOf } from '../data/dataset.ts';
import { createAbout } from './about.ts';
import { writeState } from './address.ts';
import { adviceButton } from './advice.ts';
import { createCaption } from './caption.ts';
import { createControls } from './controls.ts';
import { asSentence, type Child, refiller } from './dom.ts';
import { createInspector } from './inspector.ts';
import { buildLayout, type PageLayout } from './layout.ts';
import { createPicture } from './picture.ts';
import { readoutOf } from './readout.ts';
import { inputsOfRow, variedIn } from './rerun.ts';
import { createRowKeeper } from './rows.ts';
import { type AnalysisSetup, analysisOn, setupFor } from './setup.ts';
import { faultIn, type Opened, type Shown, shownOf } from './shown.ts';
import { createStage } from './stage.ts';
import { type AnalysisName, initialState, type PageState } from './state.ts';
import { unzoomed, zoomed } from './zoom.ts';

export interface App {
  readonly layout: PageLayout;
  readonly opened: Opened;
  readonly state: PageState;
  /** Draws the first picture of a result, which needs only the columns that it shows. */
  preview(opened: Opened): void;
  open(opened: Opened, state?: PageState): void;
  /** For a change to what is open. The old picture stays until there is a new one. */
  revise(opened: Opened, state: PageState): void;
  /** Shows a problem until the next change. */
  fail(error: unknown): void;
}

export function createApp(): App {
  let opened: Opened = { stem: '', home: {} };
  let state = initialState({});
  let setup: AnalysisSetup | undefined;
  let shown: Shown | undefined;
  /** The analysis that `shown` is of. A picture stays until there is a newer one. */
  let shownFor: AnalysisName | undefined;
  let problem: string | undefined;
  let [isDrawQueued, hasNewRows] = [false, false];

  const stage = createStage({
    read: (picked, panel) => readoutOf(picture.data as Dataset, picked, panel),
    select: ({ row }) =>
      setup && row !== undefined && update({ ...state, run: inputsOfRow(picture.data as Dataset, row) }),
    zoom: (panel, x, y) => shown && update(zoomed(shown.whole, state, picture.figure?.panels ?? [], panel, { x, y })),
    resetZoom: () => update(unzoomed(state)),
  });
  const layout = buildLayout(stage.element);
  const picture = createPicture(stage, layout.frame);
  const controls = createControls(layout, () => state, update);
  const inspect = createInspector(layout.run, () => update({ ...state, run: undefined }));
  const refillProblem = refiller(layout.problem);
  const showModel = createAbout(layout);
  const rows = createRowKeeper(onRows, (fraction) => {
    if (fraction === undefined) layout.progress.removeAttribute('value');
    else layout.progress.value = fraction;
  });
  const showCaption = createCaption(layout, rows, picture, { update, reset, fail, zoomBy: stage.zoomBy });

  function fail(error: unknown): void {
    problem = reasonOf(error);
    showProblem(problem);
  }

  function showProblem(text: string | undefined): void {
    const advice = (): Child => setup && adviceButton(text ?? '', setup, (some) => update({ ...state, ...some }));
    refillProblem([text], () => (text ? [asSentence(text), advice()] : []));
  }

  function update(next: PageState): void {
    [state, problem] = [next, undefined];
    try {
      const isResult = opened.data && analysisOn(opened, state) === opened.analysis;
      problem = isResult && !state.vary && !state.starts ? faultIn(opened.data as Dataset, state.view) : undefined;
      if (problem) state = { ...state, view: opened.home };
      setup = setupFor(opened, state);
      rows.follow(opened, setup, state);
    } catch (error) {
      fail(error);
    }
    queueDraw();
    writeState(state, opened.home);
  }

  function onRows(): void {
    hasNewRows = true;
    queueDraw();
  }

  function queueDraw(): void {
    stage.element.ariaBusy = 'true';
    if (!isDrawQueued) requestAnimationFrame(draw);
    isDrawQueued = true;
  }

  function draw(): void {
    isDrawQueued = false;
    let fault = problem ?? setup?.obstacle ?? rows.problem;
    try {
      const [fresh, analysis] = [shownOf(opened, setup, rows.recomputed, state), analysisOn(opened, state)];
      if (fresh) [shown, shownFor] = [fresh, analysis];
      else if (!rows.isBusy && shownFor !== analysis) shown = undefined;
      layout.frame.classList.toggle(
        'is-old',
        !fresh || (!!rows.problem && rows.recomputed?.setup.study !== opened.study),
      );
      controls.show(opened, setup, shown);
      picture.show(shown, state);
    } catch (error) {
      fault = reasonOf(error);
      layout.frame.classList.add('is-old');
    }
    showProblem(fault);
    showCaption({ opened, setup, shown, state });
    const { study } = opened;
    showModel(
      { study, state, varied: setup ? variedIn(setup) : namesOf(study?.axes ?? []), data: shown?.data },
      rows.isBusy && !hasNewRows,
    );
    hasNewRows = false;
    inspect(study, state, shown ? [...shown.choice.x, ...shown.choice.y] : []);
    stage.element.ariaBusy = `${rows.isBusy}`;
    const classes = { 'is-busy': rows.isBusy, 'has-no-picture': !shown, 'has-no-model': !study };
    for (const [name, isOn] of Object.entries(classes)) layout.main.classList.toggle(name, isOn);
    document.body.dataset.source = shown?.recomputed ? 'recomputed' : 'file';
  }

  function reset(): void {
    const { analysis, backend, infected } = state;
    const isHome = analysisOn(opened, state) === opened.analysis;
    update({ ...initialState(isHome ? opened.home : {}), analysis, backend, infected });
  }

  function revise(next: Opened, nextState: PageState): void {
    opened = next;
    stage.element.inert = false;
    layout.fileName.textContent = opened.study?.document.name ?? opened.stem;
    update(nextState);
  }

  new ResizeObserver(() => shown && !stage.element.inert && queueDraw()).observe(layout.frame);
  layout.parameterControls.addEventListener('pointerenter', rows.prepare);

  return {
    layout,
    get opened() {
      return opened;
    },
    get state() {
      return state;
    },
    fail,
    revise,
    open(next, nextState = initialState(next.home)) {
      rows.forget();
      shown = undefined;
      revise(next, nextState);
    },
    preview(first) {
      shown = shownOf(first, undefined, undefined, initialState(first.home));
      picture.show(shown, state);
      stage.element.inert = true;
      stage.element.ariaBusy = 'true';
    },
  };
}
