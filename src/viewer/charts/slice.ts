import { type Dataset, type GridAxis, nearestPosition, type Outline, strideOf, studyOf } from '../data/dataset.ts';
import { assignment } from '../draw/names.ts';
import { joined, type Text } from '../draw/text.ts';
import type { View } from '../view.ts';

/** The part of a grid in which only the drawn axes vary. */
export interface Slice {
  firstRow: number;
  /** Says where it is. */
  subtitle: Text;
  /** The value of each axis that is held, by column. */
  held: Map<string, number>;
}

export function slicePosition({ name, values, labels, home }: GridAxis, view: View): number {
  const asked = new Map(Object.entries(view.at ?? {})).get(name) ?? home;
  const byLabel = typeof asked === 'string' ? (labels?.indexOf(asked) ?? -1) : -1;
  return byLabel >= 0 ? byLabel : nearestPosition(values, Number(asked));
}

export const describePosition = ({ name, values, labels }: GridAxis, position: number): Text =>
  labels?.[position] ?? assignment(name, values[position]);

export function sliceOf({ grid = [] }: Dataset, view: View, drawn: readonly (string | undefined)[]): Slice {
  const held = grid
    .filter(({ name }) => !drawn.includes(name))
    .map((axis) => ({ axis, at: slicePosition(axis, view) }));
  return {
    firstRow: held.reduce((row, { axis, at }) => row + at * strideOf(grid, axis), 0),
    subtitle: joined(
      held.map(({ axis, at }) => describePosition(axis, at)),
      ',  ',
    ),
    held: new Map(held.map(({ axis, at }) => [axis.name, axis.values[at]])),
  };
}

/** The parameters and states that differ from row to row, with their columns. */
export function sweptInputs(outline: Outline): { name: string; column: string }[] {
  const study = studyOf(outline);
  return [...(study?.cases?.axes ?? []), ...(study?.axes ?? [])];
}

export const sweptNames = (outline: Outline): string[] => sweptInputs(outline).map(({ name }) => name);
