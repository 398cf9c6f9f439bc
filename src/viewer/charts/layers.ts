import type { Drawing, Frame, Panel } from '../draw/chart.ts';

/** A panel with more drawn on top of it. */
export const withLayer = (panel: Panel, layer: (frame: Frame) => Partial<Drawing>): Panel => ({
  ...panel,
  draw(frame) {
    const [own, { marks = [], overlay = [] }] = [panel.draw(frame), layer(frame)];
    return { ...own, marks: [...own.marks, ...marks], overlay: [...(own.overlay ?? []), ...overlay] };
  },
});
