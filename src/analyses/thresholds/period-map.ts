import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Expr } from '../../../kernels/expression/graph.ts';
import { abs, add, div, floor, mul, sub, TIME, variable, ZERO } from '../../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import type { OdeEvent } from '../../../kernels/integrators/events.ts';
import type { SweepProblem } from '../../../kernels/programs/sweep.ts';
import { compileSystem } from '../../dynamics/system.ts';
import { atNoInfection, compileNextGeneration, symbolicMatrices } from '../../epidemic/reproduction/next-generation.ts';
import { bind } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';
import { systemOf } from '../../run/problem.ts';

/** The model over one period, without infection and with a small outbreak beside it. */
export interface PeriodMap {
  /**
   * Its inputs are the free names, the uninfected states, the outbreak's direction and a factor on new infections. Its
   * final states are the first two of those, the logarithm of the outbreak's growth, and a sum that is zero if the
   * linearisation holds.
   */
  problem: SweepProblem;
  /** A first guess at the uninfected states, from the free values. The first `populations` of them are no parameters. */
  start: Expr[];
  populations: number;
  infected: number;
}

/** Where the period is cut, as a share of it. No event is likely to fall there, and so be counted at both ends. */
const CUT = 0.381966011250105;

/** Time is counted in periods, so that the period itself can be swept. */
export function periodMapOf(study: Study, free: readonly string[]): PeriodMap {
  const { model } = study;
  const { inputs, system, along } = systemOf(study, free);
  const plain = compileSystem(model, free);
  const { transmission, diseaseFree, formulas } = compileNextGeneration(plain);
  const [period] = bind(model, free).apply([model.period as Expr]);
  const inPeriods = (exprs: readonly Expr[]): Expr[] =>
    substitute(exprs, new Map([['t', add(study.time?.start ?? 0, mul(period, TIME))]]));
  const rateOf = (name: string): Expr => system.rates[system.states.indexOf(name)];
  const events = system.events ?? [];

  // A state that feeds nothing back, such as a count of doses, need not repeat.
  const needed = new Set(model.infected);
  for (const name of needed) {
    const uses = variablesOf([rateOf(name), ...events.flatMap(({ set }) => set.get(name) ?? [])]);
    for (const used of system.states.filter((state) => uses.has(state))) needed.add(used);
  }
  const others = system.states.filter((name) => needed.has(name) && !model.infected.includes(name));
  const leftOut = new Map(system.states.flatMap((name, i) => (needed.has(name) ? [] : [[name, system.initial[i]]])));
  const uninfected = (exprs: readonly Expr[]): Expr[] =>
    inPeriods(substitute(atNoInfection([...exprs], model.infected), leftOut));

  const [factor, v] = [variable('infection factor'), model.infected.map(variable)];
  const timesOutbreak = (flat: readonly Expr[], i: number): Expr =>
    add(...v.map((part, j) => mul(flat[i * v.length + j], part)));
  const matrices = symbolicMatrices(plain, transmission);
  const [F, V] = [matrices.F, matrices.V].map((matrix) => uninfected(along(matrix)));
  const velocity = v.map((_, i) => sub(mul(factor, timesOutbreak(F, i)), timesOutbreak(V, i)));
  // The outbreak is held to unit length, since it may grow or fade beyond any number within a period.
  const growth = div(
    add(...v.map((part, i) => mul(part, velocity[i]))),
    add(1e-300, ...v.map((part) => mul(part, part))),
  );
  const faults = uninfected([...model.infected.map(rateOf), ...formulas.obstacles]);
  const [logGrowth, fault] = ['log growth', 'fault'].map((name) => variable(`period ${name}`));

  function linearised({ name, times, set }: OdeEvent): OdeEvent {
    const kept = [...set].filter(([state]) => needed.has(state));
    const seeded = uninfected(kept.flatMap(([state, value]) => (model.infected.includes(state) ? value : [])));
    const jump = (state: string, value: Expr): Expr =>
      model.infected.includes(state)
        ? timesOutbreak(uninfected(jacobian([value], model.infected)[0]), 0)
        : uninfected([value])[0];
    return {
      name,
      times: times.map(({ at, every = period }) => {
        const [first, apart] = [div(sub(at, study.time?.start ?? 0), period), div(every, period)];
        return { at: sub(first, mul(apart, floor(div(first, apart)))), every: apart };
      }),
      set: new Map([
        ...kept.map(([state, value]): [string, Expr] => [state, jump(state, value)]),
        [fault.name, add(fault, ...seeded.map(abs))],
      ]),
    };
  }

  const given = [...others, ...model.infected].map((name) => `given ${name}`);
  const rates = [
    ...uninfected(others.map(rateOf)),
    ...velocity.map((speed, i) => sub(speed, mul(growth, v[i]))),
    growth,
    add(...faults.map(abs)),
  ];
  return {
    problem: {
      inputs: [...inputs, ...given, factor.name],
      system: {
        states: [...others, ...model.infected, logGrowth.name, fault.name],
        rates: rates.map((rate) => mul(period, rate)),
        initial: [...given.map(variable), ZERO, ZERO],
        infected: v.map((_, i) => others.length + i),
        events: events.map(linearised),
      },
      time: { start: CUT, discard: CUT, end: CUT + 1 },
      reductions: [],
      measures: [],
    },
    start: others.map(
      (name) => diseaseFree.start[plain.states.indexOf(name)] ?? system.initial[system.states.indexOf(name)],
    ),
    populations: others.filter((name) => model.initial.has(name)).length,
    infected: transmission.newInfections.size > 0 ? v.length : 0,
  };
}
