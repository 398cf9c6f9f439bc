import type { ChartAxis } from './axis.ts';
import type { Chart, Panel } from './chart.ts';
import { labelText } from './label-text.ts';
import { joined, plainText, type Text } from './text.ts';

const SIDES = ['y', 'x'] as const;

export const areAlike = (axes: readonly ChartAxis[]): boolean =>
  new Set(axes.map(({ label }) => plainText(label))).size < 2;

/** A panel with `name` in front of its title. */
export const titled = (panel: Panel, name: Text): Panel => ({
  ...panel,
  title: panel.title ? joined([name, panel.title], ': ') : name,
});

/** The chart with the labels that a user gave. Panels that their axes told apart keep those names as titles. */
export function withLabels(chart: Chart, labels: { xLabel?: string; yLabel?: string; colorLabel?: string }): Chart {
  const isReplaced = (panel: Panel, side: 'x' | 'y'): boolean =>
    labels[`${side}Label`] !== undefined && !panel[side].isNominal;
  const naming = SIDES.filter(
    (side) => !areAlike(chart.panels.flatMap((one) => (isReplaced(one, side) ? one[side] : []))),
  );
  const panels = chart.panels.map((panel) => {
    const names = naming.flatMap((side) => (isReplaced(panel, side) ? [panel[side].label] : []));
    const [y, x] = SIDES.map((side) =>
      isReplaced(panel, side) ? { ...panel[side], label: labelText(labels[`${side}Label`] as string) } : panel[side],
    );
    return { ...(names.length > 0 ? titled(panel, joined(names, ' against ')) : panel), x, y };
  });
  const { colorBar } = chart;
  const isLabelled = colorBar && labels.colorLabel !== undefined;
  return {
    ...chart,
    panels,
    colorBar: isLabelled ? { ...colorBar, label: labelText(labels.colorLabel as string) } : colorBar,
  };
}

/** The letter of a panel, counted from `first`: after z come aa and bb. */
export function letterOf(first: string, panel: number): string {
  const position = Number.parseInt(first, 36) - 10 + panel;
  const letter = ((position % 26) + 10).toString(36).repeat(1 + Math.floor(position / 26));
  return first === first.toLowerCase() ? `(${letter})` : letter.toUpperCase();
}
