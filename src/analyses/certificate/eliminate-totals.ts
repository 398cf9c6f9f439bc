import { add, mul, sub, variable } from '../../../kernels/expression/graph.ts';
import { findConservedTotals } from '../../dynamics/conserved-totals.ts';
import { scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import { baseValues } from '../../model/bind.ts';
import { formatExpression } from '../../model/expression/format.ts';
import { type Study, studyFrom } from '../../model/study.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';

export interface ReducedStudy {
  study: Study;
  /** Each state that was taken out, as an expression in the others. */
  eliminated: Record<string, string>;
}

/**
 * The study among the starts that share the initial state's conserved totals: for each total, one state moves to
 * `define`. Starts with another total end elsewhere, so no region of the full space could be proven.
 */
export function eliminateTotals(study: Study, system: System): ReducedStudy {
  const { document, model, axes } = study;
  const { states, infected, definition, initial } = system;
  const unchanged = { study, eliminated: {} };
  if (system.conserved.length === 0) return unchanged;
  // The last state that is neither infected nor swept goes, which is R in most models.
  const worth = (i: number): number =>
    (infected.includes(i) ? 2 : 0) + (axes.some(({ name }) => name === states[i]) ? 1 : 0);
  const order = [...states.keys()].sort((a, b) => worth(b) - worth(a));
  const totals = findConservedTotals(definition.rates, states, new Map([['t', 1]]), order, scaleOf(system));
  const formulas = new Map(
    totals.map(({ pivot, weights }) => {
      const total = Number(dot(weights, initial).toPrecision(15));
      const others = weights.map((weight, i) => mul(i === pivot ? 0 : weight, variable(states[i])));
      return [states[pivot], formatExpression(others.reduce((rest, one) => sub(rest, one), add(total)))];
    }),
  );
  const isPlain = (name: string): boolean =>
    Object.hasOwn(document.equations ?? {}, name) && !model.infected.includes(name);
  if (formulas.size === states.length || ![...formulas.keys()].every(isPlain)) return unchanged;

  const without = <T>(section: Record<string, T> = {}): Record<string, T> =>
    Object.fromEntries(Object.entries(section).filter(([name]) => !formulas.has(name)));
  const base = baseValues(model);
  const starts = Object.entries(without(document.states)).map(([name, value]) => [name, base.get(name) ?? value]);
  const { disease_free: _diseaseFree, measures: _measures, cases: _cases, sweep, sample, ...rest } = document;
  const ranges = without(sweep);
  const eliminated = Object.fromEntries(formulas);
  const reduced = studyFrom({
    ...rest,
    states: Object.fromEntries(starts),
    define: { ...document.define, ...eliminated },
    equations: without(document.equations),
    ...(Object.keys(ranges).length > 0 && !study.cases && { sweep: ranges, sample }),
  });
  return { study: { ...reduced, name: study.name, place: study.place }, eliminated };
}
