import { baseValues } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';
import { type Dataset, studyOf } from '../data/dataset.ts';
import { dateText, daysOf, originOf } from '../data/dates.ts';
import { sweptNames } from '../data/roles.ts';
import type { PageBackend } from '../worker/protocol.ts';
import { andMore, type Child, html } from './dom.ts';
import { labelled, select, slider, sliderRow } from './inputs.ts';
import type { PageState } from './state.ts';

const MOST_SLIDERS = 80;
const STEPS = 200;
const DEVICES = [
  ['auto', 'Best here'],
  ['wasm', 'WebAssembly'],
  ['gpu', 'WebGPU'],
] as const;

/** A slider for each number in the model that is not swept. One that is a formula follows the others. */
export function parameterControls(
  data: Dataset,
  state: PageState,
  set: (name: string, value: number | undefined) => void,
  setBackend: (backend: PageBackend) => void,
): Child[] {
  const study = studyOf(data) as Study;
  const { model, time } = study;
  const [base, swept] = [baseValues(model), sweptNames(data)];

  function row(name: string): HTMLElement {
    const usual = base.get(name) as number;
    const value = state.set.get(name) ?? usual;
    const reach = 2 * usual || 1;
    const origin = originOf(study, name);
    const kind = origin === undefined ? { type: 'number', step: 'any' } : { type: 'date', step: 1 };
    const box = html('input', { ...kind, 'aria-label': `${name}, exactly`, 'data-number': name });
    const show = (shown: number): void => {
      box.value = dateText(shown, origin) ?? `${Number(shown.toPrecision(6))}`;
    };
    const ends =
      origin === undefined
        ? { min: Math.min(0, reach), max: Math.max(0, reach), step: Math.abs(reach) / STEPS }
        : { min: Math.min(0, usual), max: Math.max(time?.end ?? 0, usual), step: 1 };
    const input = slider({ ...ends, 'aria-label': name, 'data-parameter': name }, value, (moved) => {
      const isBack = Math.abs(moved - usual) < ends.step / 2;
      const tidy = origin !== undefined ? moved : Number(moved.toPrecision(4));
      show(isBack ? usual : tidy);
      set(name, isBack ? undefined : tidy);
    });
    box.addEventListener('change', () => {
      const typed = box.value === '' ? usual : daysOf(box.value, origin);
      input.value = `${typed}`;
      if (box.value === '') show(typed);
      set(name, typed === usual ? undefined : typed);
    });
    show(value);
    return sliderRow(name, input, box);
  }

  const section = (title: string, values: typeof model.parameters): Child[] => {
    const names = [...values].flatMap(([name, { op }]) => (op === 'constant' && !swept.includes(name) ? name : []));
    if (names.length === 0) return [];
    return [html('h3', {}, title), ...names.slice(0, MOST_SLIDERS).map(row), andMore(names.length - MOST_SLIDERS)];
  };
  const devices = select('backend', DEVICES, state.backend, (backend) => setBackend(backend as PageBackend));
  return [
    html('h2', {}, 'Run again'),
    labelled('Device', devices),
    ...section('Parameters', model.parameters),
    ...section('Initial values', model.initial),
  ];
}
