import { pointer } from 'd3';
import type { Picked } from '../draw/chart.ts';
import type { Figure, PlacedPanel } from '../draw/figure.ts';
import { clamp, type Range, type Scale } from '../draw/scale.ts';
import type { Point } from '../draw/shape.ts';
import { elementOf, fill, html } from './dom.ts';

export interface StageEvents {
  read(picked: Picked, panel: PlacedPanel): Node;
  select(picked: Picked): void;
  zoom(panel: PlacedPanel, x: Range, y: Range): void;
  resetZoom(): void;
}

export interface ChartStage {
  element: HTMLElement;
  show(figure: Figure | undefined): void;
  /** About the cursor, or else the middle. A factor below 1 zooms in. */
  zoomBy(factor: number): void;
  /** Rings the run that is selected, if `selected` knows both of a panel's axes. */
  mark(selected: (column: string) => number | undefined): void;
}

const [LEAST_DRAG, KEY_STEP, TIP_GAP] = [6, 10, 14];
const ARROWS = new Map<string, Point>([
  ['ArrowLeft', [-1, 0]],
  ['ArrowRight', [1, 0]],
  ['ArrowUp', [0, -1]],
  ['ArrowDown', [0, 1]],
]);
const KEYS_HINT =
  'The chart. Arrow keys move a cursor, Enter shows that run, plus and minus zoom, and 0 resets the zoom.';

