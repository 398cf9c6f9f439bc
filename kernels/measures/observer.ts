import type { Expr } from '../expression/graph.ts';
import type { Statement } from '../program.ts';

/** Takes one number from a trajectory as it is computed. */
export interface Observer {
  /** Runs at the first time that counts. */
  begin?: Statement[];
  afterStep?: Statement[];
  /** Runs at the end, before `value` is read. */
  end?: Statement[];
  value: Expr;
}
