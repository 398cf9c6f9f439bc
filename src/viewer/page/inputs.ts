import { nameText } from '../draw/names.ts';
import { FONT_SIZE, widthOf } from '../draw/text.ts';
import { html, richText } from './dom.ts';

const MOST_NAME_WIDTH = 58;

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

/** A long name gets a line of its own. */
export function sliderRow(name: string, input: HTMLInputElement, value: HTMLElement): HTMLElement {
  const isLong = widthOf(nameText(name), FONT_SIZE.label) > MOST_NAME_WIDTH;
  return html('div', { class: isLong ? 'slider is-long' : 'slider' }, richText(nameText(name)), input, value);
}
