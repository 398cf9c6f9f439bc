import { join } from 'node:path';
import { evaluate } from '../../kernels/expression/traverse.ts';
import { baseValues, bind } from '../../src/model/bind.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { scratchFolder } from '../support/scratch.ts';

/** Loads `text` as m.yaml, beside any other files. */
export const load = (text, overrides = {}, files = {}) =>
  loadStudy(join(scratchFolder({ ...files, 'm.yaml': text }), 'm.yaml'), overrides);

export const valuesOf = (study) => Object.fromEntries(baseValues(study.model));

/** Each state's rate at the start. */
export function ratesOf({ model }, t = 0) {
  const rates = evaluate(bind(model).rates, new Map([...baseValues(model), ['t', t]]));
  return Object.fromEntries(model.states.map((state, i) => [state, rates[i]]));
}

/** All that a run depends on. Equal expressions have equal ids. */
export const meaningOf = (study) => ({
  values: valuesOf(study),
  rates: study.model.rates.map(({ id }) => id),
  infected: study.model.infected,
  time: study.time,
  axes: study.axes.map(({ place, ...axis }) => axis),
  cases: study.cases,
  measures: study.measures.map(({ name, value }) => [name, value.id]),
  reductions: study.reductions.map(({ kind, argument }) => [kind, argument.id]),
});
