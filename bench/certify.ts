import { execFileSync } from 'node:child_process';
import { against, BIN, printTable, scratchFolder, secondsOf } from './measure.ts';

/** Of the basin of the reversed Van der Pol oscillator, from test/data/reference.json. */
const TRUE_AREA = 13.72222;

const OTHERS = [
  ['seitr', '--keep-v'],
  ['seitr', '--degree', '2'],
  ['saturated-treatment', '--degree', '4'],
  ['seitr-two-regions', '--keep-v'],
];

/** Times the whole command: the search, the exact check and the sampling of the basin. */
export async function benchCertify(): Promise<void> {
  const cwd = scratchFolder();
  async function time(args: string[]): Promise<{ seconds: number; volume: number }> {
    let printed = '';
    const seconds = await secondsOf(() => {
      printed = execFileSync(process.execPath, [BIN, 'certify', ...args, '--json'], { cwd, encoding: 'utf8' });
    });
    return { seconds, volume: JSON.parse(printed).volume };
  }

  const cases = [['--keep-v'], ...['2', '4', '6'].map((degree) => ['--degree', degree])];
  const rows = [['certify', 'seconds', 'volume']];
  const timed = [];
  for (const args of [...cases.map((flags) => ['reversed-van-der-pol', ...flags]), ...OTHERS]) {
    const { seconds, volume } = await time(args);
    timed.push({ seconds, volume });
    rows.push([args.join(' '), seconds.toFixed(1), volume.toPrecision(4)]);
  }
  const { seconds, volume } = timed[cases.length - 1];
  printTable('Proven domains of attraction', rows);
  printTable('Van der Pol at degree 6', [
    against('share of the true area', (100 * volume) / TRUE_AREA, 'at least', 90, '%'),
    against('time', seconds, 'at most', 20, ' s'),
  ]);
}
