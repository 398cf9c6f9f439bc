import { evaluate, inDependencyOrder, isSmooth } from '../../../kernels/expression/traverse.ts';
import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { scaleOf } from '../field.ts';
import type { System } from '../system.ts';
import type { Family } from './family.ts';
import type { EquilibriumSolver } from './solver.ts';

/** True if the rates vanish at `x` only in floating point. `radius` is how far rounding could have moved each state. */
export function isMirage(
  system: System,
  solver: EquilibriumSolver,
  x: Float64Array,
  radius: Float64Array,
  family?: Family,
): boolean {
  return (
    isDrowned(system, x, radius) ||
    (family !== undefined && isAsymptote(system, solver, x, family)) ||
    (isFlat(system, x) && hasUnderflowed(system, x))
  );
}

/** Far beyond every number in the model, terms that cancel can hide the rest. A true equilibrium is still well placed. */
function isDrowned(system: System, x: Float64Array, radius: Float64Array): boolean {
  const [size, blur] = [Math.max(...x.map(Math.abs)), Math.max(...radius)];
  if (size < 1e6 * Math.max(1, scaleOf(system)) || (blur > 0 && blur < 1e-9 * size)) return false;
  const constants = inDependencyOrder(system.definition.rates).filter(({ op }) => op === 'constant');
  return [...system.freeValues, ...evaluate(constants, new Map())].every((value) => size > 1e6 * Math.abs(value));
}

/** Smooth rates that vanish on a piece of a line vanish on all of it, as tanh(x) - 1 does not. */
function isAsymptote(
  { states, definition }: System,
  solver: EquilibriumSolver,
  x: Float64Array,
  { flat, varying }: Family,
): boolean {
  if (!flat || varying.length !== 1 || !isSmooth(definition.rates, (name) => states.includes(name))) return false;
  const nearer = (share: number): Float64Array =>
    x.map((value, i) => (states[i] === varying[0] ? share * value : value));
  return ![1e-3, 1e-7, 1e-11].every((share) => solver.isEquilibrium(nearer(share), 1e-11));
}

/** True if some equation has no slope at all. */
function isFlat({ size, residualJacobian }: System, x: Float64Array): boolean {
  const slopes = new Float64Array(size * size);
  residualJacobian(x, slopes);
  return toRows(slopes).some((row) => row.every((slope) => Math.abs(slope) < 1e-280));
}

/** Far out, x exp(-x) is zero in floating point without having a root. */
function hasUnderflowed({ definition, compile }: System, x: Float64Array): boolean {
  const exponentials = inDependencyOrder(definition.rates).filter(({ op }) => op === 'exp');
  const values = new Float64Array(exponentials.length);
  compile(exponentials)(x, values);
  return values.some((value) => value < 1e-290);
}

/** Far out, x/(1 + x) - 1 drowns in rounding without having a root. */
export function isVanishing(system: System, x: Float64Array): boolean {
  return x.some((value) => Math.abs(value) > 1e13 * Math.max(1, scaleOf(system)));
}
