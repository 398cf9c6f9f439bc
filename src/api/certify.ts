import { setImmediate } from 'node:timers/promises';
import type { Table } from 'apache-arrow';
import { type BasinSample, sampleBasin, shareOf } from '../analyses/certificate/basin-share.ts';
import type { Certificate } from '../analyses/certificate/certificate.ts';
import { checkCertificate } from '../analyses/certificate/check-certificate.ts';
import { findCertificate, refuseUnprovable } from '../analyses/certificate/find-certificate.ts';
import { holdTotals } from '../analyses/certificate/hold-totals.ts';
import { measureRegion, type RegionSize } from '../analyses/certificate/measure-region.ts';
import { readCertificate } from '../analyses/certificate/read-certificate.ts';
import { surroundings, sweepsOnlyStates } from '../analyses/certificate/surroundings.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { chooseEquilibrium, type EquilibriumChoice } from '../dynamics/equilibria/choose-equilibrium.ts';
import type { Equilibrium } from '../dynamics/equilibria/classify.ts';
import { compileSystem, namedState } from '../dynamics/system.ts';
import { findEquilibria } from '../epidemic/equilibria.ts';
import { InputError, type Place } from '../model/errors.ts';
import { atOption, flag } from '../model/option-names.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { isCertificatePath, loadCertificate, saveCertificate } from '../node/files/certificate-file.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { PendingFile } from '../node/files/pending-file.ts';
import { openWriter } from '../node/results/open-writer.ts';
import { rowsOf } from '../run/rows.ts';
import type { StudyOptions } from './options.ts';

