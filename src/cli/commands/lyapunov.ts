import type { Command } from 'commander';
import type { LyapunovFailure } from '../../analyses/lyapunov/check-candidate.ts';
import type { Weights } from '../../analyses/lyapunov/read-input.ts';
import type { LyapunovOptions, LyapunovResult } from '../../api/lyapunov.ts';
import { assignments, type Flags, optionsFrom, splitOutsideBrackets, withFlags } from '../flags.ts';
import { formatCount, formatNumber } from '../format.ts';
import { describeState } from '../phrases.ts';
import { interruptibly, report } from '../session.ts';

interface LyapunovFlags extends Flags, Pick<LyapunovOptions, 'candidate' | 'equilibrium'> {
  weights?: string;
  where?: string;
}

export function addLyapunov(program: Command): void {
  const command = program
    .command('lyapunov <FILE>')
    .description('search for a point where a Lyapunov function fails; --sweep state=from:to gives the box')
    .requiredOption(
      '--candidate <V>',
      'goh, quadratic, composite, krasovskii, linearized, or an expression, in which S_star is S at the equilibrium',
    )
    .option('--weights <list>', 'for a named candidate: 1,2,0.5 or I=beta/gamma,R=0')
    .option('--equilibrium <which>', 'disease-free, endemic, a number from "analyze", or a point such as S=20,I=21')
    .option('--where <condition>', 'search only where this holds, such as "S + I <= 1"');
  withFlags(command, 'set', 'infected', 'sweep', 'sample', 'json');
  command.action(async (file: string, flags: LyapunovFlags) => {
    const { lyapunov } = await import('../../api/lyapunov.ts');
    const { candidate, equilibrium, where } = flags;
    const options = { ...optionsFrom(flags), candidate, equilibrium, where, weights: parseWeights(flags.weights) };
    const result = await interruptibly((control) => lyapunov(file, { ...options, ...control }));
    report(result, flags, () => [...describeSearch(result, where), '', ...describeVerdict(result)]);
  });
}

function parseWeights(text: string | undefined): Weights | undefined {
  if (text === undefined) return undefined;
  const parts = splitOutsideBrackets(text);
  return /^[^=<>!]+=[^=]/.test(text) ? assignments(parts, '--weights', (value) => value) : parts;
}

function describeSearch(result: LyapunovResult, where?: string): string[] {
  const { name, kind, stability, equilibrium, box, held, V_at_equilibrium: offset } = result;
  const ranges = Object.entries(box).map(
    ([state, [from, to]]) => `${state} ${formatNumber(from)} to ${formatNumber(to)}`,
  );
  const conditions = held.map(({ total, value }) => `${total} = ${formatNumber(value)}`);
  if (where) conditions.push(where);
  return [
    name,
    `  equilibrium  ${describeState(equilibrium)} (${kind === 'other' ? '' : `${kind}, `}${stability})`,
    ...(offset === 0 ? [] : [`  V there      ${formatNumber(offset)}`]),
    `  box          ${ranges.join(', ')}`,
    ...(conditions.length > 0 ? [`  where        ${conditions.join(' and ')}`] : []),
  ];
}

function describeVerdict(result: LyapunovResult): string[] {
  const { holds, reason, failures, points, dVdt_zero } = result;
  if (holds === null) return [`Undecided: ${reason}.`];
  if (!holds) return [...failures.flatMap(describeFailure), ...describeLevel(result)];
  const zeros = {
    nowhere: [],
    somewhere: ["dV/dt is zero at some points besides the equilibrium, so convergence needs LaSalle's principle."],
    everywhere: ['dV/dt is zero everywhere, within rounding error: V is conserved, and trajectories do not converge.'],
  };
  const verdict = `No counterexample in ${formatCount(points)} points. This is not a proof.`;
  return [verdict, ...zeros[dVdt_zero], ...describeLevel(result)];
}

function describeFailure({ kind, state, V, dVdt, error, near_equilibrium }: LyapunovFailure): string[] {
  // Every digit, since a thin cone is easily missed.
  const coordinates = Object.entries(state).map(([name, value]) => `${name} = ${value}`);
  return [
    `Counterexample: V ${kind === 'increases' ? 'increases' : 'is below its value at the equilibrium'} at`,
    `  ${coordinates.join(', ')}`,
    `  V = ${formatNumber(V)}, dV/dt = ${formatNumber(dVdt)}; rounding error at most ${error.toExponential(1)}`,
    ...(near_equilibrium
      ? ['  The same happens very close to the equilibrium, so a smaller region would not help.']
      : []),
  ];
}

function describeLevel({ level, escape_level, V_at_equilibrium }: LyapunovResult): string[] {
  if (level === V_at_equilibrium) return [];
  const lines: string[] = [];
  if (level !== null) lines.push(`Around the equilibrium, no point seems to fail where V < ${formatNumber(level)}.`);
  if (escape_level !== null && escape_level < (level ?? Infinity))
    lines.push(`Some trajectories leave the searched region, at values of V from ${formatNumber(escape_level)} up.`);
  return lines;
}
