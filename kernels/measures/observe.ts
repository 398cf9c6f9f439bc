import { div, type Expr, neg, sub, variable } from '../expression/graph.ts';
import { type InitialValueProblem, type Integrator, valuesAt, withState } from '../integrators/integrator.ts';
import { rootsIn, withClampedRoots } from '../integrators/near-zero.ts';
import type { Span } from '../integrators/span.ts';
import { assign, type Precision } from '../program.ts';
import { firstTime } from './first-time.ts';
import type { Observer } from './observer.ts';
import { peak } from './peak.ts';

export const REDUCTIONS = ['initial', 'final', 'max', 'min', 'mean', 'integral', 'time_of_max', 'time_when'] as const;

/** One number taken from a whole trajectory, such as `max(I)`. */
export interface Reduction {
  /** The variable that stands for it in a measure. */
  name: string;
  kind: (typeof REDUCTIONS)[number];
  /** Over parameters, states and `t`. A condition for `time_when`. */
  argument: Expr;
}

function integrandsOf(reductions: readonly Reduction[]): Expr[] {
  return [
    ...new Set(reductions.filter(({ kind }) => kind === 'integral' || kind === 'mean').map(({ argument }) => argument)),
  ];
}

const isWithinSteps = ({ kind }: Reduction): boolean => ['max', 'min', 'time_of_max', 'time_when'].includes(kind);

/** The system that `observe` needs. Integrals become extra states, so that they are as accurate as the rest. */
export function observing(system: InitialValueProblem, reductions: readonly Reduction[]): InitialValueProblem {
  return {
    ...integrandsOf(reductions).reduce((some, integrand, i) => withState(some, `integral ${i}`, 0, integrand), system),
    observed: reductions.filter(isWithinSteps).map(({ argument }) => argument),
  };
}

/** An observer for each reduction over `span`. The integrator must be of a system `observing` them. */
export function observe(
  integrator: Integrator,
  reductions: readonly Reduction[],
  span: Span,
  precision: Precision,
): Observer[] {
  const { system, now } = integrator;
  const integrands = integrandsOf(reductions);
  const peaks = new Map<Expr, ReturnType<typeof peak>>();

  /** `max(x)` and `time_of_max(x)` share their work: whichever comes first does it. */
  function sharedPeak(quantity: Expr, pick: (found: ReturnType<typeof peak>) => Expr): Observer {
    const known = peaks.get(quantity);
    if (known) return { value: pick(known) };
    const found = peak(integrator, quantity, `peak ${peaks.size}`, precision);
    peaks.set(quantity, found);
    return { ...found, value: pick(found) };
  }

  const roots = rootsIn(system);
  const locked = [...(system.observed ?? [])];
  return reductions.map((reduction): Observer => {
    const { kind, argument: written, name } = reduction;
    const [argument] = withClampedRoots([isWithinSteps(reduction) ? (locked.shift() as Expr) : written], roots);
    switch (kind) {
      case 'initial': {
        const first = variable(`${name} value`);
        return { begin: [assign([first, valuesAt(system, [argument], now)[0]])], value: first };
      }
      case 'final':
        return { value: valuesAt(system, [argument], now)[0] };
      case 'max':
        return sharedPeak(argument, ({ value }) => value);
      case 'min':
        return sharedPeak(neg(argument), ({ value }) => neg(value));
      case 'time_of_max':
        return sharedPeak(argument, ({ time }) => time);
      case 'time_when':
        return firstTime(integrator, argument, name, precision);
      default: {
        const position = system.states.length - integrands.length + integrands.indexOf(written);
        const total = now.states[position];
        return {
          begin: integrator.clear([position]),
          value: kind === 'mean' ? div(total, sub(span.to, span.from)) : total,
        };
      }
    }
  });
}
