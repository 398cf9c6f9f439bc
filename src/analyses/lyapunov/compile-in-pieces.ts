import { asCondition, type Expr, isCondition, variable } from '../../../kernels/expression/graph.ts';
import { inDependencyOrder, rebuild } from '../../../kernels/expression/traverse.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import type { StateFunction } from '../../dynamics/field.ts';

/** JavaScript engines do not optimise a function much longer than this, and it then runs many times slower. */
const PIECE = 800;

/** Compiles expressions in `states` as a chain of short functions that hand values on through one array. */
export function compileInPieces(exprs: readonly Expr[], states: readonly string[]): StateFunction {
  const operations = inDependencyOrder(exprs).filter(({ args }) => args.length > 0);
  const pieceOf = new Map(operations.map((node, place) => [node, Math.floor(place / PIECE)]));
  const handedOn = new Set(exprs);
  for (const node of operations)
    for (const arg of node.args) if (pieceOf.get(arg) !== pieceOf.get(node)) handedOn.add(arg);

  const slots = [...states];
  const values = new Float64Array(states.length + handedOn.size);
  const standIns = new Map<Expr, Expr>();
  const steps: (() => void)[] = [];
  for (let start = 0; start < operations.length; start += PIECE) {
    const piece = operations.slice(start, start + PIECE);
    for (const node of piece)
      standIns.set(
        node,
        rebuild(
          node,
          node.args.map((arg) => standIns.get(arg) ?? arg),
        ),
      );
    const outputs = piece.filter((node) => handedOn.has(node));
    const compiled = compileFunction(
      outputs.map((node) => standIns.get(node) as Expr),
      slots,
    );
    const results = values.subarray(slots.length);
    steps.push(() => compiled(values, results));
    for (const node of outputs) {
      const slot = variable(`#${slots.length}`);
      standIns.set(node, isCondition(node) ? asCondition(slot) : slot);
      slots.push(slot.name);
    }
  }
  const gather = compileFunction(
    exprs.map((expr) => standIns.get(expr) ?? expr),
    slots,
  );
  return (x, out) => {
    for (let i = 0; i < states.length; i++) values[i] = x[i];
    for (const step of steps) step();
    gather(values, out);
  };
}
