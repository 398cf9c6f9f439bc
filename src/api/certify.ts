import type { Table } from 'apache-arrow';
import { type BasinSample, sampleBasin, shareOf } from '../analyses/certificate/basin-share.ts';
import { sweepsOnlyStates } from '../analyses/certificate/basin-study.ts';
import type { Certificate } from '../analyses/certificate/certificate.ts';
import {
  type Certified,
  type NotCertified,
  type ProofOptions,
  type ProofReport,
  proveRegion,
  verify,
} from '../analyses/certificate/prove-region.ts';
import { readCertificate } from '../analyses/certificate/read-certificate.ts';
import type { EngineOptions } from '../backends/engine.ts';
import { InputError } from '../model/errors.ts';
import { withoutEvents } from '../model/interventions.ts';
import { atOption, flag } from '../model/option-names.ts';
import { rejectDistributions } from '../model/read-distribution.ts';
import type { Study } from '../model/study.ts';
import { withEngine } from '../node/engine/node-engine.ts';
import { isCertificatePath, loadCertificate, saveCertificate } from '../node/files/certificate-file.ts';
import { loadStudy, type Source } from '../node/files/load-study.ts';
import { PendingFile } from '../node/files/pending-file.ts';
import { openWriter } from '../node/results/open-writer.ts';
import { rowsOf } from '../run/rows.ts';
import type { StudyOptions } from './options.ts';

export type { Certified, NotCertified };

export interface CertifyOptions extends StudyOptions, EngineOptions, ProofOptions {
  /** False skips the sampling of the basin. */
  basin?: boolean;
  /** A path ending in `.json` for the certificate alone, or in `.arrow` for the sampled basin with it. */
  out?: string;
}

export type CertifyResult = ProofReport & {
  /** The share of the sampled basin that is in the region. Null if there is no sample, or it is too undecided. */
  basin_share: number | null;
  basin?: BasinSample;
  /** The file that was written. */
  out?: string;
  /** The sampled basin, unless it went to a file. */
  table?: Table;
  seconds: number;
};

/** Proves that a region around a stable equilibrium lies in its basin. Without a proof, nothing is written. */
export async function certify(source: Source, options: CertifyOptions = {}): Promise<CertifyResult> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const { out, onProgress } = options;
  checkOptions(options);
  const study = withoutEvents(await loadStudy(source, options));
  checkSampling(study, options);
  const { report, basinStudy } = await proveRegion(study, options, () => {
    // The search may take minutes, so find out now if its result cannot be saved.
    if (out !== undefined) new PendingFile(out).abandon();
  });
  if (!report.certified || !basinStudy) return { ...report, basin_share: null, seconds: seconds() };
  const isAlone = out !== undefined && isCertificatePath(out);
  if (isAlone) saveCertificate(out, report.certificate);
  if (options.basin === false) return { ...report, basin_share: null, seconds: seconds(), out };

  const around = basinStudy();
  return withEngine(options, async (engine) => {
    const { basin, table } = await sampleBasin(around, report.certificate, engine, {
      openWriter: (columns, metadata) => openWriter(isAlone ? undefined : out, columns, metadata),
      canStartOver: true,
      onProgress,
    });
    report.warnings.push(...new Set(engine.warnings));
    return { ...report, basin_share: shareOf(basin), seconds: seconds(), basin, out, table };
  });
}

/** Checks a saved certificate again, from a `.json` or `.arrow` file or as parsed JSON. It solves nothing. */
export async function verifyCertificate(source: string | Certificate): Promise<Certified | NotCertified> {
  const place = { file: typeof source === 'string' ? source : 'certificate' };
  return verify(readCertificate(typeof source === 'string' ? await loadCertificate(source) : source, place), place);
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
  if (!sweepsOnlyStates(study)) return;
  rejectDistributions(study.axes, 'the comparison with the basin');
  rowsOf(study);
}
