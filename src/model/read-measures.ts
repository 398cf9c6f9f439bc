import { add, asCondition, asNumber, type Expr, variable } from '../../kernels/expression/graph.ts';
import { variablesOf } from '../../kernels/expression/traverse.ts';
import type { Reduction } from '../../kernels/measures/observe.ts';
import { REDUCTIONS } from '../../kernels/measures/observe.ts';
import type { Tracker } from '../../kernels/measures/trackers.ts';
import { expandSection } from './dimensions/expand-section.ts';
import { withShapes } from './dimensions/read-layout.ts';
import { entriesOf, type Tree, textOf } from './document/tree.ts';
import { InputError, type Place } from './errors.ts';
import type { Syntax } from './expression/parse.ts';
import { readExpression, resolve, type Scope } from './expression/resolve.ts';
import { writtenOut } from './in-order-of-use.ts';
import { MAX_TERMS } from './limits.ts';
import type { Model } from './model.ts';
import { flag } from './option-names.ts';
import type { DataSeries } from './read-data.ts';
import { checkName } from './read-model.ts';
import type { Measure, Outputs } from './read-outputs.ts';
import { epidemicValue, REPRODUCTION_NUMBER, TRAJECTORY_FUNCTIONS } from './read-outputs.ts';

export const LOG_LIKELIHOOD: Expr = variable('log_likelihood()');
export const REGIME: Expr = variable('regime()');

/** A measure is over parameters, reductions, `REPRODUCTION_NUMBER` and `REGIME`. */
export function readMeasures(
  tree: Tree | undefined,
  model: Model,
  { scope: alongTrajectory, layout: known, trackers }: Outputs,
  data: readonly DataSeries[],
  hasTime: boolean,
): { measures: Measure[]; reductions: Reduction[] } {
  const section = entriesOf(tree, 'measures');
  const layout = withShapes(known, [...section]);
  const trees = expandSection(section, layout);
  const isDeclared = (name: string): boolean => trees.has(name) || alongTrajectory.indexing?.isDeclared(name) === true;
  const indexing = { layout, budget: { terms: MAX_TERMS }, isDeclared };
  const reductions: Reduction[] = [];
  const pending = (name: string): string => `measure ${name}`;

  function reduce(kind: Reduction['kind'], args: Syntax[], place: Place, called: string = kind): Expr {
    if (args.length !== 1) throw new InputError(`${kind}() takes 1 argument, not ${args.length}.`, place);
    if (!hasTime)
      throw new InputError(`${called}() needs a trajectory. Add "time: {end: ...}" or give ${flag('end')}.`, place);
    const argument = (kind === 'time_when' ? asCondition : asNumber)(resolve(args[0], alongTrajectory, place));
    const same = reductions.find((known) => known.kind === kind && known.argument === argument);
    const name = same?.name ?? `${kind}(${reductions.length})`;
    if (!same) reductions.push({ name, kind, argument });
    return variable(name);
  }

  function logLikelihood(args: Syntax[], place: Place): Expr {
    if (args.length > 0) throw new InputError('log_likelihood() takes no arguments. It uses all the data.', place);
    if (data.length === 0) throw new InputError('log_likelihood() needs observations. Add a "data" section.', place);
    if (!hasTime)
      throw new InputError(
        `log_likelihood() needs a trajectory. Add "time: {end: ...}" or give ${flag('end')}.`,
        place,
      );
    for (const { fault } of data) if (fault) throw fault;
    if (!reductions.some(({ name }) => name === LOG_LIKELIHOOD.name)) {
      const sums = data.map(
        (series): Tracker => ({
          name: `data ${series.name}`,
          kind: 'data',
          argument: series.model,
          spread: series.spread,
          observations: series,
        }),
      );
      trackers.push(...sums);
      reductions.push({
        name: LOG_LIKELIHOOD.name,
        kind: 'final',
        argument: add(...sums.map(({ name }) => variable(name))),
      });
    }
    return LOG_LIKELIHOOD;
  }

  const scopeOf = (own: string): Scope => ({
    indexing,
    origin: model.origin,
    functionNames: [...REDUCTIONS, ...TRAJECTORY_FUNCTIONS, 'reproduction_number', 'regime', 'log_likelihood'],
    names: () => [...alongTrajectory.names(), ...trees.keys()],
    lookUp(name, place) {
      const found = alongTrajectory.lookUp(name, place);
      if (found && [...variablesOf([found])].every((used) => model.parameters.has(used))) return found;
      if (!found && /^R_?[0₀]$/.test(name) && (name === own || !trees.has(name))) {
        throw new InputError(`the model has no "${name}". To compute it, write reproduction_number().`, place);
      }
      if (trees.has(name) && !(found && name === own)) return variable(pending(name));
      return found && changesInTime(`"${name}"`, name, place);
    },
    call(name, args, place) {
      const fromEquilibria = [REPRODUCTION_NUMBER, REGIME].find((known) => known.name === `${name}()`);
      if (fromEquilibria) return epidemicValue(fromEquilibria, args, model, place);
      if (name === 'log_likelihood') return logLikelihood(args, place);
      if (name === 'at' || name === 'count') return reduce('final', [{ kind: 'call', name, args }], place, name);
      if (TRAJECTORY_FUNCTIONS.includes(name))
        changesInTime(`${name}()`, `${name}(${args.length > 0 ? '...' : ''})`, place);
      const kind = REDUCTIONS.find((known) => known === name);
      const isPlainExtremum = (name === 'max' || name === 'min') && args.length > 1;
      return kind && !isPlainExtremum ? reduce(kind, args, place) : undefined;
    },
  });

  const written = new Map<string, Expr>();
  for (const [name, item] of trees) {
    checkName(name, item.place);
    const text = textOf(item, `the measure "${name}"`);
    written.set(pending(name), readExpression(text, scopeOf(name), item.place, item.indices));
  }
  const values = writtenOut(written, new Map([...trees].map(([name, item]) => [pending(name), item])));
  const measures = [...trees].map(([name, { place }]): Measure => {
    const value = values.get(pending(name)) as Expr;
    if (value !== REGIME && variablesOf([value]).has(REGIME.name)) {
      throw new InputError('regime() is a label, not a number, so it must be a measure of its own.', place);
    }
    return { name, value, place };
  });
  return { measures, reductions };
}

function changesInTime(subject: string, text: string, place: Place): never {
  throw new InputError(
    `${subject} changes in time. Say which value you mean: final(${text}), max(${text}), ...`,
    place,
  );
}
