import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { InputError, messageOf } from '../../model/errors.ts';
import { choose } from '../charts/choose.ts';
import { type Dataset, readRow, studyOf } from '../data/dataset.ts';
import { withDates } from '../data/dates.ts';
import { sweptInputs } from '../data/roles.ts';
import { clamp } from '../draw/scale.ts';
import type { Canvas } from '../render.ts';
import type { View } from '../view.ts';
import type { PageBackend, Request } from '../worker/protocol.ts';
import { chartControls, tickLogBoxes } from './chart-controls.ts';
import { asSentence, button, fill, html, warning } from './dom.ts';
import { createInspector } from './inspector.ts';
import { acceptDrops, buildLayout } from './layout.ts';
import { modelPanel } from './model-panel.ts';
import { parameterControls } from './parameter-controls.ts';
import { createRecomputer } from './recomputer.ts';
import { canRerun, inputsOfRow, loneMeasure, passesFor } from './rerun.ts';
import { actionButtons, save } from './save.ts';
import { figureOf, type Opened, type Recomputed, type Shown, usable, withCertificate } from './shown.ts';
import { createStage } from './stage.ts';
import { initialState, type PageState, readAddress, writeAddress } from './state.ts';
import { changesIn, provenance } from './status.ts';
import { unzoomed, zoomed } from './zoom.ts';

const [LEAST_WIDTH, MOST_WIDTH, MOST_DENSITY] = [280, 1000, 2];

export interface App {
  /** Draws the first picture, which needs only the columns that it shows. */
  preview(): void;
  /** Turns on the controls, once every column is there. */
  start(): void;
  fail(error: unknown): void;
}

