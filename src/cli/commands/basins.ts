import type { Command } from 'commander';
import type { Attractor } from '../../analyses/basins/summary.ts';
import type { BasinsResult } from '../../api/basins.ts';
import type { ResumeOptions } from '../../api/options.ts';
import { type Flags, optionsFrom, SOLVER_FLAGS, withFlags } from '../flags.ts';
import { alignColumns, describeComputation, describeOutput, formatNumber, formatSeconds } from '../format.ts';
import { counted, describeAccumulating, describeState } from '../phrases.ts';
import { describeResumed, resumably, resumeOption } from '../resumably.ts';
import { destinationFor, report } from '../session.ts';

const [MOST_STATES_SHOWN, MOST_VALUES_SHOWN] = [8, 25];

export function addBasins(program: Command): void {
  const command = program
    .command('basins <FILE>')
    .description('find which attractor each swept initial condition reaches');
  withFlags(command, 'set', 'infected', 'sweep', 'sample', ...SOLVER_FLAGS, 'table', 'json').addOption(resumeOption());
  command.action(async (file: string, flags: Flags & ResumeOptions) => {
    const { basins } = await import('../../api/basins.ts');
    const out = destinationFor(file, flags, file.includes('basins') ? '' : '-basins');
    const options = { ...optionsFrom(flags), out, resume: flags.resume };
    const result = await resumably(out, (control) => basins(file, { ...options, ...control }));
    report({ ...result, out }, flags, () => [...summarize(result), ...describeOutput(out)]);
  });
}

const percent = (fraction: number): string => `${formatNumber(100 * fraction, 4)}%`;

function summarize(result: BasinsResult): string[] {
  const { name, rows, seconds, attractors, accumulating, accuracy, by_parameters: slices } = result;
  const rest = (['diverged', 'undecided'] as const).filter((key) => result[key] > 0);
  return [
    `${name}: ${counted(rows, 'initial condition')} in ${formatSeconds(seconds)}${describeResumed(result)}`,
    ...alignColumns([
      ...attractors.flatMap((attractor) => describeAttractor(attractor, slices)),
      ...rest.map((key) => [key, percent(result[key]), '']),
    ]),
    ...(slices ? ['', ...fractionTable(result, slices), ''] : []),
    ...describeAccumulating(accumulating),
    ...describeComputation(result, result.threads, `${percent(accuracy.error)} of labels changed`),
  ];
}

const brief = (state: Record<string, number>, digits = 6): string => describeState(state, digits, MOST_STATES_SHOWN);

function describeAttractor(attractor: Attractor, slices: BasinsResult['by_parameters']): string[][] {
  const { label, fraction, interval, volume, volume_interval: spread, nearest_other: other } = attractor;
  const first = slices?.find(({ attractors }) => attractors.some((one) => one.label === label));
  const details = [
    interval && `95% interval ${interval.map(percent).join(' to ')}`,
    volume !== null &&
      `volume ${formatNumber(volume, 5)}${spread ? ` (${spread.map((end) => formatNumber(end, 4)).join(' to ')})` : ''}`,
    other && `nearest initial condition outside this basin is ${formatNumber(other.distance, 4)} away`,
  ].filter(Boolean);
  return [
    [label, percent(fraction), `${whatItIs(attractor)}${first ? `, when ${brief(first.parameters)}` : ''}`],
    ...(details.length > 0 ? [['', '', details.join('; ')]] : []),
  ];
}

function whatItIs({ type, state, stability, family, period }: Attractor): string {
  const where = brief(state);
  const only = stability === 'unstable' ? ', reached only from a boundary' : '';
  if (family) return `a family of equilibria of dimension ${family.dimension}, such as ${where}`;
  if (type === 'equilibrium') return `${stability} equilibrium at ${where}${only && `${only} or from itself`}`;
  if (type === 'cycle') return `cycle of period ${formatNumber(period)} through ${brief(state, 4)}${only}`;
  return `bounded motion that never repeats, through ${brief(state, 4)}${only}`;
}

function fractionTable({ attractors }: BasinsResult, slices: NonNullable<BasinsResult['by_parameters']>): string[] {
  const labels = attractors.map(({ label }) => label);
  const stride = Math.ceil(slices.length / MOST_VALUES_SHOWN);
  const shown = slices.filter((_, k) => k % stride === 0);
  const lines = alignColumns([
    [...Object.keys(slices[0].parameters), ...labels, 'diverged', 'undecided'],
    ...shown.map((slice) => [
      ...Object.values(slice.parameters).map((value) => formatNumber(value)),
      ...labels.map((label) => percent(slice.attractors.find((one) => one.label === label)?.fraction ?? 0)),
      ...[slice.diverged, slice.undecided].map(percent),
    ]),
  ]);
  return stride > 1 ? [...lines, `  (${shown.length} of ${slices.length} values; --json has them all)`] : lines;
}
