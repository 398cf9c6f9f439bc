import { outcomeOf, valuesOf } from '../data/dataset.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { BLUE, tint } from '../draw/colors.ts';
import { formatValue } from '../draw/numbers.ts';
import { shape } from '../draw/shape.ts';
import { FONT_SIZE, type Text, textAt, widthOf } from '../draw/text.ts';
import { axisOver, columnText, isLogOn, nominalAxis, type Subject } from './axes.ts';

export const BAR_PITCH = 26;

/** A bar for each case, with a panel for each column. A single run has a bar for each column. */
export function barsChart(subject: Subject): Chart {
  const { data, choice } = subject;
  const cases = data.grid?.find(({ labels, count }) => labels && count > 1)?.labels;
  const outcome = outcomeOf(data);
  const whyMissing = (row: number): string => {
    const code = outcome?.column.values[row] ?? -1;
    return (outcome?.isFailure[code] && outcome.column.categories?.[code]) || 'no value';
  };

  const panelOf = (
    name: string | undefined,
    labels: readonly Text[],
    values: number[],
    rowOf: (bar: number) => number,
  ): Panel => ({
    x: axisOver(subject, 'x', name, isLogOn(subject, 'x') ? [values] : [values, [0]]),
    y: nominalAxis(labels),
    hasGrid: true,
    draw({ x, y, width }) {
      const [base, thickness] = [x.isLog ? 0 : x.at(0), 0.68 * Math.abs(y.at(1) - y.at(0))];
      const marks = values.flatMap((value, bar) => {
        const middle = y.at(bar);
        const end = Math.max(-1, Math.min(width + 1, x.at(value)));
        if (!Number.isFinite(end))
          return textAt(
            Number.isNaN(value) ? whyMissing(rowOf(bar)) : formatValue(value),
            base + 5,
            middle + 4,
            FONT_SIZE.note,
          );
        const [left, right, text] = [Math.min(base, end), Math.max(base, end), formatValue(value)];
        const fitsAfter = right + widthOf(text, FONT_SIZE.note) + 8 < width;
        return [
          shape('rect', {
            class: 'bar',
            x: left,
            y: middle - thickness / 2,
            width: right - left,
            height: thickness,
            fill: tint(BLUE, 0.5),
          }),
          textAt(text, right + (fitsAfter ? 5 : -5), middle + 4, FONT_SIZE.note, {
            'text-anchor': fitsAfter ? 'start' : 'end',
          }),
        ];
      });
      return {
        marks,
        pick([, top]) {
          const bar = Math.max(0, Math.min(values.length - 1, Math.round(y.invert(top))));
          return { row: rowOf(bar), point: [x.at(values[bar]) || base, y.at(bar)] };
        },
      };
    },
  });

  const panels = cases
    ? choice.y.map((name) => panelOf(name, cases, [...valuesOf(data, name)], (bar) => bar))
    : [
        panelOf(
          undefined,
          choice.y.map((name) => columnText(data, name)),
          choice.y.map((name) => valuesOf(data, name)[0]),
          () => 0,
        ),
      ];
  return {
    panels,
    legend: [],
    across: Math.min(2, panels.length),
    panelHeight: 20 + BAR_PITCH * (cases ?? choice.y).length,
  };
}
