import type { SweepDocument } from '../../model/document/sweep-document.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import { studyOf } from '../data/dataset.ts';
import type { Figure } from '../draw/figure.ts';
import type { Computing, PageBackend } from '../worker/protocol.ts';
import { adviceButton } from './advice.ts';
import { button, type Child, html, refiller } from './dom.ts';
import { bestFitOf, estimatesOf } from './estimates.ts';
import { labelled, select } from './inputs.ts';
import type { PageLayout } from './layout.ts';
import type { Picture } from './picture.ts';
import { passesFor } from './rerun.ts';
import type { RowKeeper } from './rows.ts';
import { saveButtons } from './save.ts';
import type { AnalysisSetup } from './setup.ts';
import type { Opened, Shown } from './shown.ts';
import type { PageState } from './state.ts';
import { provenance, verdict } from './status.ts';

const DEVICES = [
  ['auto', 'Best here'],
  ['wasm', 'WebAssembly'],
  ['gpu', 'WebGPU'],
] as const;

interface OnView {
  opened: Opened;
  setup?: AnalysisSetup;
  shown?: Shown;
  state: PageState;
}

interface CaptionEvents {
  update(state: PageState): void;
  reset(): void;
  zoomBy(factor: number): void;
  fail(error: unknown): void;
}

/** What is under the chart: the buttons that zoom and save, how it was computed, any warnings and any estimates. */
export function createCaption(
  layout: PageLayout,
  rows: RowKeeper,
  picture: Picture,
  events: CaptionEvents,
): (now: OnView) => void {
  const [tools, saving, device, warnings] = [layout.tools, layout.saving, layout.device, layout.warnings].map(refiller);
  const estimates = refiller(layout.estimates);
  let now: OnView;
  const change = (some: Partial<PageState>): void => events.update({ ...now.state, ...some });

  const useEstimates = (): void =>
    change({ analysis: 'series', view: {}, set: new Map([...now.state.set, ...bestFitOf(now.shown?.data)]) });

  function stem(): string {
    const { opened, setup } = now;
    if (setup && !setup.again) return `${opened.stem}-${setup.analysis}`;
    return rows.recomputed ? `${opened.stem}-recomputed` : opened.stem;
  }

  function sweepFile(): SweepDocument {
    const { opened, setup, state } = now;
    if (!setup || (setup.again && !rows.recomputed)) return (studyOf(opened.data ?? {}) as Study).document;
    const { document, overrides } = passesFor(setup, state).at(-1) as Computing;
    return studyFrom(document, overrides).document;
  }

  const warningOf = (text: string, setup: AnalysisSetup): Child =>
    html('p', { class: 'warning' }, text, adviceButton(text, setup, change));

  const toolButtons = (): Child[] => [
    button('+', () => events.zoomBy(0.5), { id: 'zoom-in', 'aria-label': 'Zoom in', title: 'Zoom in' }),
    button('−', () => events.zoomBy(2), { id: 'zoom-out', 'aria-label': 'Zoom out', title: 'Zoom out' }),
    button('Reset', events.reset, { id: 'reset', title: 'Undo the zoom and the sliders' }),
    html('span', { class: 'quiet hint' }, 'Drag to zoom. Click to see one run.'),
    button('Stop', rows.stop, { id: 'stop' }),
  ];

  return (next) => {
    now = next;
    const { opened, setup, shown, state } = now;
    const recomputed = shown?.recomputed;
    const waiting = rows.isBusy ? (recomputed ? 'Sharpening… ' : 'Working… ') : '';
    layout.status.textContent = waiting + (shown ? provenance(shown) : '');
    layout.verdict.textContent = verdict(shown);
    tools([], toolButtons);
    estimates([shown?.data], () => (shown ? estimatesOf(shown.data, useEstimates) : []));
    warnings(
      [recomputed?.warnings.join(), setup?.analysis],
      () => recomputed?.warnings.map((text) => warningOf(text, recomputed.setup)) ?? [],
    );
    device([!setup, state.backend], () => [
      setup &&
        labelled(
          'Device',
          select('backend', DEVICES, state.backend, (name) => change({ backend: name as PageBackend })),
        ),
    ]);
    const withTable = (setup ?? opened.file) ? rows.withFile : undefined;
    const figureAt = (density: number): Figure => picture.figureAt(now.shown as Shown, density);
    saving([!shown, withTable, !opened.study], () =>
      shown ? saveButtons({ stem, figureAt, withTable, sweepFile: opened.study && sweepFile, fail: events.fail }) : [],
    );
  };
}
