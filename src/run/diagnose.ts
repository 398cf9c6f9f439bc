import type { Expr } from '../../kernels/expression/graph.ts';
import { variable } from '../../kernels/expression/graph.ts';
import { evaluate, inDependencyOrder, variablesOf } from '../../kernels/expression/traverse.ts';
import { switchingSurfaces } from '../../kernels/integrators/sliding.ts';
import type { Stepping } from '../../kernels/integrators/stepping.ts';
import {
  DEFAULT_ADAPTIVE_METHOD,
  hasFixedStep,
  steppingOf,
  stiffMethodFor,
} from '../../kernels/integrators/stepping.ts';
import type { Engine } from '../backends/engine.ts';
import { freeName } from '../model/bind.ts';
import { formatExpression } from '../model/expression/format.ts';
import { namesOf } from '../model/interventions.ts';
import { flag } from '../model/option-names.ts';
import type { Time } from '../model/read-time.ts';
import type { Probed } from './probe.ts';
import { PROBE_STEPS, probe } from './probe.ts';
import { systemOf } from './problem.ts';

// Sentences that say why rows failed, from running some of them again.

const MOST_STATES_SHOWN = 6;
/** How far past the last sound point to look for the fault, as shares of the span. */
const NUDGES = [0, ...Array.from({ length: 15 }, (_, k) => 10 ** (k - 18))];

/** A sentence that names the term, the time and the state at which one row's rates have no value. */
export async function explainUndefined(job: Probed, engine: Engine, row: number): Promise<string> {
  const { model } = job.study;
  const { start, end } = job.time as Time;
  const { system, along } = systemOf(job.study, job.rows.free);
  const [{ point }] = (await probe(job, engine, [row], steppingOf({ method: stiffMethodFor(system) }))).found;
  const parameters = [...model.parameters.keys()];
  const bound = evaluate(along(parameters.map(variable)), point);
  const known = new Map([...point, ...parameters.map((name, i): [string, number] => [name, bound[i]])]);
  const slopes = [1, ...evaluate(model.rates, known)];
  const nodes = inDependencyOrder(model.rates);
  const valuesAfter = (lapse: number): Map<Expr, number> => {
    const moved = ['t', ...model.states].map((name, i): [string, number] => [
      name,
      (known.get(name) as number) + (lapse * slopes[i] || 0),
    ]);
    return new Map(evaluate(nodes, new Map([...known, ...moved])).map((value, i) => [nodes[i], value]));
  };
  const here = valuesAfter(0);
  const faultAt = (lapse: number): Expr | undefined => {
    const values = valuesAfter(lapse);
    const crossesZero = (node: Expr): boolean => (values.get(node) as number) * (here.get(node) as number) < 0;
    const atFault = new Map<Expr, Expr | undefined>();
    for (const node of nodes) {
      const [first, second] = node.args;
      // Only the side that a choice takes counts.
      const used = node.op === 'select' ? [node.args[values.get(first) ? 1 : 2]] : node.args;
      const isPole = (node.op === 'div' && crossesZero(second)) || (node.op === 'tan' && crossesZero(node));
      const isOwn = node.args.length > 0 && (isPole || !Number.isFinite(values.get(node)));
      atFault.set(node, used.map((arg) => atFault.get(arg)).find(Boolean) ?? (isOwn ? node : undefined));
    }
    return model.rates.map((rate) => atFault.get(rate)).find(Boolean);
  };
  const term = NUDGES.reduce<Expr | undefined>((found, share) => found ?? faultAt(share * (end - start)), undefined);

  const used = term ? variablesOf([term]) : new Set(model.states);
  const where = ['t', ...model.states.filter((name) => used.has(name)).slice(0, MOST_STATES_SHOWN)]
    .map((name) => shown(name, known.get(name)))
    .join(', ');
  const which = whichRow(job, point);
  const names = namesOf(model);
  if (term && names.has(term)) return `The times of the input ${names.get(term)} are out of order${which}.`;
  if (!term) return `No step is short enough at ${where}${which}, where the rates may jump back and forth.`;
  const state = model.states.find((_, i) => inDependencyOrder([model.rates[i]]).includes(term));
  return `In the equation of ${state}, ${formatExpression(term, { digits: 6, names })} is undefined at ${where}${which}.`;
}

const shown = (name: string, value?: number): string => `${name} = ${Number(value?.toPrecision(6))}`;

function whichRow({ study, rows }: Probed, point: ReadonlyMap<string, number>): string {
  const swept = rows.free.map((name) => freeName(study.model, name));
  return swept.length > 0 ? ` (with ${swept.map((name) => shown(name, point.get(name))).join(', ')})` : '';
}

export async function explainEndless(job: Probed, engine: Engine, row: number): Promise<string[]> {
  const { system } = systemOf(job.study, job.rows.free);
  const [{ point, output }] = (await probe(job, engine, [row], steppingOf({ method: stiffMethodFor(system) }))).found;
  const event = job.study.model.events[output('endless') - 1];
  if (!event) return [];
  const subject = `The event "${event.name}"`;
  if (!event.when) return [`${subject} needs "every" to be above zero${whichRow(job, point)}.`];
  const advice = 'If two events undo each other, leave a gap between their thresholds.';
  return [`${subject} fires again and again at ${shown('t', output('reached'))}${whichRow(job, point)}. ${advice}`];
}

/** Names a switch that chatters in any of some rows. */
export async function explainChatter(
  job: Probed,
  engine: Engine,
  rows: number[],
  { method }: Stepping,
): Promise<string[]> {
  const { model } = job.study;
  const { system, along } = systemOf(job.study, job.rows.free);
  const switches = switchingSurfaces(system).map(({ condition }) => condition);
  if (switches.length === 0) return [];
  const stepping = steppingOf({ method: DEFAULT_ADAPTIVE_METHOD, maxSteps: PROBE_STEPS });
  const sliding = (await probe(job, engine, rows, stepping)).found.find(({ output }) => output('sliding') > 0);
  if (!sliding) return [];
  const written = switchingSurfaces({ ...system, rates: model.rates }).map(({ condition }) => condition);
  const found = switches[sliding.output('sliding') - 1];
  const condition = written[along(written).indexOf(found)] ?? found;
  const [a, b] = condition.args.map((side) => formatExpression(side, { digits: 6, names: namesOf(model) }));
  const sign = condition.op === 'le' ? '=' : '';
  // The graph keeps only "<", and people write the state first.
  const isTurned = !model.states.some((name) => variablesOf([condition.args[0]]).has(name));
  const outcome = hasFixedStep(method)
    ? `A fixed step size is inaccurate here; ${flag('method')} ${DEFAULT_ADAPTIVE_METHOD} gives the limit of infinitely fast switching.`
    : 'The result is the limit of infinitely fast switching (the sliding solution).';
  return [
    `The switch "${isTurned ? `${b} >${sign} ${a}` : `${a} <${sign} ${b}`}" chatters from ${shown('t', sliding.output('slidingTime'))}${whichRow(job, sliding.point)}: ` +
      `the rates on both sides push the state back to the threshold. ${outcome} For a realistic rule, write two events with a gap between their thresholds.`,
  ];
}
