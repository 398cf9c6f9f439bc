import { tickStep } from 'd3';
import { dateText, originOf } from '../../model/dated-values.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols } from '../../model/symbols/model-symbols.ts';
import type { MathSymbol } from '../../model/symbols/symbol.ts';
import { symbolText } from '../draw/formula.ts';
import { formatValue } from '../draw/numbers.ts';
import { andMore, button, type Child, fill, html, richText } from './dom.ts';
import { numberBox, slider, sliderRow } from './inputs.ts';
import { sliderRange, usualValue } from './ranges.ts';
import type { PageState } from './state.ts';

const MOST_SLIDERS = 80;
const STEPS = 200;

/** Controls that are made once, and then follow the state. */
export interface ControlGroup {
  children: Child[];
  show(state: PageState): void;
}

type Setter = (name: string, value: number | undefined) => void;

/** A slider for each number in the model that is not `varied`. One that is a formula follows the others. */
export function parameterControls(study: Study, varied: readonly string[], set: Setter): ControlGroup {
  const { find } = modelSymbols(study);
  const sections = Object.entries({ Parameters: study.model.parameters, 'Initial values': study.model.initial }).map(
    ([title, values]) => {
      const names = [...values].flatMap(([name, { op }]) => (op === 'constant' && !varied.includes(name) ? name : []));
      const rows = names.slice(0, MOST_SLIDERS).map((name) => parameterRow(study, name, find(name), set));
      return { title, rows, hidden: names.length - MOST_SLIDERS };
    },
  );
  return {
    children: sections.flatMap(({ title, rows, hidden }) =>
      rows.length > 0 ? [html('h2', {}, title), ...rows.flatMap(({ children }) => children), andMore(hidden)] : [],
    ),
    show(state) {
      for (const { rows } of sections) for (const row of rows) row.show(state);
    },
  };
}

function parameterRow(study: Study, name: string, symbol: MathSymbol, set: Setter): ControlGroup {
  const { label, unit, range } = study.about.get(name) ?? {};
  const [usual, origin, [low, high]] = [usualValue(study, name), originOf(study, name), sliderRange(study, name)];
  const attributes = { id: `slider-${name}`, 'aria-label': label ?? name, 'data-parameter': name };
  const input = slider(attributes, usual, (moved) => {
    const isBack = Math.abs(moved - usual) < Number(input.step) / 2;
    set(name, isBack ? undefined : Number(moved.toPrecision(12)));
  });
  const box = numberBox(
    { id: `number-${name}`, 'aria-label': `${label ?? name}, exactly`, 'data-number': name },
    origin,
    (typed = usual) => {
      if (range && typed !== usual && (typed < range[0] || typed > range[1]))
        return `The model gives ${name} a range from ${range[0]} to ${range[1]}.`;
      set(name, typed === usual ? undefined : typed);
    },
  );
  const back = `Back to ${dateText(usual, origin) ?? Number(usual.toPrecision(6))}`;
  const undo = button('↺', () => set(name, undefined), {
    class: 'undo',
    title: back,
    'aria-label': `${name}: ${back}`,
  });
  const ends = [html('span'), html('span')];
  const caption = [label, unit && `(${unit})`].filter(Boolean).join(' ');
  const title = [
    richText(symbolText(symbol)),
    caption !== '' && html('span', { class: 'quiet', title: caption }, caption),
  ];
  let shown: number | undefined;
  return {
    children: [sliderRow(title, [undo, box.element], input, ends)],
    show(state) {
      const now = state.set.get(name) ?? usual;
      box.show(now);
      if (now === shown) return;
      shown = now;
      undo.hidden = now === usual;
      // A typed value stretches the slider, which stays so while it is dragged.
      const [min, max] = input.matches(':focus')
        ? [Number(input.min), Number(input.max)]
        : [Math.min(low, now), Math.max(high, now)];
      Object.assign(input, { min, max, step: origin === undefined ? tickStep(min, max, STEPS) : 1, value: now });
      for (const [i, end] of [min, max].entries())
        fill(ends[i], richText(dateText(end, origin) ?? formatValue(end, 3)));
    },
  };
}
