import type { Dataset } from '../data/dataset.ts';
import { sweptInputs } from '../data/roles.ts';
import type { Figure } from '../draw/figure.ts';
import { clamp } from '../draw/scale.ts';
import { tickLogBoxes } from './chart-controls.ts';
import { isSame } from './dom.ts';
import { figureOf, type Shown } from './shown.ts';
import type { ChartStage } from './stage.ts';
import type { PageState } from './state.ts';

const [LEAST_WIDTH, MOST_WIDTH, MOST_DENSITY] = [280, 1000, 2];
/** More panels than this keep their own height on a small screen, and are scrolled. */
const MOST_FITTED = 2;
/** As in layout.css. */
const SMALL_SCREEN = matchMedia('(max-width: 1100px), (max-height: 500px)');

export interface Picture {
  readonly figure: Figure | undefined;
  /** The rows in that figure. They lag behind if newer ones could not be drawn. */
  readonly data: Dataset | undefined;
  /** Draws only if something in the picture has changed. */
  show(shown: Shown | undefined, state: PageState): void;
  /** For a file, which is never made as small as a phone. */
  figureAt(shown: Shown, density: number): Figure;
}

/** Keeps the stage showing a figure that fits `frame`. */
export function createPicture(stage: ChartStage, frame: HTMLElement): Picture {
  let figure: Figure | undefined;
  let data: Dataset | undefined;
  let drawn: unknown[] = [];

  function widthFor({ choice }: Shown): number {
    // Several panels can use more width, where one would only grow too tall.
    const fitsHeight = choice.y.length > 1 ? MOST_WIDTH : Math.max(640, Math.round(1.5 * innerHeight - 450));
    return clamp(Math.min(frame.clientWidth || MOST_WIDTH, fitsHeight), LEAST_WIDTH, MOST_WIDTH);
  }

  function draw(shown: Shown, width: number): Figure {
    const isCoarse = shown.recomputed?.isLast === false;
    const canvas = { width, density: isCoarse ? 1 : Math.min(MOST_DENSITY, devicePixelRatio), id: 'main' };
    if (!SMALL_SCREEN.matches) return figureOf(shown, canvas);
    // The header has the name already.
    const untitled = { ...shown, view: { ...shown.view, title: '' } };
    const fitted = figureOf(untitled, { ...canvas, height: Math.min(frame.clientHeight, width) });
    return fitted.panels.length <= MOST_FITTED ? fitted : figureOf(untitled, canvas);
  }

  return {
    get figure() {
      return figure;
    },
    get data() {
      return data;
    },
    figureAt: (shown, density) =>
      figureOf(shown, { width: SMALL_SCREEN.matches ? undefined : widthFor(shown), density, id: 'main' }),
    show(shown, { run }) {
      const key = shown
        ? [shown.data, JSON.stringify(shown.view), widthFor(shown), SMALL_SCREEN.matches && frame.clientHeight]
        : [];
      if (!isSame(key, drawn)) {
        figure = shown && draw(shown, widthFor(shown));
        [data, drawn] = [shown?.data, key];
        stage.show(figure);
      }
      if (figure) tickLogBoxes(figure);
      const columns = new Map(shown && sweptInputs(shown.data).map(({ name, column }) => [column, name]));
      stage.mark((column) => run?.get(columns.get(column) ?? ''));
    },
  };
}
