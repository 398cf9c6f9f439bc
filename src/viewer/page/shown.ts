import { InputError } from '../../model/errors.ts';
import type { Study } from '../../model/study.ts';
import { type Choice, choose } from '../charts/choose.ts';
import type { Dataset } from '../data/dataset.ts';
import type { Figure } from '../draw/figure.ts';
import { type Canvas, render } from '../render.ts';
import type { View } from '../view.ts';
import type { Computed } from '../worker/protocol.ts';
import type { AnalysisSetup } from './setup.ts';
import type { AnalysisName, DiagramName, PageState } from './state.ts';

/** A result, a model, or both. */
export interface Opened {
  stem: string;
  study?: Study;
  data?: Dataset;
  /** The whole Arrow file or its address, where the page has it. */
  file?: Blob | string;
  /** What it opens on. `home` is that analysis's view, which "Reset" goes back to. */
  analysis?: AnalysisName;
  diagram?: DiagramName;
  home: View;
}

export interface Recomputed extends Computed {
  setup: AnalysisSetup;
  /** Says how it differs from the file. */
  notes: string[];
  /** Present if it holds just what a map of this measure shows. */
  only?: string;
  isLast: boolean;
}

/** The rows on view, and how they are drawn. */
export interface Shown {
  data: Dataset;
  /** The rows whose columns and slices the controls offer. Recomputed rows may hold just one slice of them. */
  whole: Dataset;
  view: View;
  choice: Choice;
  recomputed?: Recomputed;
}

/** The computed rows, or the result's until there are some. Both are drawn at the zoomed ranges. */
export function shownOf(
  opened: Opened,
  setup: AnalysisSetup | undefined,
  latest: Recomputed | undefined,
  state: PageState,
): Shown | undefined {
  const isResult = !setup || setup.again !== undefined;
  const recomputed = setup && latest && (isResult ? fitsSlice : fitsAnalysis)(latest, setup) ? latest : undefined;
  const whole = isResult ? opened.data : recomputed?.data;
  if (!whole) return undefined;
  const usual = recomputed?.setup.view;
  const asked = { ...state.view, column: state.view.column ?? usual?.column };
  // An edit may have renamed what the view names.
  const view = faultIn(whole, asked) ? { ...usual } : asked;
  const choice = choose(whole, view);
  const rangeOf = (names: string[]): View['xRange'] => (names.length === 1 ? state.zoom.get(names[0]) : undefined);
  const ranged = { ...view, xRange: view.xRange ?? rangeOf(choice.x), yRange: view.yRange ?? rangeOf(choice.y) };
  const at = isResult && recomputed ? undefined : view.at;
  return { data: recomputed?.data ?? whole, whole, view: { ...ranged, at }, choice, recomputed };
}

const fitsSlice = ({ setup: made, only }: Recomputed, setup: AnalysisSetup): boolean =>
  made.again?.data === setup.again?.data &&
  made.again?.sliced.join() === setup.again?.sliced.join() &&
  (only === undefined || only === setup.only);

const fitsAnalysis = ({ setup: made }: Recomputed, setup: AnalysisSetup): boolean => made.analysis === setup.analysis;

export const figureOf = ({ data, view, choice, recomputed }: Shown, canvas: Canvas): Figure =>
  render(data, view, { ...canvas, notes: recomputed?.notes }, choice);

/** Why a view does not suit some rows. An address may be mistyped, or meant for another result. */
export function faultIn(data: Dataset, view: View): string | undefined {
  try {
    choose(data, view);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.reason;
  }
}
