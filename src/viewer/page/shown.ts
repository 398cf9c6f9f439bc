import { InputError } from '../../model/errors.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { choose } from '../charts/choose.ts';
import type { Dataset } from '../data/dataset.ts';
import type { Figure } from '../draw/figure.ts';
import { type Canvas, render } from '../render.ts';
import type { View } from '../view.ts';
import type { Computed } from '../worker/protocol.ts';
import { loneMeasure } from './rerun.ts';
import type { PageState } from './state.ts';

/** The result that the page was made with, or one that was dropped on it. */
export interface Opened {
  data: Dataset;
  stem: string;
  /** The view that "Reset" goes back to. */
  home: View;
  /** The whole Arrow file or its address, where the page has it. */
  file?: Blob | string;
}

export interface Recomputed extends Computed {
  /** Says how it differs from the file. */
  note: string;
  /** The axes that it holds one slice of. */
  sliced: string;
  /** Present if it holds just what a map of this measure shows. */
  only?: string;
}

export type Shown = { figure: Figure; data: Dataset };

/** A certificate holds for any region of the same model, and for no other model. */
export function withCertificate(computed: Computed, { metadata }: Dataset, { set }: PageState): Computed {
  const { certificate } = (metadata ?? {}) as Partial<BasinsMetadata>;
  if (certificate && set.size === 0) Object.assign(computed.data.metadata as object, { certificate });
  return computed;
}

/** The figure of the recomputed rows, or of the file's until there are some. Both are drawn at the zoomed ranges. */
export function figureOf(opened: Opened, recomputed: Recomputed | undefined, state: PageState, canvas: Canvas): Shown {
  const { view, zoom } = state;
  const choice = choose(opened.data, view);
  const rangeOf = (names: string[]): View['xRange'] => (names.length === 1 ? zoom.get(names[0]) : undefined);
  const ranged = { ...view, xRange: view.xRange ?? rangeOf(choice.x), yRange: view.yRange ?? rangeOf(choice.y) };
  const isLacking = recomputed?.only !== undefined && recomputed.only !== loneMeasure(opened.data, choice);
  if (isLacking || recomputed?.sliced !== choice.sliced.join())
    return { figure: render(opened.data, ranged, canvas, choice), data: opened.data };
  const { data, note } = recomputed;
  return { figure: render(data, { ...ranged, at: undefined }, { ...canvas, notes: [note] }, choice), data };
}

/** An address may be mistyped, or meant for another result. Its view then gives way to the page's own. */
export function usable({ data, home }: Opened, state: PageState): { state: PageState; problem?: string } {
  try {
    choose(data, state.view);
    return { state };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { state: { ...state, view: home }, problem: error.reason };
  }
}