export function createApp(first: Opened): App {
  let opened = first;
  let state = initialState(first.home);
  let recomputed: Recomputed | undefined;
  let shown: Shown | undefined;
  /** The request that `recomputed` answers, or soon will. */
  let asked = '';
  /** Set while the file's own rows are being computed, to be saved. */
  let isSaving = false;
  let [isDrawQueued, drawnWidth] = [false, 0];

  const stage = createStage({
    read: ({ row, values }) =>
      withDates(values ?? readRow(shown?.data as Dataset, row as number), studyOf(opened.data)),
    select: ({ row }) => row !== undefined && update({ ...state, run: inputsOfRow(shown?.data as Dataset, row) }),
    zoom: (panel, x, y) => update(zoomed(opened.data, state, shown?.figure.panels ?? [], panel, { x, y })),
    resetZoom: () => update(unzoomed(state)),
  });
  const layout = buildLayout(stage.element);
  const inspect = createInspector(layout.run);
  const recomputer = createRecomputer((reply) => {
    if (reply.kind === 'progress') layout.progress.value = reply.fraction;
    if (reply.kind !== 'error') return;
    [recomputed, isSaving] = [undefined, false];
    draw();
    fail(reply.message);
  });

  function fail(error: unknown): void {
    layout.problem.textContent = asSentence(error instanceof InputError ? error.reason : messageOf(error));
  }

  const canvasAt = (density: number): Canvas => {
    const room = stage.element.parentElement?.clientWidth ?? MOST_WIDTH;
    const fitsHeight = Math.max(640, Math.round(1.5 * innerHeight - 400));
    return { width: clamp(Math.min(room, fitsHeight), LEAST_WIDTH, MOST_WIDTH), density, id: 'main' };
  };

  function draw(): void {
    isDrawQueued = false;
    const canvas = canvasAt(Math.min(MOST_DENSITY, devicePixelRatio));
    drawnWidth = canvas.width as number;
    try {
      shown = figureOf(opened, recomputed, state, canvas);
      stage.show(shown.figure);
      tickLogBoxes(shown.figure);
      const columns = new Map(sweptInputs(opened.data).map(({ name, column }) => [column, name]));
      stage.mark((column) => state.run?.get(columns.get(column) ?? ''));
    } catch (error) {
      fail(error);
    }
    const isRecomputed = recomputed !== undefined && shown?.data === recomputed.data;
    const waiting = recomputer.isBusy ? (isRecomputed ? 'Sharpening… ' : 'Working… ') : '';
    layout.status.textContent = waiting + provenance(shown?.data ?? opened.data, isRecomputed);
    fill(layout.warnings, ...(recomputed?.isLast ? recomputed.warnings.map(warning) : []));
    stage.element.ariaBusy = `${recomputer.isBusy}`;
    document.body.dataset.source = isRecomputed ? 'recomputed' : 'file';
  }

  function queueDraw(): void {
    stage.element.ariaBusy = 'true';
    if (!isDrawQueued) requestAnimationFrame(draw);
    isDrawQueued = true;
  }

  function recompute(): void {
    const { data } = opened;
    const choice = choose(data, state.view);
    const isChanged = canRerun(data) && (state.set.size + state.zoom.size > 0 || isSaving);
    const passes = isChanged ? passesFor(data, choice, state) : [];
    const like = isChanged ? data.metadata : undefined;
    const only = isSaving ? undefined : loneMeasure(data, choice);
    const request: Request | undefined = like && { kind: 'compute', passes, like, backend: state.backend, only };
    const keyFor = (part?: string): string => (request ? JSON.stringify([passes, state.backend, part]) : '');
    // Rows with every column serve any map.
    if (asked === keyFor(only) || asked === keyFor()) return;
    asked = keyFor(only);
    layout.progress.removeAttribute('value');
    if (!request) recomputed = undefined;
    const from = state;
    recomputer.ask(request, (computed) => {
      recomputed = {
        ...withCertificate(computed, data, from),
        note: changesIn(from, data),
        sliced: choice.sliced.join(),
        only,
      };
      if (isSaving && computed.isLast) saveArrow();
      queueDraw();
    });
  }

  function update(next: PageState): void {
    state = next;
    layout.problem.textContent = '';
    try {
      recompute();
      inspect(opened.data, state, choose(opened.data, state.view));
    } catch (error) {
      fail(error);
    }
    queueDraw();
    writeAddress(state, opened.home);
  }

  /** Also makes the controls again, and gives the keyboard back to the one that had it. */
  function replace(next: PageState): void {
    const checked = usable(opened, next);
    const focused = document.activeElement?.id;
    update(checked.state);
    if (checked.problem) fail(checked.problem);
    const { data } = opened;
    const adjust = (change: View): void => update({ ...state, view: { ...state.view, ...change } });
    const events = { adjust, replace: (view: View): void => replace({ ...state, view }) };
    fill(layout.chartControls, ...chartControls(data, () => state.view, choose(data, state.view), events));
    const set = (name: string, value: number | undefined): void => {
      const others = [...state.set].filter(([other]) => other !== name);
      update({ ...state, set: new Map(value === undefined ? others : [...others, [name, value]]) });
    };
    const setBackend = (backend: PageBackend): void => update({ ...state, backend });
    fill(layout.parameterControls, ...(canRerun(data) ? parameterControls(data, state, set, setBackend) : []));
    if (focused) document.getElementById(focused)?.focus();
  }

  const stem = (): string => (recomputed ? `${opened.stem}-recomputed` : opened.stem);

  /** A large page holds rounded numbers and a map may lack columns, so such rows are computed again to be saved. */
  function saveArrow(): void {
    const file = recomputer.isBusy || recomputed?.only ? undefined : (recomputed?.file ?? opened.file);
    isSaving = file === undefined;
    if (file) save(file, `${stem()}.arrow`);
    else update(state);
  }

  function openFile(file: File): void {
    asked = 'a file';
    layout.problem.textContent = '';
    recomputer.ask({ kind: 'open', file }, ({ data }) => {
      [opened, recomputed, asked] = [{ data, file, stem: file.name.replace(/\.[^.]*$/, ''), home: {} }, undefined, ''];
      document.title = opened.stem;
      introduce();
      replace(initialState({}));
    });
    queueDraw();
  }

  function introduce(): void {
    const { data, file } = opened;
    const study = studyOf(data);
    layout.fileName.textContent = opened.stem;
    fill(layout.model, ...(study ? modelPanel(study.document) : []));
    const lastPass = (): SweepDocument | undefined =>
      asked && canRerun(data) ? passesFor(data, choose(data, state.view), state).at(-1) : undefined;
    const buttons = actionButtons({
      stem,
      figureAt: (density) => figureOf(opened, recomputed, state, canvasAt(density)).figure,
      saveArrow: file || canRerun(data) ? saveArrow : undefined,
      sweepFile: study && (() => lastPass() ?? study.document),
      open: openFile,
      fail,
    });
    fill(layout.actions, ...buttons);
  }

  return {
    fail,
    preview() {
      draw();
      stage.element.inert = true;
      stage.element.ariaBusy = 'true';
    },
    start() {
      stage.element.inert = false;
      fill(
        layout.tools,
        button('Zoom in', () => stage.zoomBy(0.5), { id: 'zoom-in' }),
        button('Zoom out', () => stage.zoomBy(2), { id: 'zoom-out' }),
        button('Reset', () => replace({ ...initialState(opened.home), backend: state.backend }), { id: 'reset' }),
        html('span', { class: 'quiet' }, 'Drag across the chart to zoom.'),
      );
      introduce();
      replace(readAddress(opened.home));
      acceptDrops(openFile);
      addEventListener('hashchange', () => replace(readAddress(opened.home)));
      addEventListener('resize', () => canvasAt(1).width !== drawnWidth && queueDraw());
    },
  };
}
