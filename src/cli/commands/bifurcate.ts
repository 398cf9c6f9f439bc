import type { Command } from 'commander';
import type { BifurcationPoint } from '../../analyses/branches/branch-table.ts';
import type {
  BifurcateOptions,
  BifurcateResult,
  BifurcationMapResult,
  BranchesResult,
  OrbitResult,
} from '../../api/bifurcate.ts';
import { type Flags, SOLVER_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, formatNumber, formatSeconds } from '../format.ts';
import { counted, describeAccumulating, describeState } from '../phrases.ts';
import { destinationFor, runAndReport } from '../session.ts';

type BifurcateFlags = Flags &
  Pick<BifurcateOptions, 'orbit' | 'cycles' | 'period' | 'variable' | 'extend' | 'searches'>;

const MOST_LINES = 24;
const MOST_STATES_SHOWN = 6;

export function addBifurcate(program: Command): void {
  const command = program
    .command('bifurcate <FILE>')
    .description('follow the equilibria over one parameter (--sweep p=from:to), or their bifurcations over two')
    .option('--searches <count>', 'at how many values to look for separate branches; 48 by default', wholeNumber)
    .option('--cycles', 'also follow the cycles from each Hopf point, or those of a forced model')
    .option('--orbit', 'record the long-run extrema of trajectories instead')
    .option('--period <time>', 'with --orbit: take one sample each period; with --cycles: the period of the forcing')
    .option('--variable <state>', 'with --orbit: the state whose extrema are recorded')
    .option('--discard <time>', 'with --orbit: record nothing before this; half the span by default')
    .option('--no-extend', 'with --orbit: stop every run at the end, even one that has not settled');
  withFlags(command, 'set', 'infected', 'sweep', ...SOLVER_FLAGS, 'table', 'json');
  command.action(async (file: string, flags: BifurcateFlags) => {
    const { bifurcate } = await import('../../api/bifurcate.ts');
    const { orbit, cycles, period, variable, extend, searches } = flags;
    const suffix = orbit ? '-orbit' : '-branches';
    const out = destinationFor(file, flags, file.includes(suffix) ? '' : suffix);
    const own = { orbit, cycles, period, variable, extend, searches };
    const work = (): Promise<void> =>
      runAndReport(flags, out, (options) => bifurcate(file, { ...options, ...own }), summarize);
    await (orbit ? work() : (await import('../optimise-later.ts')).optimisingLater(work));
  });
}

const summarize = (result: BifurcateResult | BifurcationMapResult): string[] =>
  result.kind === 'bifurcation-map'
    ? summarizeMap(result)
    : result.kind === 'orbit'
      ? summarizeOrbits(result)
      : summarizeBranches(result);

const span = ({ from, to }: { from: number; to: number }): string =>
  from === to ? formatNumber(from) : `${formatNumber(from)} to ${formatNumber(to)}`;

function firstLines(rows: string[][]): string[] {
  const more = rows.length - MOST_LINES;
  return [...alignColumns(rows.slice(0, MOST_LINES)), ...(more > 0 ? [`  ... and ${more} more`] : [])];
}

function summarizeBranches({ name, parameter, branches, cycles, points, accumulating }: BranchesResult): string[] {
  const kindOf = (periods: number[]): string => `cycles, period ${span({ from: periods[0], to: periods[1] })}`;
  const all = [...branches, ...(cycles ?? []).map((cycle) => ({ ...cycle, kind: kindOf(cycle.periods) }))];
  const stretches = all.flatMap(({ branch, kind, stretches }) =>
    stretches.map((stretch, i) => [
      i > 0 ? '' : `branch ${branch}${kind === 'other' ? '' : ` (${kind})`}`,
      stretch.stability,
      span(stretch),
    ]),
  );
  return [
    `${name}: ${counted(branches.length, 'branch', 'branches')} of equilibria${cycles ? ` and ${cycles.length} of cycles` : ''} over ${parameter}`,
    ...firstLines(stretches),
    points.length === 0 ? 'No bifurcation point' : counted(points.length, 'bifurcation point'),
    ...firstLines(points.map((point) => describePoint(point, parameter))),
    ...describeAccumulating(accumulating),
  ];
}

function describePoint(point: BifurcationPoint, parameter: string): string[] {
  const { type, direction, criticality, value, R0, state, period, corner, equilibrium } = point;
  const cycle = equilibrium ? `the branch ends at a ${equilibrium}` : period && `period ${formatNumber(period)}`;
  const notes = [direction, criticality, cycle, corner && 'at a corner'].filter(Boolean);
  return [
    notes.length > 0 ? `${type} (${notes.join(', ')})` : type,
    `${parameter} = ${formatNumber(value, 10)}`,
    R0 === null ? '' : `R0 = ${formatNumber(R0)}`,
    describeState(state, 6, MOST_STATES_SHOWN),
  ];
}

function summarizeMap({ name, parameters, curves, points, accumulating }: BifurcationMapResult): string[] {
  const pair = (values: Record<string, number>): string =>
    `(${Object.values(values)
      .map((value) => formatNumber(value))
      .join(', ')})`;
  return [
    `${name}: ${counted(curves.length, 'curve')} of bifurcations over ${parameters.join(' and ')}`,
    ...firstLines(
      curves.map(({ curve, type, from, to, ends }) => [
        `curve ${curve}`,
        type,
        ends[0] === 'closed' ? `a loop through ${pair(from)}` : `${pair(from)} to ${pair(to)}`,
      ]),
    ),
    points.length === 0 ? 'No point of codimension two' : `${counted(points.length, 'point')} of codimension two`,
    ...firstLines(
      points.map(({ type, values, R0, state }) => [
        type,
        describeState(values, 10, 2),
        R0 === null ? '' : `R0 = ${formatNumber(R0)}`,
        describeState(state, 6, MOST_STATES_SHOWN),
      ]),
    ),
    ...describeAccumulating(accumulating),
  ];
}

function summarizeOrbits(result: OrbitResult): string[] {
  const { name, parameter, values, rows, seconds, period, variable, recorded, extended, ranges, threads } = result;
  const what = period === null ? `The extrema of ${variable}` : `One sample each period of ${formatNumber(period)}`;
  const widest = new Set([...ranges].sort((a, b) => b.values - a.values).slice(0, MOST_LINES / 2));
  const lines = ranges
    .filter((range) => widest.has(range))
    .map((range) => {
      const { behaviour, cycle_length: length } = range;
      const unit: [string, string?] = period === null ? ['maximum', 'maxima'] : ['period'];
      return [span(range), length ? `repeats after ${counted(length, ...unit)}` : behaviour];
    });
  const later = extended > 0 ? `, or later for ${counted(extended, 'run')} that took longer to settle` : '';
  const more = ranges.length - lines.length;
  return [
    `${name}: ${counted(values, 'value')} of ${parameter}, ${counted(rows, 'row')} in ${formatSeconds(seconds)}`,
    `${what}, from t = ${span({ from: recorded[0], to: recorded[1] })}${later}`,
    ...alignColumns(lines),
    ...(more > 0 ? [`  ... and ${counted(more, 'narrower range')}`] : []),
    ...describeComputation(result, threads),
  ];
}
