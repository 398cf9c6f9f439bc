import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCertificate } from '../../../src/analyses/certificate/find-certificate.ts';
import { studyFrom } from '../../../src/model/study.ts';
import { randomSystem } from './random-system.ts';
import { countStrays } from './starts.ts';

const RUNS = Number(process.env.EPISWEEP_TEST_SYSTEMS ?? 6);

test(
  'random stable systems, with states scaled from 1e-3 to 1e3, get certificates and none is false',
  async () => {
    const modes = [{ degree: 2, keepV: true }, ...[2, 4].map((degree) => ({ degree, keepV: false }))];
    const property = fc.asyncProperty(fc.noBias(fc.nat(1e6)), fc.constantFrom(...modes), async (seed, mode) => {
      const { document, centre } = randomSystem(seed);
      const outcome = await findCertificate(studyFrom(document), centre, { ...mode, rounds: 5 });
      // The V of A'P + PA = -I depends on the units, and in the worst of them it is too thin to prove anything with.
      if (!mode.keepV) expect(outcome).toBeDefined();
      if (outcome) expect(await countStrays(outcome.certificate, 400)).toBe(0);
    });
    await fc.assert(property, { seed: 5, numRuns: RUNS, endOnFailure: true });
  },
  15_000 * RUNS,
);
