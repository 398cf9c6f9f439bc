import type { Expr } from '../../kernels/expression/graph.ts';
import type { OdeEvent } from '../../kernels/integrators/events.ts';
import type { Layout } from './dimensions/layout.ts';

/** A system of ODEs. Its expressions use parameters and states as variables, by name, and `t`. */
export interface Model {
  /** Each in terms of other parameters, and after those it uses. `bind` puts numbers in. */
  parameters: ReadonlyMap<string, Expr>;
  states: readonly string[];
  /** Each state's initial value, in terms of parameters and other states' initial values, and after those it uses. */
  initial: ReadonlyMap<string, Expr>;
  /** The `define` and `inputs` sections. These are already written out wherever they are used. */
  definitions: ReadonlyMap<string, Expr>;
  /** The names among `definitions` that are inputs. */
  inputs: readonly string[];
  /** In the order of the file. They may set parameters as well as states. */
  events: readonly OdeEvent[];
  /** The time after which rates, inputs and events repeat, in terms of the parameters. */
  period?: Expr;
  /** The day number of `t` = 0, where the start is a date. */
  origin?: number;
  /** d(state)/dt, in the order of `states`. */
  rates: readonly Expr[];
  /** Not empty in an epidemic model. */
  infected: readonly string[];
  newInfections?: ReadonlyMap<string, Expr>;
  /** In terms of parameters, and of states, which here stand for their initial values. */
  diseaseFree?: ReadonlyMap<string, Expr>;
  /** The period of each state that is an angle. */
  periodic: ReadonlyMap<string, number>;
  /** Only for reading further expressions such as `sum(j, I[j])`. All the fields above are already written out. */
  layout?: Layout;
}
