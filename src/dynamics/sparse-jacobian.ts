import { gradients } from '../../kernels/expression/derivative.ts';
import type { Expr } from '../../kernels/expression/graph.ts';
import { variable } from '../../kernels/expression/graph.ts';
import { countUses, dependents, rebuild, replace, substitute, variablesOf } from '../../kernels/expression/traverse.ts';
import type { StateFunction } from './field.ts';

/** A part counts as shared from this many users on, if it uses as many states. */
const SHARED = 16;

/**
 * The Jacobian of `exprs`, flat, computed from its entries that are not zero. A part that many rates share, such as
 * the mean prevalence over all regions, is differentiated once and brought in by the chain rule, so that the code
 * grows with the model and not with its square.
 */
export function compileJacobian(
  exprs: readonly Expr[],
  states: readonly string[],
  compile: (exprs: Expr[]) => StateFunction,
): StateFunction {
  const n = states.length;
  const isState = new Set(states);
  const moving = dependents(exprs, (name) => isState.has(name));
  const shared = sharedParts(exprs, moving, isState);
  const stands = shared.map((_, k) => variable(`shared part ${k}`));
  const standIns = new Map(shared.map((part, k) => [part, stands[k]]));
  const rows = [...shared.map((part) => rebuild(part, replace(part.args, standIns))), ...replace(exprs, standIns)];
  const entries = gradients(rows, [...states, ...stands.map(({ name }) => name)]).flatMap((gradient, row) =>
    [...gradient].map(([column, slope]) => ({ row, column, slope })),
  );
  const write = compile(
    substitute(
      entries.map(({ slope }) => slope),
      new Map(stands.map(({ name }, k) => [name, shared[k]])),
    ),
  );
  const [values, parts] = [new Float64Array(entries.length), new Float64Array(shared.length * n)];
  const [rowAt, columnAt] = [
    Int32Array.from(entries, ({ row }) => row),
    Int32Array.from(entries, ({ column }) => column),
  ];
  return (x, out) => {
    write(x, values);
    parts.fill(0);
    out.fill(0, 0, exprs.length * n);
    for (let k = 0; k < values.length; k++) {
      const into = rowAt[k] < shared.length ? parts : out;
      const start = n * (rowAt[k] < shared.length ? rowAt[k] : rowAt[k] - shared.length);
      if (columnAt[k] < n) into[start + columnAt[k]] += values[k];
      else
        for (let j = 0, from = n * (columnAt[k] - n); j < n; j++)
          if (parts[from + j] !== 0) into[start + j] += values[k] * parts[from + j];
    }
  };
}

/** Each after those that it uses. */
function sharedParts(exprs: readonly Expr[], moving: ReadonlySet<Expr>, isState: ReadonlySet<string>): Expr[] {
  const uses = countUses(exprs);
  const isWide = (node: Expr): boolean => [...variablesOf([node])].filter((name) => isState.has(name)).length >= SHARED;
  return [...moving].filter((node) => (uses.get(node) ?? 0) >= SHARED && isWide(node));
}
