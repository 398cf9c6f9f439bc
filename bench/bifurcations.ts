import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { autoStarts, hasAuto, runAuto } from '../test/support/auto.ts';
import { AUTO_CASES } from '../test/support/auto-cases.ts';
import { BIN, compared, printTable, scratchFolder, secondsOf } from './measure.ts';

/** Our whole command, with its search, against AUTO's compilation and runs from starts that it is given. */
export async function benchBifurcations(): Promise<void> {
  if (!hasAuto()) return console.log('\nBifurcations: skipped, since auto-07p or gfortran is missing.');
  const cwd = scratchFolder();
  const rows = [];
  for (const [name, problem] of Object.entries(AUTO_CASES)) {
    const { model, sweep } = problem;
    writeFileSync(join(cwd, 'diagram.yaml'), JSON.stringify(model));
    const ranges = Object.entries(sweep).flatMap(([key, { from, to }]) => ['--sweep', `${key}=${from}:${to}`]);
    const command = [
      BIN,
      'bifurcate',
      'diagram.yaml',
      ...ranges,
      ...(ranges.length === 2 ? ['--cycles'] : []),
      '-o',
      'diagram.arrow',
    ];
    const starts = autoStarts(problem);
    const works = [
      () => execFileSync(process.execPath, command, { cwd, stdio: 'pipe' }),
      () => runAuto(problem, cwd, starts),
    ];
    rows.push(
      await compared(
        name,
        works.map((work) => () => secondsOf(work)),
        'at most',
        3,
        3,
      ),
    );
  }
  printTable('A whole diagram, over the time of AUTO-07p', rows);
}
