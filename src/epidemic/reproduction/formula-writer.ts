import type { Expr } from '../../../kernels/expression/graph.ts';
import { formatExpression } from '../../model/expression/format.ts';
import type { Model } from '../../model/model.ts';
import { createAlgebra, lengthOf, simplified } from '../../numerics/polynomials/symbolic/algebra.ts';

const LONGEST = 400;

/** Writes expressions over a model as tidy text that uses its definitions' names. Null for one too long to read. */
export function formulaWriter(model: Model, { simplify = false } = {}): (expr: Expr) => string | null {
  const algebra = createAlgebra([...model.parameters.keys(), ...model.states]);
  const names = new Map([...model.definitions].map(([name, value]) => [value, name]));
  return (expr) => {
    if (lengthOf(expr, names) > LONGEST || lengthOf(expr) > 1e5) return null;
    return formatExpression(simplify ? simplified(algebra, expr, names) : expr, { names });
  };
}
