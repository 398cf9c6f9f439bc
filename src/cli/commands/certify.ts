import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import type { BasinSample } from '../../analyses/certificate/basin-share.ts';
import type { Certified, CertifyOptions, CertifyResult, NotCertified } from '../../api/certify.ts';
import { InputError } from '../../model/errors.ts';
import { type Flags, optionsFrom, SOLVER_FLAGS, wholeNumber, withFlags } from '../flags.ts';
import { alignColumns, describeOutput, formatCount, formatNumber } from '../format.ts';
import { interruptibly, report } from '../session.ts';

interface CertifyFlags extends Flags, Pick<CertifyOptions, 'degree' | 'keepV' | 'equilibrium' | 'rounds' | 'basin'> {
  check?: boolean;
}

/** A longer V would fill the screen, and nobody reads it there. */
const LONGEST_V_SHOWN = 2000;

export function addCertify(program: Command): void {
  const command = program
    .command('certify <FILE>')
    .description('prove that a region around a stable equilibrium lies in its basin')
    .option('--degree <2|4|6>', 'of the Lyapunov function V; 2 by default', wholeNumber)
    .option('--keep-v', "keep V from A'P + PA = -I, and find only its level")
    .option('--equilibrium <which>', 'disease-free, endemic, a number from "analyze", or a point such as S=20,I=21')
    .option('--rounds <count>', 'the most iterations at each degree', wholeNumber)
    .option('--no-basin', 'do not compare the region with a sample of the basin')
    .option('--check', 'FILE is a saved certificate: check it again')
    .option('-o, --out <path>', 'x.arrow for the certificate with the sampled basin, x.json for only the certificate');
  withFlags(command, 'set', 'infected', 'sweep', 'sample', ...SOLVER_FLAGS, 'json');
  command.action(async (file: string, flags: CertifyFlags) => {
    const { certify, verifyCertificate } = await import('../../api/certify.ts');
    if (flags.check) {
      refuseOtherFlags(command);
      const result = await verifyCertificate(file);
      return conclude(result, flags, () => describeProof(file, result));
    }
    const { degree, keepV, equilibrium, rounds, basin } = flags;
    const out = flags.out ?? `${basename(file, extname(file))}-certificate.${basin ? 'arrow' : 'json'}`;
    const options = { ...optionsFrom(flags), degree, keepV, equilibrium, rounds, basin, out };
    const result = await interruptibly((control) => certify(file, { ...options, ...control }));
    conclude(result, flags, () => [...describeProof(result.name, result), ...describeRest(result)]);
  });
}

function refuseOtherFlags(command: Command): void {
  const given = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
  const stray = given.find(({ long }) => long !== '--check' && long !== '--json')?.long;
  if (stray)
    throw new InputError(`it checks the certificate as it was saved, so it takes no ${stray}.`, { file: '--check' });
}

function conclude(result: Certified | NotCertified, { json }: Flags, summary: () => string[]): void {
  report({ ...result, certificate: undefined, table: undefined }, { json }, summary);
  if (!result.certified) process.exitCode = 1;
}

function describeProof(name: string, result: Certified | NotCertified): string[] {
  if (!result.certified) return [`${name}: NOT certified: ${result.reason}`];
  const { equilibrium, V, level, volume, non_negative_volume: part = volume, bounds } = result;
  const states = Object.entries(bounds).map(([state, range]) => [
    state,
    formatNumber(equilibrium[state]),
    describeSpan(range),
  ]);
  // V is a common name for the vaccinated.
  const symbol = ['V', 'W', 'U'].find((letter) => !Object.hasOwn(bounds, letter)) ?? 'the Lyapunov function';
  return [
    `${name}: certified in exact arithmetic. Every solution that starts with ${symbol} <= ${level} converges to this equilibrium.`,
    ...alignColumns([['state', 'equilibrium', 'span of the region'], ...states]),
    V.length <= LONGEST_V_SHOWN
      ? `${symbol} = ${V}`
      : `${symbol} is too long to show here. It is in the certificate, and --json prints it.`,
    `Volume ${formatNumber(volume, 4)}${part < volume ? `, of which ${formatNumber(part, 3)} has no negative state` : ''}`,
  ];
}

/** With enough digits to tell the ends apart, however far from zero they are. */
function describeSpan([least, most]: [number, number]): string {
  const digits = 4 + Math.floor(Math.log10(Math.max(-least, most) / (most - least)));
  return [least, most].map((end) => formatNumber(end, Math.min(17, Math.max(4, digits)))).join(' to ');
}

function describeRest({ basin, basin_share: share, other_stable: others, out }: CertifyResult): string[] {
  return [
    ...(basin ? [describeShare(basin, share)] : []),
    ...(others.length > 0 ? [`For another stable equilibrium, give --equilibrium ${others.join(' or ')}`] : []),
    ...(out && /\.json$/i.test(out) ? [`Wrote ${out}`] : describeOutput(out)),
  ];
}

function describeShare({ over, inside, converged, undecided }: BasinSample, share: number | null): string {
  const counts = `${formatCount(inside)} of the ${formatCount(converged)} initial conditions that reach the equilibrium`;
  const sample = `the basin sampled over ${over.join(', ')}`;
  if (share !== null) return `It holds ${formatNumber(100 * share, 3)}% of ${sample}: ${counts}`;
  return `Its share of ${sample} is unknown: it holds ${counts}, and ${formatCount(undecided)} more are undecided`;
}
