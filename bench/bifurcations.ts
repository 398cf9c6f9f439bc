import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasAuto, REPEAT_AUTO, runAuto } from '../test/support/auto.ts';
import { AUTO_CASES } from '../test/support/auto-cases.ts';
import { BIN, compared, printTable, processTimer, scratchFolder } from './measure.ts';

/** Our whole command, with its search, against AUTO's compilation and runs from starts that it is given. */
export async function benchBifurcations(): Promise<void> {
  if (!hasAuto()) return console.log('\nBifurcations: skipped, since auto-07p or gfortran is missing.');
  const [folder, rows] = [scratchFolder(), [] as string[][]];
  for (const [name, problem] of Object.entries(AUTO_CASES)) {
    const [cwd, { model, sweep }] = [mkdtempSync(join(folder, 'case-')), problem];
    writeFileSync(join(cwd, 'diagram.yaml'), JSON.stringify(model));
    runAuto(problem, cwd);
    const ranges = Object.entries(sweep).map(([key, { from, to }]) => `--sweep=${key}=${from}:${to}`);
    const ours = [process.execPath, BIN, 'bifurcate', 'diagram.yaml', ...ranges];
    if (ranges.length === 1) ours.push('--cycles');
    const timers = [ours, REPEAT_AUTO].map((command) => processTimer(cwd, command, false));
    rows.push(await compared(name, timers, 'at most', 3));
  }
  printTable('The CPU time of a whole diagram, over that of AUTO-07p', rows);
}
