import type { Settings } from '../compile/cost.ts';
import {
  add,
  and,
  div,
  type Expr,
  eq,
  FALSE,
  gt,
  le,
  lt,
  mul,
  neg,
  or,
  select,
  sub,
  variable,
} from '../expression/graph.ts';
import { createIntegrator } from '../integrators/integrate.ts';
import {
  type InitialValueProblem,
  type Integrator,
  registersFor,
  slopeAt,
  valuesAt,
} from '../integrators/integrator.ts';
import { namedSpan, spanSettingNames, spanSettings } from '../integrators/span.ts';
import type { MethodName, Stepping, TimeInterval } from '../integrators/stepping.ts';
import { methodSettingNames, methodSettings, stepsOver } from '../integrators/stepping.ts';
import { turningPoint } from '../integrators/turning-point.ts';
import {
  assign,
  assignedWhere,
  loop,
  type Precision,
  type Program,
  type Statement,
  store,
  whenAny,
} from '../program.ts';

export interface OrbitProblem {
  inputs: string[];
  system: InitialValueProblem;
  time: TimeInterval;
  /** The state whose extrema are recorded. Without it, the state at the end of each window is. */
  watched?: string;
}

/** Nothing is recorded from `start` to `from`. Then come `windows` equal stretches of time, each of `length`. */
export interface Schedule {
  start: number;
  from: number;
  windows: number;
  length: number;
  /** The longest step of a fixed-step method. */
  step: number;
}

const [WINDOWS, LENGTH] = ['window count', 'window length'].map(variable);

/** How many outputs come before the first window's, and how many each window has. */
export function orbitLayout({ system, watched }: OrbitProblem): { head: number; width: number } {
  const n = system.states.length;
  return { head: n + 1, width: watched === undefined ? n : 2 * (n + 1) };
}

/**
 * Outputs: the final states and the number of maxima passed; each window's record; then the status. Rows in one
 * vector must store at the same moments, and their extrema fall at different ones. So a window keeps its last maximum
 * and its last minimum, each as the share of the window gone by (-1 if there was none) and the states.
 */
export function orbitProgram(problem: OrbitProblem, method: MethodName, precision: Precision): Program {
  const { inputs, system, watched } = problem;
  const integrator = createIntegrator(method, system, precision);
  const [discarded, first] = [namedSpan('discarded'), namedSpan('first')];
  const [window, maxima] = [variable('window index'), variable('maxima passed')];
  const [from, to] = [window, add(window, 1)].map((index) => add(first.from, mul(index, LENGTH)));
  const turns =
    watched === undefined
      ? []
      : [
          extremum(integrator, variable(watched), 'maximum', from),
          extremum(integrator, neg(variable(watched)), 'minimum', from),
        ];
  const afterStep =
    turns.length === 0
      ? []
      : [
          whenAny(or(...turns.map(({ isPassed }) => isPassed)), [
            ...turns.map(({ keep }) => keep),
            assign([maxima, add(maxima, select(turns[0].isPassed, 1, 0))]),
          ]),
        ];
  const registers = turns.flatMap(({ record }) => record);
  const recorded = watched === undefined ? integrator.now.states : registers;
  const { head, width } = orbitLayout(problem);
  return {
    precision,
    inputs,
    settings: [
      WINDOWS.name,
      LENGTH.name,
      ...['discarded', 'first'].flatMap(spanSettingNames),
      ...methodSettingNames(method),
    ],
    body: [
      ...integrator.start(discarded.from),
      ...integrator.advance(discarded),
      assign([maxima, 0]),
      loop(window, WINDOWS, [
        ...registers.map((register) => assign([register, -1])),
        ...integrator.advance({ ...first, from, to }, { afterStep }),
        ...recorded.map((value, i) => store(add(mul(window, width), head + i), value)),
      ]),
      ...[...integrator.now.states, maxima].map((value, i) => store(i, value)),
      store(add(mul(WINDOWS, width), head), integrator.report()),
    ],
  };
}

/** Keeps the time and the states at each local maximum of `quantity`, found between steps. */
function extremum(
  integrator: Integrator,
  quantity: Expr,
  role: string,
  from: Expr,
): { isPassed: Expr; record: Expr[]; keep: Statement } {
  const { system, before, now } = integrator;
  const turn = turningPoint(integrator, quantity);
  const step = sub(now.time, before.time);
  // An event may end a rise by a drop, or start a fall by a leap.
  const [first, second] = [before, now].map((point) => valuesAt(system, [quantity], point)[0]);
  const [wasRising, isFalling] = [gt(slopeAt(system, quantity, before), 0), le(slopeAt(system, quantity, now), 0)];
  const [drops, leaps] = [lt(second, first), gt(second, first)].map((moves) =>
    system.events?.length ? and(eq(step, 0), moves) : FALSE,
  );
  const isPassed = or(turn.isPassed, and(drops, wasRising), and(leaps, isFalling));
  const share = select(drops, 0, turn.share);
  const { states } = integrator.between(before, now, share);
  const values = [div(add(sub(before.time, from), mul(share, step)), LENGTH), ...states];
  const record = [variable(`${role} time`), ...registersFor(system, role)];
  return { isPassed, record, keep: assign(...assignedWhere(isPassed, record, values)) };
}

export function orbitSettings({ system, time }: OrbitProblem, schedule: Schedule, stepping: Stepping): Settings {
  const { start, from, windows, length, step } = schedule;
  const steps = (span: number): number => stepsOver(span, { ...stepping, step });
  return new Map([
    [WINDOWS.name, windows],
    [LENGTH.name, length],
    ...spanSettings('discarded', start, from, steps(from - start)),
    ...spanSettings('first', from, from + length, steps(length)),
    ['first step', length / steps(length)],
    ...methodSettings(system, time, stepping),
  ]);
}
