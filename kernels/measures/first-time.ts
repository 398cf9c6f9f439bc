import { add, and, type Expr, eq, mul, ne, select, sub, variable } from '../expression/graph.ts';
import { substitute } from '../expression/traverse.ts';
import { type Integrator, registersFor, type SolutionPoint, valuesAt } from '../integrators/integrator.ts';
import { FLOAT } from '../math/float.ts';
import { assign, each, loop, type Precision, whenAny } from '../program.ts';
import type { Observer } from './observer.ts';

const registersOf = ({ time, states, slopes }: SolutionPoint): Expr[] => [time, ...states, ...slopes];

/** When `condition` first holds, or NaN. The step in which it does is kept, and searched once at the end. */
export function firstTime(integrator: Integrator, condition: Expr, name: string, precision: Precision): Observer {
  const { system, before, now } = integrator;
  const holdsAt = (point: Pick<SolutionPoint, 'time' | 'states'>): Expr => valuesAt(system, [condition], point)[0];
  const [start, end] = ['start', 'end'].map(
    (side): SolutionPoint => ({
      time: variable(`${name} ${side} time`),
      states: registersFor(system, `${name} ${side}`),
      slopes: registersFor(system, `${name} ${side} slope`),
    }),
  );
  const [found, low, high, halving] = ['found', 'low', 'high', 'halving'].map((role) => variable(`${name} ${role}`));
  const held = integrator.held.map((register) => variable(`${name} ${register.name}`));
  const kept = [...registersOf(start), ...registersOf(end), ...held];
  const isNew = and(holdsAt(now), eq(found, 0));
  const keep = [...registersOf(before), ...registersOf(now), ...integrator.held].map((value, i) =>
    select(isNew, value, kept[i]),
  );

  const step = sub(end.time, start.time);
  const middle = mul(0.5, add(low, high));
  const asThen = new Map(integrator.held.map(({ name }, i) => [name, held[i]]));
  const [holdsInMiddle] = substitute([holdsAt(integrator.between(start, end, middle))], asThen);
  const bisect = assign([low, select(holdsInMiddle, low, middle)], [high, select(holdsInMiddle, middle, high)]);
  return {
    begin: [
      assign(
        [found, select(holdsAt(now), 1, 0)],
        ...each(kept, [...registersOf(now), ...registersOf(now), ...integrator.held]),
      ),
    ],
    afterStep: [whenAny(isNew, [assign(...each(kept, keep), [found, select(isNew, 1, found)])])],
    end: [assign([low, 0], [high, 1]), loop(halving, FLOAT[precision].mantissaBits, [bisect])],
    value: select(ne(found, 0), add(start.time, mul(high, step)), select(holdsAt(now), now.time, Number.NaN)),
  };
}
