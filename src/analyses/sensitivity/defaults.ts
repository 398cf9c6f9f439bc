import { type Expr, variable } from '../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../kernels/expression/traverse.ts';
import { baseValues, bind } from '../../model/bind.ts';
import { namesCovered } from '../../model/dimensions/expand-section.ts';
import { NO_LAYOUT } from '../../model/dimensions/layout.ts';
import type { AxisDocument } from '../../model/document/sweep-document.ts';
import { InputError } from '../../model/errors.ts';
import { readExpression } from '../../model/expression/resolve.ts';
import { beforeInterventions } from '../../model/interventions.ts';
import { flag } from '../../model/option-names.ts';
import { modelScope } from '../../model/scopes.ts';
import { spelledAs } from '../../model/spelling.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import { infectedGroups } from './infected-groups.ts';

const SPREAD = 0.2;

/** The study with measures and ranges where it has none, and a sentence on each thing that was assumed. */
export function withDefaults(given: Study, pinned: readonly string[]): { study: Study; assumed: string[] } {
  let study = given;
  const assumed: string[] = [];
  if (study.cases) {
    const { cases: _, ...document } = study.document;
    study = studyFrom(document);
    assumed.push('The table of cases was left out: the values in the model were used instead.');
  }
  if (study.measures.length === 0) {
    const measures = defaultMeasures(study);
    study = studyFrom(study.document, { measures: Object.fromEntries(measures) });
    const listed = measures.map(([name, text]) => `${name} = ${text}`).join(', ');
    assumed.push(`No measures were given, so these were taken: ${listed}. Choose others with ${flag('measures')}.`);
  }
  if (study.axes.length === 0) {
    const { ranges, zeros } = defaultRanges(study, pinned);
    study = studyFrom(study.document, { sweep: Object.fromEntries(ranges) });
    assumed.push(
      `No ranges were given, so each parameter varies by ${100 * SPREAD}% either way. The answer depends on the ranges: give your own with ${flag('sweep')} name=from:to.`,
    );
    if (zeros.length > 0) assumed.push(`These parameters are zero and were not varied: ${zeros.join(', ')}.`);
  }
  return { study: { ...study, warnings: given.warnings, place: given.place }, assumed };
}

function defaultMeasures(study: Study): [name: string, text: string][] {
  const { model, time, place } = study;
  const isEpidemic = model.infected.length > 0;
  const measures: [string, string][] = [];
  if (isEpidemic && !variablesOf(beforeInterventions(study).model.rates).has('t'))
    measures.push(['R0', 'reproduction_number()']);
  if (time && isEpidemic) {
    for (const { name, states } of infectedGroups(model)) {
      const total = states.join(' + ');
      measures.push([`peak_${name}`, `max(${total})`], [`final_${name}`, `final(${total})`]);
    }
  } else if (time) for (const state of model.states) measures.push([`final_${state}`, `final(${state})`]);
  if (measures.length === 0) {
    throw new InputError(
      `there is nothing to measure. Add "measures", or give ${flag('measures')} or ${flag('end')}.`,
      place,
    );
  }
  const taken = new Set([...model.parameters.keys(), ...model.states, ...model.definitions.keys()]);
  const unused = (name: string): string => (taken.has(name) ? unused(`${name}_`) : name);
  return measures.map(([name, text]) => [unused(name), text]);
}

/** For the parameters that are given as numbers, enter the model, and do not set its time span. */
function defaultRanges(study: Study, pinned: readonly string[]): { ranges: [string, AxisDocument][]; zeros: string[] } {
  const { model, document, place } = study;
  const plain = [...model.parameters].filter(([, value]) => value.op === 'constant').map(([name]) => name);
  const usedBy = (exprs: readonly Expr[]): Set<string> => variablesOf(bind(model, plain).apply(exprs));
  const { method: _, ...timing } = document.time ?? {};
  const fixed = usedBy([
    ...Object.values(timing).map((text) => readExpression(String(text), modelScope(model), place)),
    ...pinned
      .flatMap((key) => namesCovered(key, model.layout ?? NO_LAYOUT, place))
      .flatMap((name) => spelledAs(name, plain) ?? [])
      .map(variable),
  ]);
  const used = usedBy([
    ...model.rates,
    ...model.initial.values(),
    ...model.events.flatMap(({ times, when, set }) =>
      [...times.flatMap(({ at, every, until }) => [at, every, until]), when, ...set.values()].flatMap(
        (expr) => expr ?? [],
      ),
    ),
    ...(model.diseaseFree?.values() ?? []),
    ...study.measures.map(({ value }) => value),
    ...study.reductions.map(({ argument }) => argument),
  ]);
  const values = baseValues(model);
  const free = plain.filter((name) => used.has(name) && !fixed.has(name));
  const zeros = free.filter((name) => values.get(name) === 0);
  const ranges = free
    .filter((name) => !zeros.includes(name))
    .map((name): [string, AxisDocument] => {
      const value = values.get(name) as number;
      const [from, to] = [-SPREAD, SPREAD].map((share) => Number((value + share * Math.abs(value)).toPrecision(12)));
      return [name, { from, to }];
    });
  if (ranges.length > 0) return { ranges, zeros };
  throw new InputError(`there is nothing to vary. Add a "sweep", or give ${flag('sweep')} name=from:to.`, place);
}