export interface CertifyOptions extends StudyOptions, EngineOptions {
  /** Of V: 2 (the default), 4 or 6. */
  degree?: number;
  /** Keeps the V of A'P + PA = -I, and finds only its level. */
  keepV?: boolean;
  /** By default, the stable one nearest to the initial state. */
  equilibrium?: EquilibriumChoice;
  /** The most rounds of growth at each degree. By default 30, and down to 6 for a large problem. */
  rounds?: number;
  /** False skips the sampling of the basin. */
  basin?: boolean;
  /** A path ending in `.json` for the certificate alone, or in `.arrow` for the sampled basin with it. */
  out?: string;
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

export type CertifyResult = (Certified | NotCertified) & {
  name: string;
  /** The share of the sampled basin that is in the region. Null if there is no sample, or it is too undecided. */
  basin_share: number | null;
  basin?: BasinSample;
  /** The other stable equilibria, by their numbers for the `equilibrium` option. */
  other_stable: number[];
  /** For each conserved total, the state that the proof leaves out, as an expression in the others. */
  eliminated: Record<string, string>;
  /** The file that was written. */
  out?: string;
  /** The sampled basin, unless it went to a file. */
  table?: Table;
  seconds: number;
  warnings: string[];
};

/** Proves that a region around a stable equilibrium lies in its basin. Without a proof, nothing is written. */
export async function certify(source: Source, options: CertifyOptions = {}): Promise<CertifyResult> {
  const started = performance.now();
  const { degree = 2, keepV = false, rounds, out, signal, onProgress } = options;
  checkOptions(options);
  const given = await loadStudy(source, options);
  checkSampling(given, options);
  const system = compileSystem(given.model);
  const { study, eliminated } = holdTotals(given, system);
  const { states } = study === given ? system : compileSystem(study.model);
  const warnings = [...given.warnings];
  const others: number[] = [];
  const finish = <T extends Certified | NotCertified>(outcome: T) => ({
    name: study.name,
    ...outcome,
    basin_share: null,
    other_stable: others,
    eliminated,
    seconds: (performance.now() - started) / 1000,
    warnings,
  });
  const pause = async (): Promise<void> => {
    await setImmediate();
    signal?.throwIfAborted();
  };

  refuseUnprovable(study, states, degree);
  const equilibria = findEquilibria(system);
  if (equilibria.length === 0) return finish(notCertified('no equilibrium was found'));
  const chosen = chooseEquilibrium(equilibria, options.equilibrium, namedState(system, system.initial));
  others.push(...equilibria.flatMap((one, k) => (one !== chosen && !obstacleAt(one, states, true) ? [k + 1] : [])));
  const obstacle = obstacleAt(chosen, states, options.equilibrium !== undefined);
  if (obstacle) return finish(notCertified(obstacle, chosen.state));

  // The search may take minutes, so find out now if its result cannot be saved.
  if (out !== undefined) new PendingFile(out).abandon();
  const centre = new Map(states.map((name) => [name, chosen.state[name]]));
  const found = await findCertificate(study, centre, { degree, keepV, rounds, pause, onProgress });
  if (!found) {
    const hint = keepV ? `. Without ${flag('keepV')}, V is fitted to the scales of the states` : '';
    return finish(notCertified(`no level of V passed the exact check${hint}`, chosen.state));
  }
  if (found.isCapped)
    warnings.push('The proof holds at the highest level that is tried, so the basin may be unbounded.');
  warnings.push(...omissions(study, states, eliminated));
  const verified = verify(found.certificate, study.place);
  if (!verified.certified) return finish(verified);
  const isAlone = out !== undefined && isCertificatePath(out);
  if (isAlone) saveCertificate(out, verified.certificate);
  if (options.basin === false) return { ...finish(verified), out };

  const around = surroundings(study, verified.certificate, verified.bounds, -chosen.eigenvalues[0][0], options.sample);
  const { basin, table } = await withEngine(options, async (engine) => {
    const sampled = await sampleBasin(around, verified.certificate, engine, {
      openWriter: (columns, metadata) => openWriter(isAlone ? undefined : out, columns, metadata),
      canStartOver: true,
      onProgress,
    });
    warnings.push(...new Set(engine.warnings));
    return sampled;
  });
  return {
    ...finish(verified),
    basin_share: shareOf(basin),
    basin,
    out,
    table,
  };
}

/** Checks a saved certificate again, from a `.json` or `.arrow` file or as parsed JSON. It solves nothing. */
export async function verifyCertificate(source: string | Certificate): Promise<Certified | NotCertified> {
  const place = { file: typeof source === 'string' ? source : 'certificate' };
  return verify(readCertificate(typeof source === 'string' ? await loadCertificate(source) : source, place), place);
}

function verify(certificate: Certificate, place: Place): Certified | NotCertified {
  const verdict = checkCertificate(certificate, place);
  const { equilibrium, V, level } = certificate;
  if (!verdict.holds) return notCertified(verdict.reason, equilibrium);
  const size = measureRegion(certificate);
  return { certified: true, equilibrium, equilibrium_error: verdict.equilibriumError, V, level, ...size, certificate };
}

function notCertified(reason: string, equilibrium: NotCertified['equilibrium'] = null): NotCertified {
  return { certified: false, reason: `${reason}.`, equilibrium, V: null, level: null, volume: null };
}

function omissions({ model }: Study, states: readonly string[], eliminated: Record<string, string>): string[] {
  const idle = model.states.filter((name) => !states.includes(name)).join(', ');
  const held = Object.entries(eliminated)
    .map(([name, formula]) => `${name} = ${formula}`)
    .join(' and ');
  return [
    ...(held
      ? [
          `The model conserves a total, so the proof is for starts with ${held}. V and the volumes are in the other states.`,
        ]
      : []),
    ...(idle ? [`The proof leaves out ${idle}, on which no other state depends.`] : []),
  ];
}

function obstacleAt(
  { stability, eigenvalues, family }: Equilibrium,
  states: readonly string[],
  wasChosen: boolean,
): string | undefined {
  const otherwise = '"episweep basins" shows where starts go';
  if (stability === 'stable' && (family || eigenvalues.length < states.length)) {
    const mend = 'Replace one state by the total less the others, under "define"';
    return `the model conserves a total, so starts with other totals end elsewhere. ${mend}. ${otherwise}`;
  }
  if (stability === 'stable') return undefined;
  const what = wasChosen ? `this equilibrium is ${stability}` : 'no stable equilibrium was found';
  return `${what}, and a proof needs every eigenvalue to have a negative real part. ${otherwise}`;
}

function checkOptions({ degree = 2, keepV, rounds = 0, out, basin }: CertifyOptions): void {
  if (![2, 4, 6].includes(degree)) throw new InputError(`it must be 2, 4 or 6, not ${degree}.`, atOption('degree'));
  if (keepV && degree !== 2)
    throw new InputError(`its V is quadratic, so it cannot go with ${flag('degree')} ${degree}.`, atOption('keepV'));
  if (!Number.isInteger(rounds) || rounds < 0)
    throw new InputError('it must be a whole number, 0 or more.', atOption('rounds'));
  if (out === undefined || isCertificatePath(out)) return;
  if (!/\.arrow$/i.test(out)) {
    throw new InputError(
      'the name must end in .json (the certificate) or .arrow (with the basin, for "episweep plot").',
      { file: out },
    );
  }
  if (basin === false)
    throw new InputError(`with ${flag('noBasin')} there is no table, so the name must end in .json.`, { file: out });
}

function checkSampling(study: Study, { sweep }: CertifyOptions): void {
  const parameter = sweep && study.axes.find(({ name }) => study.model.parameters.has(name));
  if (parameter) {
    throw new InputError(
      `a proof is for one value of ${parameter.name}. Give it with ${flag('set')}, and sweep only states.`,
      parameter.place,
    );
  }
  if (sweepsOnlyStates(study)) rowsOf(study);
}
