import { jacobian } from '../../../kernels/expression/derivative.ts';
import { type Expr, sub, ZERO } from '../../../kernels/expression/graph.ts';
import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { substitute } from '../../../kernels/expression/traverse.ts';
import { fromAbove } from '../../dynamics/from-above.ts';
import type { System } from '../../dynamics/system.ts';
import { AGREEMENT } from '../../dynamics/tolerances.ts';
import { createSpectrum, findSpectrum, type Spectrum } from '../../numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { compileDiseaseFree, type DiseaseFree } from './disease-free.ts';
import { perronRoot } from './perron-root.ts';
import { type Transmission, transmissionOf } from './transmission.ts';

/** R0 as the spectral radius of F V^-1 (Diekmann et al. 1990). The arrays are those of the last call. */
export interface NextGeneration {
  readonly transmission: Transmission;
  readonly diseaseFree: DiseaseFree;
  /** Flat, over the infected states in the order of `model.infected`. */
  readonly F: Float64Array;
  readonly V: Float64Array;
  /** The same in terms of the states and the free variables, with what must be zero for the method to apply. */
  readonly formulas: { F: Expr[]; V: Expr[]; obstacles: Expr[] };
  /** Whether the last call got as far as a disease-free state, and so F and V. */
  hasDiseaseFree: boolean;
  /** Why the last R0 was NaN. */
  reason?: string;
  /** R0 at the system's current free values, or NaN. It allocates nothing. */
  reproductionNumber(): number;
}

export const TIME_DEPENDENT = 'the rates depend on time, so the model has no equilibria';
export const NO_PERIOD = `${TIME_DEPENDENT}. If they repeat, give their period, as in "time: {period: 365}"`;
export const JUMP =
  'the rates jump as soon as anyone is infected, so the model cannot be linearised at the disease-free state';
const ASK = 'Give the new-infection terms under "new_infections"';
export const NO_TERMS = `no term of the infected states' equations looks like a new infection. ${ASK}`;
/** With more states at infection than this, iterating is far cheaper than finding every eigenvalue. */
const MOST_DIRECT = 32;
const NO_SLOPE = 'the rates have no finite derivative at the disease-free state';
const SINGULAR = 'V is not invertible: some of the infected never stop being infected';

export const EXHAUSTED =
  'R0 is 0 because, even without infection, the susceptibles run out. Check their births, losses and initial value.';

/** True if the last call, which gave `R0`, found nobody left to infect at the disease-free state. */
export function isExhausted({ states }: System, { transmission, diseaseFree }: NextGeneration, R0: number): boolean {
  return R0 === 0 && [...transmission.sources.values()].some((name) => diseaseFree.state[states.indexOf(name)] === 0);
}

/** F and V as expressions over the parameters and the uninfected states. */
export function symbolicMatrices(
  { model }: Pick<System, 'model'>,
  { newInfections }: Transmission,
): { F: Expr[]; V: Expr[] } {
  const gains = model.infected.map((name) => newInfections.get(name) ?? ZERO);
  const rest = model.infected.map((name, i) => sub(gains[i], model.rates[model.states.indexOf(name)]));
  const [F, V] = [gains, rest].map((rates) => atNoInfection(jacobian(rates, model.infected).flat(), model.infected));
  return { F, V };
}

export const atNoInfection = (exprs: Expr[], infected: readonly string[]): Expr[] =>
  substitute(fromAbove(exprs, infected), new Map(infected.map((name) => [name, 0])));

