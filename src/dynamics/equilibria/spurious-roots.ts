import { add, constant, type Expr, max, neg } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { evaluate, fold, inDependencyOrder, rebuild } from '../../../kernels/expression/traverse.ts';
import { nullSpace } from '../../numerics/linear-algebra/null-space.ts';
import { type VectorField, valuesAt } from '../field.ts';
import { AGREEMENT, NOISE } from '../tolerances.ts';
import { INTERIOR, linearise, RANK_TOLERANCE } from './family.ts';

/** Logarithms of the factors at which a whole curve is sampled. They span the 30 orders that the solver can reach. */
const WHOLE_CURVE = Array.from({ length: 33 }, (_, k) => 5 * (k - 16));
/** The absolute term of an error bound, for underflow (Demmel 1984). */
const UNDERFLOW = 1e-300;
/** These give 0 or infinity from other numbers only by underflow or overflow. */
const CAN_LEAVE_RANGE: ReadonlySet<string> = new Set(['mul', 'div', 'pow', 'exp', 'sinh', 'cosh']);
/** Stands for a value that overflows, and its reciprocal for one that underflows. */
const OUT_OF_RANGE = 1e80;

/**
 * True if the rates vanish at `x` only in floating point, as tanh(x) - 1 does far out.
 *
 * Near a root at infinity some equation turns redundant: it stays within its running error bound (Higham 2002, section
 * 3.3) along an arc of a curve x_j t^w_j. By the identity theorem, an analytic function that is truly zero on an arc is
 * zero on the whole curve. One that leaves its bound elsewhere on the curve was only small.
 */
export function isSpuriousRoot(field: VectorField, x: Float64Array): boolean {
  const { size: n, states, equations, definition, freeValues } = field;
  const { rows, sizes, tangents } = linearise(field, x);
  if (tangents.length === 0) return false;
  const columns = rows.map((_, j) => rows.map((row) => row[j]));
  const relations = nullSpace(columns, RANK_TOLERANCE);
  const isRedundant = (i: number): boolean => relations.some(({ weights }) => Math.abs(weights[i]) > RANK_TOLERANCE);
  const names = [...states, ...definition.free.keys()];
  const named = (y: Float64Array): Map<string, number> =>
    new Map([...y, ...freeValues].map((value, j) => [names[j], value]));

  return [...tangents, ...tangents.map((w) => w.map((part) => -part))].some((w) => {
    const at = (logT: number): Float64Array => x.map((value, j) => value * Math.exp((logT * w[j] * value) / sizes[j]));
    const arc = INTERIOR.map((logT) => valuesAt(field.residualAndMagnitude, at(logT), 2 * n));
    const vanishes = (i: number): boolean => arc.every((values) => Math.abs(values[i]) <= (NOISE * values[n + i] || 0));
    const suspects = equations.filter((_, i) => isRedundant(i) && vanishes(i));
    const pieces = analyticPieces(suspects, named(at(INTERIOR[0])));
    const exprs = [...pieces, ...magnitudesOf(pieces)];
    return WHOLE_CURVE.some((logT) => {
      const values = evaluate(exprs, named(at(logT)));
      return pieces.some((_, i) => Math.abs(values[i]) > AGREEMENT * values[pieces.length + i] + UNDERFLOW);
    });
  });
}

/** The analytic functions that `exprs` equal near `point`. Only what is zero by structure is zero in them. */
function analyticPieces(exprs: readonly Expr[], point: ReadonlyMap<string, number>): Expr[] {
  const nodes = inDependencyOrder(exprs);
  const values = new Map(evaluate(nodes, point).map((value, k) => [nodes[k], value]));
  return fold<Expr>(exprs, (node, args) => {
    const [value, first] = [values.get(node), values.get(node.args[0])] as number[];
    if (node.op === 'floor' || (node.op === 'variable' && value === 0)) return constant(value);
    if (node.op === 'select') return args[first ? 1 : 2];
    if (node.op === 'min' || node.op === 'max') return args[value === first ? 0 : 1];
    if (node.op === 'abs') return first < 0 ? neg(args[0]) : args[0];
    const whole = rebuild(node, args);
    const logs = node.args.map((arg) => Math.abs(Math.log(Math.abs(values.get(arg) as number))));
    if (CAN_LEAVE_RANGE.has(node.op) && logs.every(Number.isFinite)) {
      // It varies with the arguments, or two such terms would cancel.
      const huge = Math.sign(value || 1 / value) * OUT_OF_RANGE * logs.reduce((sum, one) => sum + one, 1);
      if (Math.abs(value) === Infinity) return constant(huge);
      if (Math.abs(value) < UNDERFLOW) return add(whole, 1 / huge);
    }
    return node.op === 'exp' && first > -Infinity ? max(whole, Math.sqrt(UNDERFLOW)) : whole;
  });
}
