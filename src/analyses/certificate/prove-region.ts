import { chooseEquilibrium, type EquilibriumChoice } from '../../dynamics/equilibria/choose-equilibrium.ts';
import type { Equilibrium } from '../../dynamics/equilibria/classify.ts';
import { compileSystem, namedState } from '../../dynamics/system.ts';
import { findEquilibria } from '../../epidemic/equilibria.ts';
import type { Overrides } from '../../model/document/overrides.ts';
import type { Place } from '../../model/errors.ts';
import { flag } from '../../model/option-names.ts';
import type { Study } from '../../model/study.ts';
import { basinStudyOf } from './basin-study.ts';
import type { Certificate } from './certificate.ts';
import { checkCertificate } from './check-certificate.ts';
import { eliminateTotals } from './eliminate-totals.ts';
import { type CertificateSearch, findCertificate, refuseUnprovable } from './find-certificate.ts';
import { measureRegion, type RegionSize } from './measure-region.ts';

export interface ProofOptions extends CertificateSearch, Pick<Overrides, 'sample'> {
  /** By default, the stable one nearest to the initial state. */
  equilibrium?: EquilibriumChoice;
}

/** A region that has passed the exact check: every start with V <= level tends to the equilibrium. */
export interface Certified extends RegionSize {
  certified: true;
  equilibrium: Record<string, number>;
  /** No state of the true equilibrium is further than this from the one given. */
  equilibrium_error: number;
  /** An expression in the states. */
  V: string;
  level: number;
  certificate: Certificate;
}

export interface NotCertified {
  certified: false;
  reason: string;
  equilibrium: Record<string, number> | null;
  V: null;
  level: null;
  volume: null;
}

export type ProofReport = (Certified | NotCertified) & {
  name: string;
  /** The other stable equilibria, by their numbers for the `equilibrium` option. */
  other_stable: number[];
  /** For each conserved total, the state that the proof leaves out, as an expression in the others. */
  eliminated: Record<string, string>;
  warnings: string[];
};

/**
 * Chooses an equilibrium and proves a region around it. `beforeSearch` is called once nothing quick stands in the way.
 * With a proof comes `basinStudy`, which gives the starts to compare the region with.
 */
export async function proveRegion(
  given: Study,
  options: ProofOptions,
  beforeSearch: () => void,
): Promise<{ report: ProofReport; basinStudy?(): Study }> {
  const system = compileSystem(given.model);
  const { study, eliminated } = eliminateTotals(given, system);
  const { states } = study === given ? system : compileSystem(study.model);
  const common = { other_stable: [] as number[], eliminated, warnings: [...given.warnings] };
  const reportOf = (outcome: Certified | NotCertified): ProofReport => ({ name: study.name, ...outcome, ...common });

  refuseUnprovable(study, states, options.degree);
  const equilibria = findEquilibria(system);
  if (equilibria.length === 0) return { report: reportOf(notCertified('no equilibrium was found')) };
  const chosen = chooseEquilibrium(equilibria, options.equilibrium, namedState(system, system.initial));
  common.other_stable = equilibria.flatMap((one, k) =>
    one !== chosen && !obstacleAt(one, states, true) ? [k + 1] : [],
  );
  const obstacle = obstacleAt(chosen, states, options.equilibrium !== undefined);
  if (obstacle) return { report: reportOf(notCertified(obstacle, chosen.state)) };

  beforeSearch();
  const found = await findCertificate(study, new Map(states.map((name) => [name, chosen.state[name]])), options);
  if (!found) {
    const hint = options.keepV ? `. Without ${flag('keepV')}, V is fitted to the scales of the states` : '';
    return { report: reportOf(notCertified(`no level of V passed the exact check${hint}`, chosen.state)) };
  }
  common.warnings.push(...caveats(study, states, eliminated, found.isCapped));
  const report = reportOf(verify(found.certificate, study.place));
  if (!report.certified) return { report };
  return { report, basinStudy: () => basinStudyOf(study, report, -chosen.eigenvalues[0][0], options.sample) };
}

/** The exact check, and the size of the region if it passes. */
export function verify(certificate: Certificate, place: Place): Certified | NotCertified {
  const verdict = checkCertificate(certificate, place);
  const { equilibrium, V, level } = certificate;
  if (!verdict.holds) return notCertified(verdict.reason, equilibrium);
  const size = measureRegion(certificate);
  return { certified: true, equilibrium, equilibrium_error: verdict.equilibriumError, V, level, ...size, certificate };
}

function notCertified(reason: string, equilibrium: NotCertified['equilibrium'] = null): NotCertified {
  return { certified: false, reason: `${reason}.`, equilibrium, V: null, level: null, volume: null };
}

function caveats(
  { model }: Study,
  states: readonly string[],
  eliminated: Record<string, string>,
  isCapped: boolean,
): string[] {
  const omitted = model.states.filter((name) => !states.includes(name)).join(', ');
  const held = Object.entries(eliminated).map(([name, formula]) => `${name} = ${formula}`);
  return [
    isCapped && 'The proof holds at the highest level that is tried, so the basin may be unbounded.',
    held.length > 0 &&
      `The model conserves a total, so the proof is for initial conditions with ${held.join(' and ')}. V and the volumes are in the other states.`,
    omitted !== '' && `The proof leaves out ${omitted}, on which no other state depends.`,
  ].filter((caveat) => caveat !== false);
}

function obstacleAt(
  { stability, eigenvalues, family }: Equilibrium,
  states: readonly string[],
  wasChosen: boolean,
): string | undefined {
  const otherwise = '"episweep basins" samples the basins, without a proof';
  if (stability === 'stable' && (family || eigenvalues.length < states.length)) {
    const fix = 'Replace one state by the total minus the others, under "define"';
    return `the model conserves a total, so initial conditions with other totals reach other equilibria. ${fix}. ${otherwise}`;
  }
  if (stability === 'stable') return undefined;
  const what = wasChosen ? `this equilibrium is ${stability}` : 'no stable equilibrium was found';
  return `${what}, and a proof needs every eigenvalue to have a negative real part. ${otherwise}`;
}
