import type { NamedValue } from '../data/dataset.ts';
import type { ChartAxis } from './axis.ts';
import type { ColorBar } from './color-bar.ts';
import type { Labels } from './labels.ts';
import type { LegendEntry } from './legend.ts';
import type { Scale } from './scale.ts';
import type { Point, Shape, Size } from './shape.ts';
import type { Text } from './text.ts';

/** What a chart function returns. It knows nothing of the figure's size until `draw` is called. */
export interface Chart {
  panels: Panel[];
  legend: LegendEntry[];
  colorBar?: ColorBar;
  subtitle?: Text;
  notes?: Text[];
  /** Those that are written inside the panels. */
  numbers?: number[];
  /** Panels that are stacked share their x axis, and those side by side may share their y axis. */
  across?: number;
  /** The height that one panel would like, if it is set by what it lists. */
  panelHeight?: number;
}

export interface Panel {
  x: ChartAxis;
  y: ChartAxis;
  title?: Text;
  hasGrid?: boolean;
  /** For a thin strip in a stack of panels. */
  height?: number;
  draw(frame: Frame): Drawing;
}

/** A panel's drawing area. Pixels count from its top left corner. */
export interface Frame extends Size {
  x: Scale;
  y: Scale;
  labels: Labels;
  /** Raster pixels to each of the figure's. */
  density: number;
  /** As for an axis. */
  hasPowers?: boolean;
}

export interface Drawing {
  /** Cut off at the panel's edge. */
  marks: Shape[];
  /** Not cut off, so that a marker on the edge is whole. */
  overlay?: Shape[];
  pick?(point: Point): Picked | undefined;
}

/** What lies under the pointer: a row of the data, or failing that some named values. */
export interface Picked {
  point: Point;
  row?: number;
  values?: NamedValue[];
  /** Where a panel compares scenarios: the value of each at that place, and for a band its outer edges. */
  scenarios?: { label: Text; color: string; value: number; edges?: number[] }[];
}

export const isInside = ([x, y]: Point, { width, height }: Size): boolean =>
  x > -0.5 && y > -0.5 && x < width + 0.5 && y < height + 0.5;

export const pointAt = (frame: Frame, x: number, y: number): Point => [frame.x.at(x), frame.y.at(y)];

/** Lines right across a panel, at a value of one axis. */
export const horizontalAt = ({ y, width }: Frame, value: number): Point[] => [0, width].map((x) => [x, y.at(value)]);
export const verticalAt = ({ x, height }: Frame, value: number): Point[] => [0, height].map((y) => [x.at(value), y]);
