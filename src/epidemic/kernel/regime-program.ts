import type { Expr } from '../../../kernels/expression/graph.ts';
import {
  abs,
  add,
  and,
  asNumber,
  div,
  eq,
  ge,
  gt,
  larger,
  le,
  log,
  lt,
  min,
  mul,
  ne,
  not,
  or,
  select,
  smaller,
  sqrt,
  sub,
  TRUE,
  variable,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import { registersFor } from '../../../kernels/integrators/integrator.ts';
import { stabilityTest } from '../../../kernels/math/stability.ts';
import { assign, assignedWhere, each, exitWhenAll, loop, zeroed } from '../../../kernels/program.ts';
import type { System } from '../../dynamics/system.ts';
import { CANCELLED } from '../../dynamics/tolerances.ts';
import { burnsOut } from '../regime/burns-out.ts';
import { BISTABLE, DISEASE_FREE, ENDEMIC, facesToSearch, NO_STABLE_EQUILIBRIUM } from '../regime/regime.ts';
import { inferNewInfections, sumOf } from '../reproduction/new-infections.ts';
import type { NextGeneration } from '../reproduction/next-generation.ts';
import { flowsOf } from '../reproduction/terms.ts';
import type { LanePoint } from './corrector-program.ts';
import { correctorOf } from './corrector-program.ts';
import type { ReproductionPart, Settling } from './reproduction-program.ts';

/** Larger models take too long to compile. */
const MOST_STATES = 16;
/** Prevalences as shares of the population: where the curve is taken up, and past which a falling one is left. */
const [SMALLEST, LARGE] = [1e-11, 10];
/** The factors between prevalences. One that must be smaller than the last is beside a fold. */
const [LONGEST_STRIDE, SHORTEST_STRIDE] = [5, 1.002];
/** From further than this factor, a step back to a root could land on another curve. */
const WIDEST_BRACKET = 1.6;
const [MOST_POINTS, MOST_ROOTS] = [90, 3];
const ROOT_TOLERANCE = 1e-9;
/** Nearer to 1 than this, rounding blurs the first root. */
const NEAR_THRESHOLD = 1e-6;
const [MARCHING, REFINING, FINISHED, GIVEN_UP] = [0, 1, 2, 3];

function pointNamed(name: string, { states }: System): LanePoint {
  const [prevalence, excess, slope] = ['prevalence', 'excess', 'slope'].map((role) => variable(`${name} ${role}`));
  const [x, tangent] = ['state', 'tangent'].map((role) => registersFor({ states }, `${name} ${role}`));
  return { prevalence, excess, slope, x, tangent };
}

const registersIn = ({ prevalence, excess, slope, x, tangent }: LanePoint): Expr[] => [
  prevalence,
  excess,
  slope,
  ...x,
  ...tangent,
];

/**
 * The regime for each lane, where every endemic equilibrium lies on the curve that leaves the disease-free state. It
 * is the continuation in prevalence of the scalar code, started from the Perron vector that gave R0.
 */
export function regimePart(
  system: System,
  nextGeneration: NextGeneration,
  reproduction: ReproductionPart,
): (Settling & { regime: Expr }) | undefined {
  const { R0, diseaseFree, outbreak } = reproduction;
  const { infected, definition, conserved, model, bound } = system;
  const isBelow = lt(R0, 1);
  // A rate of zero can change which states feed which.
  const isGeneric = and(
    ...system.free.filter((name) => model.parameters.has(name)).map((name) => ne(variable(name), 0)),
  );
  const isSettled = and(reproduction.isSettled, isGeneric, gt(abs(sub(R0, 1)), NEAR_THRESHOLD));
  if (burnsOut(system))
    return { statements: [], isSettled, regime: select(isBelow, DISEASE_FREE, NO_STABLE_EQUILIBRIUM) };
  const { newInfections, entries: inferred } = nextGeneration.transmission;
  const gains = new Map(
    [...newInfections].map(([name, gain]) => [system.states.indexOf(name), bound.apply([gain])[0]]),
  );
  const usesLeftOut = system.accumulating.some((name) => variablesOf([...gains.values()]).has(name));
  const isSimple =
    facesToSearch(system, nextGeneration.diseaseFree).length === 0 &&
    !conserved.some(({ pivot }) => infected.includes(pivot));
  if (!outbreak || !isSimple || usesLeftOut || system.size > MOST_STATES) return undefined;

  const [last, trial] = [pointNamed('last', system), pointNamed('trial', system)];
  const [phase, stride, low, high, side, count, population] = [
    'phase',
    'stride',
    'low',
    'high',
    'side',
    'count',
    'population',
  ].map((role) => variable(`curve ${role}`));
  const roots = Array.from({ length: MOST_ROOTS }, (_, k) => pointNamed(`root ${k}`, system)).map(({ slope, x }) => [
    slope,
    ...x,
  ]);
  const isRunning = lt(phase, FINISHED);
  const corrector = correctorOf(system, gains, trial, isRunning);
  const isOneCurve = hasOneLoop(system, inferred);
  const hasNegative = or(...trial.x.map((value) => lt(value, mul(-CANCELLED, trial.prevalence))));
  const isSimpleHere = isOneCurve ? TRUE : or(hasNegative, not(corrector.hasFeedback));
  const isOnCurve = and(corrector.isConverged, isSimpleHere, ...[...gains.keys()].map((i) => gt(trial.x[i], 0)));

  // Exact for a state that is linear in the prevalence, or the reciprocal of that, as susceptibles are.
  const predicted = last.x.map((value, i) => {
    const rise = mul(sub(stride, 1), last.tangent[i]);
    return select(and(lt(rise, 0), gt(value, 0)), div(value, sub(1, div(rise, value))), add(value, rise));
  });
  const predict = assign(
    [trial.prevalence, mul(stride, last.prevalence)],
    [trial.excess, last.excess],
    ...each(trial.x, predicted),
  );

  const [isMarching, isRefining] = [eq(phase, MARCHING), eq(phase, REFINING)];
  const crosses = ne(asNumber(gt(trial.excess, 0)), side);
  const [rise, swing] = [sub(trial.excess, last.excess), mul(log(stride), add(abs(last.slope), abs(trial.slope)))];
  // The cubic through both ends is then monotone (Fritsch and Carlson 1980). Or it keeps well away from zero.
  const isMonotone = and(ge(mul(last.slope, rise), 0), ge(mul(trial.slope, rise), 0), le(swing, mul(3, abs(rise))));
  const isClear = and(not(crosses), le(swing, min(abs(last.excess), abs(trial.excess))));
  const isTaken = and(
    isOnCurve,
    or(isRefining, and(isMarching, or(and(isMonotone, or(not(crosses), lt(stride, WIDEST_BRACKET))), isClear))),
  );
  const isBracketed = and(isTaken, isMarching, crosses);
  const newton = div(trial.excess, trial.slope);
  const isRoot = and(isTaken, isRefining, lt(abs(newton), ROOT_TOLERANCE));
  const isOnward = and(isTaken, isMarching, not(crosses));
  const endsHere = and(
    isOnward,
    or(hasNegative, and(gt(trial.prevalence, mul(LARGE, population)), lt(trial.excess, 0))),
  );
  const givesUp = or(
    and(not(isTaken), or(isRefining, lt(stride, SHORTEST_STRIDE))),
    and(isRoot, or(hasNegative, ge(count, MOST_ROOTS))),
    and(endsHere, gt(trial.excess, 0)),
  );
  const [from, to] = [select(isBracketed, last.prevalence, low), select(isBracketed, trial.prevalence, high)];
  const aimed = div(smaller(larger(mul(trial.prevalence, sub(1, newton)), from), to), trial.prevalence);
  const refines = or(isBracketed, and(isRefining, not(isRoot)));
  const nextPhase = select(givesUp, GIVEN_UP, select(endsHere, FINISHED, select(refines, REFINING, MARCHING)));
  const nextStride = select(
    refines,
    aimed,
    select(isRoot, 2, select(isTaken, smaller(mul(stride, stride), LONGEST_STRIDE), sqrt(stride))),
  );
  const update = assign(
    ...assignedWhere(isRunning, [phase, stride, low, high], [nextPhase, nextStride, from, to]),
    ...assignedWhere(isTaken, registersIn(last), registersIn(trial)),
    ...assignedWhere(isRoot, [side, count], [sub(1, side), add(count, 1)]),
    ...roots.flatMap((root, k) => assignedWhere(and(isRoot, eq(count, k)), root, [trial.slope, ...trial.x])),
  );

  const size = larger(add(...diseaseFree), add(...definition.initial.map(abs)));
  const perCase = div(mul(SMALLEST, size), add(...[...gains.keys()].map((i) => outbreak[infected.indexOf(i)])));
  const seeded = diseaseFree.map((_, i) => (infected.includes(i) ? mul(perCase, outbreak[infected.indexOf(i)]) : ZERO));
  const first = {
    prevalence: mul(SMALLEST, size),
    excess: sub(R0, 1),
    slope: ZERO,
    x: diseaseFree.map((value, i) => add(value, seeded[i])),
    tangent: seeded,
  };
  const begin = assign(
    ...each(registersIn(last), registersIn(first)),
    ...each(
      [phase, stride, side, population],
      [select(isSettled, MARCHING, GIVEN_UP), 2, asNumber(not(isBelow)), size],
    ),
    ...zeroed([low, high, count, ...roots.flat()]),
  );

  const [which, stable] = [variable('root index'), variable('stable roots')];
  const [slope, ...x] = roots[0].map((_, i) =>
    roots.reduce((others, root, k) => select(eq(which, k), root[i], others), ZERO),
  );
  const isWanted = and(eq(phase, FINISHED), lt(which, count));
  // In units of the states themselves, so that the norm reflects rates and not head counts.
  const units = system.independent.map((i) => select(gt(x[i], 0), x[i], population));
  const slopes = system.formulas
    .reducedJacobian()
    .map((row, i) =>
      substitute(row, new Map(system.states.map((name, j) => [name, x[j]]))).map((entry, j) =>
        i === j ? entry : mul(mul(entry, units[j]), div(1, units[i])),
      ),
    );
  const test = stabilityTest(slopes, isWanted, 'endemic');
  // With several ways in, a root that is unstable where the curve falls may have another branch through it.
  const isExpected = or(and(test.isStable, lt(slope, 0)), and(test.isUnstable, isOneCurve ? TRUE : gt(slope, 0)));
  const tally = assign(
    [stable, add(stable, asNumber(and(isWanted, test.isStable)))],
    [phase, select(and(isWanted, not(isExpected)), GIVEN_UP, phase)],
  );

  return {
    statements: [
      begin,
      loop(
        variable('curve point'),
        MOST_POINTS,
        [exitWhenAll(not(isRunning)), predict, ...corrector.statements, update],
        25,
      ),
      assign([stable, 0]),
      loop(which, MOST_ROOTS, [exitWhenAll(not(isWanted)), ...test.statements, tally], 1),
    ],
    isSettled: and(eq(phase, FINISHED), isOneCurve ? TRUE : eq(count, asNumber(not(isBelow)))),
    regime: select(
      gt(add(stable, asNumber(isBelow)), 1),
      BISTABLE,
      select(isBelow, DISEASE_FREE, select(gt(stable, 0), ENDEMIC, NO_STABLE_EQUILIBRIUM)),
    ),
  };
}

/** Whether every chain of infection passes through the first entry, as from host to vector and back. */
function hasOneLoop({ model, states }: System, entries: readonly number[]): boolean {
  const [first, ...others] = entries.map((i) => states[i]);
  const gains = inferNewInfections(model, flowsOf(model));
  const feeders = (exprs: readonly Expr[]): string[] =>
    [...variablesOf(exprs)].filter((name) => name !== first && model.infected.includes(name));
  return (
    entries.length > 0 &&
    others.every((entry) => {
      const upstream = new Set(feeders([sumOf(gains.get(entry) ?? [])]));
      for (const name of upstream)
        for (const more of feeders([model.rates[model.states.indexOf(name)]])) upstream.add(more);
      return gains.has(entry) && !upstream.has(entry);
    })
  );
}
