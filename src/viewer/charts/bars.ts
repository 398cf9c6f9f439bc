import { dateText, originOf } from '../../model/dated-values.ts';
import { outcomeOf, studyOf, valuesOf } from '../data/dataset.ts';
import type { Chart, Panel } from '../draw/chart.ts';
import { BLUE, isDark, pack, tint } from '../draw/colors.ts';
import { inUnit } from '../draw/names.ts';
import { formatValue } from '../draw/numbers.ts';
import { clamp } from '../draw/scale.ts';
import { shape } from '../draw/shape.ts';
import { FONT_SIZE, textAt, widthOf } from '../draw/text.ts';
import { axisOver, columnText, isLogOn, nominalAt, nominalAxis, type Subject } from './axes.ts';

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

  const rowOf = (bar: number): number => (cases ? bar : 0);
  const labels = cases ?? choice.y.map((name) => inUnit(columnText(subject.data, name), subject.names.unitOf(name)));
  const fills = subject.colors.of(
    cases ?? choice.y,
    labels.map(() => tint(BLUE, 0.5)),
  );

  const panelOf = (name: string | undefined, values: number[]): Panel => ({
    x: axisOver(subject, 'x', name, isLogOn(subject, 'x') ? [values] : [values, [0]]),
    y: nominalAxis(labels),
    hasGrid: true,
    draw({ x, y, width, hasPowers }) {
      const [base, thickness] = [x.isLog ? 0 : x.at(0), 0.68 * Math.abs(y.at(1) - y.at(0))];
      const marks = values.flatMap((value, bar) => {
        const middle = y.at(bar);
        const end = clamp(x.at(value), -1, width + 1);
        const date = dateText(value, originOf(studyOf(data), name ?? choice.y[bar]));
        const text = Number.isNaN(value) ? whyMissing(rowOf(bar)) : (date ?? formatValue(value, undefined, hasPowers));
        if (!Number.isFinite(end)) return textAt(text, base + 5, middle + 4, FONT_SIZE.note);
        const [left, right] = [Math.min(base, end), Math.max(base, end)];
        const fitsAfter = right + widthOf(text, FONT_SIZE.note) + 8 < width;
        const box = { x: left, y: middle - thickness / 2, width: right - left, height: thickness };
        const anchor = {
          'text-anchor': fitsAfter ? 'start' : 'end',
          fill: !fitsAfter && isDark(pack(fills[bar])) ? '#fff' : undefined,
        };
        return [
          shape('rect', { class: 'bar', ...box, fill: fills[bar] }),
          textAt(text, right + (fitsAfter ? 5 : -5), middle + 4, FONT_SIZE.note, anchor),
        ];
      });
      return {
        marks,
        pick([, top]) {
          const bar = nominalAt(y, top, values.length);
          return { row: rowOf(bar), point: [x.at(values[bar]) || base, y.at(bar)] };
        },
      };
    },
  });

  const firstRow = choice.y.map((name) => valuesOf(data, name)[0]);
  const panels = cases
    ? choice.y.map((name) => panelOf(name, [...valuesOf(data, name)]))
    : [panelOf(undefined, firstRow)];
  const numbers = choice.y.flatMap((name) => [...valuesOf(data, name)]);
  return {
    panels,
    numbers,
    legend: [],
    across: Math.min(2, panels.length),
    panelHeight: 20 + BAR_PITCH * labels.length,
  };
}
