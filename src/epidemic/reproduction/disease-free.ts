import { jacobian } from '../../../kernels/expression/derivative.ts';
import { add, div, type Expr, max, sub, ZERO } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import { totalOf } from '../../dynamics/conserved-totals.ts';
import { createPseudoTransient } from '../../dynamics/equilibria/pseudo-transient.ts';
import { createSolver } from '../../dynamics/equilibria/solver.ts';
import { createStabilityTest } from '../../dynamics/equilibria/stability.ts';
import type { VectorField } from '../../dynamics/field.ts';
import { compileField, scaleOf } from '../../dynamics/field.ts';
import type { System } from '../../dynamics/system.ts';
import type { Transmission } from './transmission.ts';

export interface DiseaseFree {
  /** In the order of the system's states. */
  readonly state: Float64Array;
  /** True if the equations without infection are linear, so that they hide no second solution. */
  readonly isLinear: boolean;
  /** The initial state with the infected made susceptible, in terms of the free variables. */
  readonly start: readonly Expr[];
  /** The states that are solved for, by index, and their equations. The rest keep to `start`. */
  readonly open: readonly number[];
  readonly field: VectorField;
  /** True if no values of the parameters give such a state. */
  readonly isTrapped: boolean;
  /** Fills `state` for the system's current free values, or says why it cannot. */
  find(): string | undefined;
}

/** A state that the file gives to six digits passes for an equilibrium. */
const AS_TYPED = 1e-6;

const NONE = 'there is no disease-free equilibrium with all states non-negative';
const UNSTABLE = 'the disease-free equilibrium is unstable even without infection, so the population never reaches it';
const IMPORTED = 'infections arise even when nobody is infected, so there is no disease-free equilibrium';
const TRAPPED = 'the total of some infected states never changes, so there is no disease-free equilibrium to reach';
const MISSTATED = 'the state under "disease_free" is not an equilibrium without infection';

/** Where the population settles without infection, starting from the initial values with the infected made susceptible. */
export function compileDiseaseFree(system: System, transmission: Transmission): DiseaseFree {
  const { states, size, infected, definition } = system;
  const given = givenValues(system);
  const start = startWithoutInfection(system, transmission, given);
  const open = states.map((_, i) => i).filter((i) => !infected.includes(i) && !given.has(i));
  const held = states.map((_, i) => i).filter((i) => !open.includes(i));
  const rates = substitute(
    open.map((i) => definition.rates[i]),
    new Map(held.map((i) => [states[i], start[i]])),
  );
  const names = open.map((i) => states[i]);
  const field = compileField({ ...definition, states: names, rates, initial: open.map((i) => start[i]), infected: [] });
  const slopesUse = variablesOf(jacobian(rates, names).flat());
  const isLinear = !names.some((name) => slopesUse.has(name));
  const isTrapped = system.conserved.some(({ weights }) =>
    weights.every((weight, i) => weight === 0 || (weight > 0 && infected.includes(i))),
  );

  const solver = createSolver(field);
  const followFlow = createPseudoTransient(field, solver);
  const stability = createStabilityTest(field);
  const writeStart = system.compile(start);
  const heldRates = held.map((i) => definition.rates[i]);
  const writeHeld = system.compile([...heldRates, ...magnitudesOf(heldRates)]);
  const [state, x, checks] = [size, open.length, 2 * held.length].map((length) => new Float64Array(length));

  function settle(): string | undefined {
    x.set(field.initial);
    const isFound = solver.converge(x, false, 30) && isNonNegative(x) && stability.run(x);
    if (isFound && stability.unstable + stability.neutral === 0) return undefined;
    if (isLinear && !(isFound && stability.unstable === 0)) return isFound ? UNSTABLE : NONE;
    // Newton's method may have found an empty population, or any point of a family. The flow tells which is meant.
    for (let attempt = 0; attempt < 2; attempt++) {
      for (let i = 0; i < x.length; i++) x[i] = field.initial[i] || attempt * 0.01 * scaleOf(field);
      if (!solver.isEquilibrium(x)) followFlow(x);
      if (solver.converge(x, true) && stability.run(x) && stability.unstable === 0) return undefined;
    }
    return isFound ? UNSTABLE : NONE;
  }

  // Most maps vary transmission, which leaves this state as it was.
  const uses = variablesOf([...rates, ...field.definition.initial]);
  const matters = [...definition.free.keys()].map((name) => uses.has(name));
  const settledAt = new Float64Array(matters.length);
  let [isSettled, fault]: [boolean, string | undefined] = [false, undefined];

  function find(): string | undefined {
    if (isTrapped) return TRAPPED;
    for (let k = 0; k < matters.length; k++) if (matters[k] && settledAt[k] !== system.freeValues[k]) isSettled = false;
    field.setFree(system.freeValues);
    if (!isSettled) {
      fault = settle();
      settledAt.set(system.freeValues);
      isSettled = true;
    }
    if (fault) return fault;
    writeStart(state, state);
    for (let i = 0; i < open.length; i++) state[open[i]] = x[i];
    if (!isNonNegative(state)) return NONE;
    writeHeld(state, checks);
    for (let i = 0; i < held.length; i++) {
      // 0/0 in an empty population passes, which F reports better.
      if (Math.abs(checks[i]) > AS_TYPED * checks[held.length + i]) return given.has(held[i]) ? MISSTATED : IMPORTED;
    }
    for (let i = 0; i < infected.length; i++) if (state[infected[i]] !== 0) return MISSTATED;
    return undefined;
  }

  return { state, isLinear, start, open, field, isTrapped, find };
}

function isNonNegative(x: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if (!(x[i] >= 0)) return false;
  return true;
}

/** The file's `disease_free` values by index, in terms of the free variables. */
function givenValues({ model, bound, states }: System): Map<number, Expr> {
  const initial = new Map(model.states.map((name, i) => [name, bound.initial[i]]));
  const kept = [...(model.diseaseFree ?? [])].filter(([name]) => states.includes(name));
  return new Map(kept.map(([name, value]) => [states.indexOf(name), substitute(bound.apply([value]), initial)[0]]));
}

function startWithoutInfection(system: System, { sources }: Transmission, given: Map<number, Expr>): Expr[] {
  const { states, infected, conserved, definition } = system;
  const start = states.map((name, i) => {
    const returned = infected.filter((j) => sources.get(states[j]) === name).map((j) => definition.initial[j]);
    return given.get(i) ?? (infected.includes(i) ? ZERO : add(definition.initial[i], ...returned));
  });
  // Whatever the file leaves open makes up each conserved total: with `S: N`, nobody is left to be immune.
  for (const { pivot, weights } of conserved) {
    const members = [pivot, ...weights.keys()].filter((j) => weights[j] !== 0);
    const isIntact = members.every(
      (j) => !given.has(j) && (!infected.includes(j) || (weights[j] === 1 && sources.has(states[j]))),
    );
    if (isIntact) continue;
    for (const j of new Set(members.filter((j) => !given.has(j) && !infected.includes(j)))) {
      start[j] = max(
        0,
        add(start[j], div(sub(totalOf(weights, definition.initial), totalOf(weights, start)), weights[j])),
      );
    }
  }
  return start;
}
