import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit } from '../src/api/fit.ts';
import { packagePath } from '../src/node/package-path.ts';
import { syntheticOutbreaks, TRUTH } from '../test/support/outbreaks.ts';
import { BIN, compared, PYTHON, printTable, processTimer, scratchFolder } from './measure.ts';

/** Five parameters of an SEIR from 100 daily counts, as whole processes on one core. */
export async function benchFit(): Promise<void> {
  const folder = scratchFolder();
  const document = (await syntheticOutbreaks())(1);
  writeFileSync(join(folder, 'seir.json'), JSON.stringify(document));
  const command = [process.execPath, BIN, 'fit', 'seir.json', '--threads', '1'];
  const goal = `${(await fit(document)).log_likelihood}`;
  const peer = processTimer(folder, [PYTHON, packagePath('bench', 'peers', 'fit_scipy.py'), 'seir.json', goal], false);
  printTable('Fitting, by CPU time', [
    await compared(
      'differential_evolution / fit with its intervals',
      [peer, processTimer(folder, command)],
      'at least',
      20,
      3,
    ),
    [
      'the same with 10,000 posterior draws',
      `${(await processTimer(folder, [...command, '--posterior', '10000'], false)()).toPrecision(3)} s`,
    ],
  ]);
}

const OUTBREAKS = 200;

/** How often the 95% intervals hold the values from which the data were drawn. */
export async function benchCoverage(): Promise<void> {
  const outbreak = await syntheticOutbreaks();
  const covered = new Map(Object.keys(TRUTH).map((name) => [name, 0]));
  for (let seed = 1; seed <= OUTBREAKS; seed++) {
    const { intervals } = await fit(outbreak(seed), { threads: 1, step: 0.5, tolerance: 0.01 });
    for (const [name, value] of Object.entries(TRUTH)) {
      const [low, high] = intervals[name];
      if ((low ?? -Infinity) <= value && value <= (high ?? Infinity))
        covered.set(name, (covered.get(name) as number) + 1);
    }
  }
  printTable(
    `Coverage of 95% intervals over ${OUTBREAKS} outbreaks; 92% to 98% is within chance`,
    [...covered].map(([name, count]) => [name, `${(100 * count) / OUTBREAKS}%`]),
  );
}
