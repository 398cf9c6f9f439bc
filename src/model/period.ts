import type { Expr } from '../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../kernels/expression/magnitude.ts';
import { evaluate, variablesOf } from '../../kernels/expression/traverse.ts';
import { JUST_AFTER, locateSwitches } from '../../kernels/integrators/switches.ts';
import type { CompiledFunction } from '../../kernels/targets/javascript.ts';
import { compileFunction } from '../../kernels/targets/javascript.ts';
import { gridValues, valueAlong } from './axis-values.ts';
import { bind, freeName } from './bind.ts';
import type { Place } from './errors.ts';
import { InputError } from './errors.ts';
import type { Model } from './model.ts';
import type { Study } from './study.ts';

/** Whether the model has a period, and something in it that changes with the time. */
export const isSeasonal = ({ period, rates, events, infected }: Model): boolean =>
  period !== undefined && infected.length > 0 && (variablesOf(rates).has('t') || events.some(({ when }) => !when));

/** Rates agree to this share of their terms, which allows for a pi that is typed to five digits. */
const SAME_RATE = 1e-4;
const [PERIODS_TRIED, EVEN_TIMES, MOST_BREAKPOINTS, MOST_VALUES] = [4, 61, 2000, 16];

/** Throws unless the rates and the events at given times repeat, at the usual values and at some of those swept. */
export function checkPeriod(
  { model, axes, cases, time }: Pick<Study, 'model' | 'axes' | 'cases' | 'time'>,
  place: Place,
): void {
  const varied = [...axes, ...(cases?.axes ?? [])];
  const bound = bind(
    model,
    varied.map(({ name }) => name),
  );
  const lists = [
    ...axes.map(
      (axis) => (k: number) =>
        axis.count
          ? gridValues(axis)(Math.floor((k * axis.count) / MOST_VALUES))
          : valueAlong(axis, (k + 0.37) / MOST_VALUES),
    ),
    ...(cases?.axes ?? []).map(
      ({ values }) =>
        (k: number) =>
          values[Math.floor((k * values.length) / MOST_VALUES)],
    ),
  ];
  const rates = bound.apply(model.rates);
  const { times } = locateSwitches(rates, { states: model.states, rates, initial: [] });
  const variables = [...model.states, ...varied.map(({ name }) => freeName(model, name)), 't', JUST_AFTER.name];
  const [writeRates, writeTimes] = [[...rates, ...magnitudesOf(rates)], times].map((exprs) =>
    compileFunction(exprs, variables),
  );
  const start = time?.start ?? 0;

  for (let k = 0; k < (varied.length > 0 ? MOST_VALUES : 1); k++) {
    const point = [...model.states.map((_, i) => 0.3 + 1 / (i + 2.7)), ...lists.map((valueAt) => valueAt(k))];
    const at = (write: CompiledFunction, t: number): number[] => {
      const values: number[] = [];
      write([...point, t, t], values);
      return values;
    };
    const numberOf = (expr: Expr): number =>
      evaluate(bound.apply([expr]), new Map(point.map((value, i) => [variables[i], value])))[0];
    const period = numberOf(model.period as Expr);
    const refuse = (reason: string): never => {
      throw new InputError(`time.period is ${period}, but ${reason}`, place);
    };
    if (!(period > 0 && period < Infinity)) refuse('it must be above zero.');
    for (const { name, times: schedule } of model.events) {
      for (const { every, until } of schedule) {
        if (!every || until) refuse(`the event "${name}" does not repeat for ever. Give it "every", and no "until".`);
        const turns = period / numberOf(every as Expr);
        if (!(Math.abs(turns - Math.round(turns)) <= 1e-9 * turns))
          refuse(`the event "${name}" repeats every ${period / turns}.`);
      }
    }

    // The middle of each stretch between breakpoints too, or a short pulse could hide.
    const tried = Array.from(
      { length: EVEN_TIMES },
      (_, j) => start + (period * PERIODS_TRIED * (j + 0.5)) / EVEN_TIMES,
    );
    const end = Math.max(time?.end ?? start, start + PERIODS_TRIED * period);
    for (let from = start, count = 0; from < end && count < MOST_BREAKPOINTS / (k + 1); count++) {
      const after = from + 1e-12 * (period + Math.abs(from));
      const to = Math.min(end, ...at(writeTimes, after).filter((next) => next > after));
      if (to - from > 1e-9 * period) tried.push((from + to) / 2);
      from = to;
    }
    for (const t of tried) {
      const [now, later] = [t, t + period].map((when) => at(writeRates, when));
      const odd = model.states.findIndex((_, i) => Math.abs(now[i] - later[i]) > SAME_RATE * now[rates.length + i]);
      if (odd >= 0)
        refuse(
          `the rate of ${model.states[odd]} differs between t = ${Number(t.toPrecision(6))} and one period later.`,
        );
    }
  }
}
