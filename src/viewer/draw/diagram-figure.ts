import { drawDiagram, type FlowDiagram } from './diagram.ts';
import type { Figure, FigureOptions } from './figure.ts';
import { shape, translate } from './shape.ts';
import { EDGE, footOf, headOf, rootOf, USUAL_WIDTH } from './surround.ts';

const [MOST_WIDTH, LEAST_HEIGHT] = [900, 40];
const [LEAST_SCALE, MOST_SCALE] = [0.8, 1.15];

/** A figure of a diagram. It runs from left to right unless that would make it too small, and shrinks to fit. */
export function drawDiagramFigure(diagram: FlowDiagram, options: FigureOptions): Figure {
  let body = drawDiagram(diagram, false);
  if (LEAST_SCALE * body.width > (options.width ?? MOST_WIDTH) - 2 * EDGE) {
    const downward = drawDiagram(diagram, true);
    if (downward.width < 0.8 * body.width) body = downward;
  }
  const { width = Math.max(USUAL_WIDTH, Math.ceil(body.width) + 2 * EDGE) } = options;
  const surround = { ...options, ...diagram, notes: [...(diagram.notes ?? []), ...options.notes] };
  const room = width - 2 * EDGE;
  const [head, foot] = [headOf(surround, room), footOf(surround, room)];
  const fixed = 2 * EDGE + head.height + foot.height + 4;
  const tall = options.height ? Math.max(LEAST_HEIGHT, options.height - fixed) : Infinity;
  const scale = Math.floor(1000 * Math.min(MOST_SCALE, room / body.width, tall / body.height)) / 1000;
  const height = Math.ceil(Math.max(options.height ?? 0, fixed + scale * body.height));
  const [left, spare] = [(width - scale * body.width) / 2, height - fixed - scale * body.height];
  const transform = `${translate(left, EDGE + head.height + spare / 2)} scale(${scale})`;
  const arrows = diagram.links.map(({ from, to }) => `${from} to ${to}`);
  const root = rootOf({ width, height }, options.title, `Flow diagram: ${arrows.join(', ')}`, [
    shape('g', { transform: translate(EDGE, EDGE) }, head.shapes),
    shape('g', { class: 'diagram', transform }, body.shapes),
    shape('g', { transform: translate(EDGE, height - EDGE - foot.height) }, foot.shapes),
  ]);
  return { root, width, height, panels: [], warnings: [] };
}