export function compileNextGeneration(system: System): NextGeneration {
  const { model, infected, bound } = system;
  const transmission = transmissionOf(system);
  const diseaseFree = compileDiseaseFree(system, transmission);
  const k = infected.length;
  const rows = [...infected.keys()].filter((i) => transmission.newInfections.has(model.infected[i]));
  const m = rows.length;

  const obstacles = obstaclesOf(system);
  const symbolic = symbolicMatrices(system, transmission);
  // New-infection terms may name a state that the system leaves out, if its coefficient in the rates is zero.
  const leftOut = new Map(system.accumulating.map((name) => [name, bound.initial[model.states.indexOf(name)]]));
  const matrices = substitute(bound.apply([...symbolic.F, ...symbolic.V]), leftOut);
  const formulas = {
    F: matrices.slice(0, k * k),
    V: matrices.slice(k * k),
    obstacles: obstacles.map(({ value }) => value),
  };
  const write = system.compile([...matrices, ...formulas.obstacles]);
  const values = new Float64Array(2 * k * k + obstacles.length);
  const [F, V] = [values.subarray(0, k * k), values.subarray(k * k, 2 * k * k)];
  const [lu, column, generation] = [createLu(k), new Float64Array(k), new Float64Array(m * m)];
  const [spectrum, growth] = [createSpectrum(m), createSpectrum(k)];
  const whose = model.newInfections ? 'the terms under "new_infections"' : 'the inferred new-infection terms';
  const advice = model.newInfections ? 'Check those terms' : ASK;
  const growing = `the infected would not die out even without ${whose}. ${advice}`;
  const disagrees = `${whose} give a threshold that disagrees with the leading eigenvalue. ${advice}`;

  function fail(reason: string): number {
    result.reason = reason;
    return Number.NaN;
  }

  /** F non-negative and V a Z-matrix, as the threshold theorem of van den Driessche and Watmough (2002) needs. */
  function hasUsualSigns(): boolean {
    let isUsual = true;
    for (let i = 0, at = 0; i < k; i++) {
      for (let j = 0; j < k; j++, at++) {
        if (Math.abs(V[at]) <= ROUNDING * Math.abs(F[at])) V[at] = 0;
        if (F[at] < 0 || (i !== j && V[at] > 0)) isUsual = false;
      }
    }
    return isUsual;
  }

  /** The largest real part of `share` F - V. */
  function growthRate(share: number): number {
    for (let at = 0; at < k * k; at++) lu.matrix[at] = share * F[at] - V[at];
    return findSpectrum(growth, lu.matrix) ? Math.max(...growth.re) : Number.NaN;
  }

  function reproductionNumber(): number {
    result.reason = system.autonomous ? diseaseFree.find() : NO_PERIOD;
    result.hasDiseaseFree = result.reason === undefined;
    if (!result.hasDiseaseFree) return Number.NaN;
    write(diseaseFree.state, values);
    for (let at = 0; at < 2 * k * k; at++) if (!Number.isFinite(values[at])) return fail(NO_SLOPE);
    for (let i = 0; i < obstacles.length; i++) if (values[2 * k * k + i] !== 0) return fail(obstacles[i].reason);
    if (m === 0) return fail(NO_TERMS);
    const isUsual = hasUsualSigns();
    lu.matrix.set(V);
    if (!factor(lu)) return fail(SINGULAR);
    // This gives the time spent in each infected state, which must be positive and finite.
    for (let i = 0; i < k; i++) column[i] = 1;
    solve(lu, column);
    for (let i = 0; i < k; i++) if (ROUNDING * Math.abs(column[i] * V[i * k + i]) > 1) return fail(SINGULAR);
    for (let i = 0; isUsual && i < k; i++) if (!(column[i] > 0)) return fail(growing);

    const byIteration = isUsual && m > MOST_DIRECT ? perronRoot(F, V, lu) : Number.NaN;
    if (!Number.isNaN(byIteration)) return byIteration;

    // Rows of F without new infections add only zero eigenvalues.
    for (let b = 0; b < m; b++) {
      for (let i = 0; i < k; i++) column[i] = i === rows[b] ? 1 : 0;
      solve(lu, column);
      for (let a = 0; a < m; a++) {
        let sum = 0;
        for (let j = 0; j < k; j++) sum += F[rows[a] * k + j] * column[j];
        generation[a * m + b] = sum;
      }
    }
    if (!findSpectrum(spectrum, generation)) return fail(NO_SLOPE);
    const radius = spectralRadius(spectrum);
    if (isUsual) return radius;
    if (!(growthRate(0) < 0)) return fail(growing);
    // The radius is a threshold only if dividing F by it just stops growth.
    const isThreshold = radius === 0 || Math.abs(growthRate(1 / radius)) <= AGREEMENT * Math.max(...growth.norms, ...V);
    return isThreshold ? radius : fail(disagrees);
  }

  const result: NextGeneration = {
    transmission,
    diseaseFree,
    F,
    V,
    formulas,
    hasDiseaseFree: false,
    reproductionNumber,
  };
  return result;
}

/** Values that must be zero at the disease-free state for the method to apply. */
function obstaclesOf({ model, states, infected, definition }: System): { value: Expr; reason: string }[] {
  const rates = infected.map((i) => definition.rates[i]);
  const others = states.filter((name) => !model.infected.includes(name));
  const relapses = atNoInfection(jacobian(rates, others).flat(), model.infected).map((value, at) => ({
    value,
    reason: `"${others[at % others.length]}" becomes infected without meeting anyone infected. List it under "infected"`,
  }));
  const atZero = substitute(rates, new Map(model.infected.map((name) => [name, 0])));
  const jumps = atNoInfection(rates, model.infected)
    .filter((value, i) => value !== atZero[i])
    .map((value) => ({ value, reason: JUMP }));
  return [...jumps, ...relapses].filter(({ value }) => value !== ZERO);
}

function spectralRadius({ size, re, im }: Spectrum): number {
  let radius = 0;
  for (let i = 0; i < size; i++) radius = Math.max(radius, im[i] === 0 ? Math.abs(re[i]) : Math.hypot(re[i], im[i]));
  return radius;
}