/** The figure, with a cursor that the pointer and the keyboard both move. */
export function createStage(events: StageEvents): ChartStage {
  const [picture, rings, cursor, band] = ['picture', 'rings', 'cursor', 'band'].map((id) => html('div', { id }));
  const readout = html('div', { id: 'readout', role: 'status' });
  const attributes = { id: 'stage', tabindex: 0, role: 'application', 'aria-label': KEYS_HINT };
  const element = html('div', attributes, picture, rings, band, cursor, readout);
  let figure: Figure | undefined;
  let at: Point | undefined;
  let dragFrom: Point | undefined;

  const panelAt = ([x, y]: Point): PlacedPanel | undefined =>
    figure?.panels.find(
      ({ left, top, width, height }) => x >= left && x <= left + width && y >= top && y <= top + height,
    );
  const pickAt = (point?: Point): Picked | undefined => {
    const panel = point && panelAt(point);
    return panel?.pick?.([(point as Point)[0] - panel.left, (point as Point)[1] - panel.top]);
  };
  const place = (what: HTMLElement, left: number, top: number): void =>
    void Object.assign(what.style, { left: `${left}px`, top: `${top}px` });
  const middle = (): Point | undefined =>
    figure?.panels[0] && [
      figure.panels[0].left + figure.panels[0].width / 2,
      figure.panels[0].top + figure.panels[0].height / 2,
    ];

  function moveTo(point: Point | undefined): void {
    at = point;
    const [picked, panel] = [pickAt(point), point && panelAt(point)];
    cursor.hidden = readout.hidden = !picked;
    if (!picked || !panel || !figure) return;
    const x = panel.left + clamp(picked.point[0], 0, panel.width);
    const y = panel.top + clamp(picked.point[1], 0, panel.height);
    place(cursor, x, y);
    fill(readout, events.read(picked, panel));
    const { offsetWidth: width, offsetHeight: height } = readout;
    const left = x + TIP_GAP + width < figure.width ? x + TIP_GAP : Math.max(0, x - TIP_GAP - width);
    place(readout, left, clamp(y - height / 2, 0, Math.max(0, figure.height - height)));
  }

  function zoomTo(panel: PlacedPanel, [x0, y0]: Point, [x1, y1]: Point): void {
    const rangeOf = ({ invert }: Scale, a: number, b: number): Range =>
      [invert(a), invert(b)].sort((p, q) => p - q) as Range;
    const { frame, left, top } = panel;
    events.zoom(panel, rangeOf(frame.x, x0 - left, x1 - left), rangeOf(frame.y, y0 - top, y1 - top));
  }

  function zoomBy(factor: number): void {
    const centre = at && panelAt(at) ? at : middle();
    const panel = centre && panelAt(centre);
    if (!centre || !panel) return;
    const [cx, cy] = centre;
    const corner = (x: number, y: number): Point => [cx + (x - cx) * factor, cy + (y - cy) * factor];
    zoomTo(panel, corner(panel.left, panel.top), corner(panel.left + panel.width, panel.top + panel.height));
  }

  /** Where a drag has got to, held inside its panel. Undefined while it is still a click. */
  function draggedTo(event: PointerEvent): Point | undefined {
    const [panel, [x, y]] = [dragFrom && panelAt(dragFrom), pointer(event, element)];
    if (!panel || !dragFrom || Math.min(Math.abs(x - dragFrom[0]), Math.abs(y - dragFrom[1])) < LEAST_DRAG)
      return undefined;
    return [clamp(x, panel.left, panel.left + panel.width), clamp(y, panel.top, panel.top + panel.height)];
  }

  function endDrag(): void {
    dragFrom = undefined;
    band.hidden = true;
  }

  function selectAtCursor(): void {
    const picked = pickAt(at);
    if (picked) events.select(picked);
  }

  /** Goes on until another cell is under the cursor, so that each press does something on a coarse map. */
  function stepped([dx, dy]: Point, length: number): Point | undefined {
    const from = at && panelAt(at) ? at : middle();
    if (!from || from !== at) return from;
    const before = `${pickAt(from)?.point}`;
    for (let reach = length; reach < 200; reach += length) {
      const to: Point = [from[0] + dx * reach, from[1] + dy * reach];
      if (panelAt(to) && `${pickAt(to)?.point}` !== before) return to;
    }
    return from;
  }

  element.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    dragFrom = pointer(event, element);
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener('pointermove', (event) => {
    const to = draggedTo(event);
    band.hidden = !to;
    moveTo(to ? undefined : pointer(event, element));
    if (!to || !dragFrom) return;
    place(band, Math.min(to[0], dragFrom[0]), Math.min(to[1], dragFrom[1]));
    band.style.width = `${Math.abs(to[0] - dragFrom[0])}px`;
    band.style.height = `${Math.abs(to[1] - dragFrom[1])}px`;
  });
  element.addEventListener('pointerup', (event) => {
    const [from, to] = [dragFrom, draggedTo(event)];
    endDrag();
    if (!from) return;
    if (to) return zoomTo(panelAt(from) as PlacedPanel, from, to);
    moveTo(pointer(event, element));
    selectAtCursor();
  });
  element.addEventListener('pointercancel', endDrag);
  element.addEventListener('pointerleave', ({ pointerType }) => pointerType !== 'touch' && moveTo(undefined));
  element.addEventListener('blur', () => moveTo(undefined));
  element.addEventListener('keydown', (event) => {
    const { key } = event;
    const arrow = ARROWS.get(key);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) moveTo(stepped(arrow, event.shiftKey ? 1 : KEY_STEP));
    else if (key === 'Enter' || key === ' ') selectAtCursor();
    else if (key === '+' || key === '=' || key === '-') zoomBy(key === '-' ? 2 : 0.5);
    else if (key === '0') events.resetZoom();
    else if (key === 'Escape') moveTo(undefined);
    else return;
    event.preventDefault();
  });
  endDrag();
  moveTo(undefined);

  return {
    element,
    zoomBy,
    show(next) {
      figure = next;
      fill(picture, next && elementOf(next.root));
      moveTo(at);
    },
    mark(selected) {
      const marks = (figure?.panels ?? []).flatMap(({ panel, frame, left, top }) => {
        const [x, y] = (['x', 'y'] as const).map((axis) =>
          frame[axis].at(selected(panel[axis].name ?? '') ?? Number.NaN),
        );
        const ring = html('div', { class: 'ring' });
        place(ring, left + x, top + y);
        return x >= 0 && x <= frame.width && y >= 0 && y <= frame.height ? ring : [];
      });
      fill(rings, ...marks);
    },
  };
}
