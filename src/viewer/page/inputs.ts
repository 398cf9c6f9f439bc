import { dateText, daysOf } from '../../model/dated-values.ts';
import { type Child, html } from './dom.ts';

export function labelled(label: Node | string, control: HTMLElement): HTMLElement {
  return html('label', { class: 'field' }, html('span', {}, label), control);
}

export function select(
  id: string,
  options: readonly (readonly [value: string, text: string])[],
  chosen: string,
  onChange: (value: string) => void,
): HTMLSelectElement {
  const element = html('select', { id }, ...options.map(([value, text]) => html('option', { value }, text)));
  element.value = chosen;
  element.addEventListener('change', () => onChange(element.value));
  return element;
}

export function checkbox(id: string, label: string, isOn: boolean, onChange: (isOn: boolean) => void): HTMLElement {
  const input = html('input', { id, type: 'checkbox' });
  input.checked = isOn;
  input.addEventListener('change', () => onChange(input.checked));
  return html('label', { class: 'check' }, input, label);
}

export function slider(
  attributes: Record<string, string | number>,
  value: number,
  onInput: (value: number) => void,
): HTMLInputElement {
  const input = html('input', { type: 'range', ...attributes });
  input.value = `${value}`;
  input.addEventListener('input', () => onInput(input.valueAsNumber));
  return input;
}

/** The name and the value share a line, so that the slider below has the whole width. */
export function sliderRow(name: Child[], value: Child[], input: HTMLElement, ends: Child[] = []): HTMLElement {
  const [low, high] = ends.map((end) => html('span', { class: 'end' }, end));
  return html(
    'div',
    { class: 'slider' },
    html('div', {}, html('span', { class: 'name' }, ...name), ...value),
    html('div', {}, low, input, high),
  );
}

export interface NumberBox {
  element: HTMLInputElement;
  show(value: number): void;
}

/** With an `origin` it takes a date. `onChange` gets undefined for an empty box, and may return why it refuses. */
export function numberBox(
  attributes: Record<string, string>,
  origin: number | undefined,
  onChange: (value: number | undefined) => string | undefined,
): NumberBox {
  const kind = origin === undefined ? { type: 'number', step: 'any' } : { type: 'date', step: 1 };
  const element = html('input', { ...kind, ...attributes });
  let shown: number | undefined;
  element.addEventListener('change', () => {
    shown = undefined;
    element.setCustomValidity(onChange(element.value === '' ? undefined : daysOf(element.value, origin)) ?? '');
    element.reportValidity();
  });
  return {
    element,
    show(value) {
      // Writing the same value again would undo what is being typed.
      if (value === shown) return;
      shown = value;
      const text = dateText(value, origin) ?? `${Number(value.toPrecision(6))}`;
      if (element.value !== text) element.value = text;
      element.setCustomValidity('');
    },
  };
}
