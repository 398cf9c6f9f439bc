import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { run } from '../src/api/run.ts';
import { simulate } from '../src/api/simulate.ts';
import type { SweepDocument } from '../src/model/document/sweep-document.ts';
import { against, BIN, compared, medianSeconds, printTable, rowTimer, scratchFolder } from './measure.ts';

const CPU_BACKENDS = ['native', 'wasm'] as const;
const EQUAL_ERROR = 1e-6;

/** episweep against itself: threads, subnormal numbers, adaptive steps and start-up. */
export async function benchEngine(): Promise<void> {
  const folder = scratchFolder();
  const rows = [...(await threads(folder)), ...(await decay()), ...(await adaptive()), ...(await startUp(folder))];
  printTable('The engine', rows);
}

async function threads(folder: string): Promise<string[][]> {
  const rows: string[][] = [];
  for (const backend of CPU_BACKENDS) {
    const sweep = { beta: { from: 0.05, to: 0.6, count: backend === 'native' ? 1e6 : 2.5e5 } };
    const document = { model: 'two-city-sirs', sweep };
    const timers = [1, 2].map(
      (threads) => async () =>
        (await run(document, { backend, threads, out: join(folder, 'x.arrow') })).compute_seconds,
    );
    rows.push(await compared(`two threads / one, ${backend}`, timers, 'at least', 1.85));
  }
  return rows;
}

async function decay(): Promise<string[][]> {
  // With the lower beta the infected fall below 1e-308 by t = 3000, and the run goes on as long again.
  const over = (from: number, to: number): SweepDocument => ({
    model: 'two-city-sirs',
    time: { end: 6000, step: 0.5 },
    sweep: { beta: { from, to, count: 8192 } },
  });
  const rows: string[][] = [];
  for (const backend of CPU_BACKENDS) {
    for (const precision of ['f64', 'f32'] as const) {
      const timers = [over(0, 0.01), over(0.4, 0.6)].map((document) => rowTimer(document, { backend, precision }));
      rows.push(await compared(`time of dying / lasting epidemics, ${backend} ${precision}`, timers, 'at most', 1.2));
    }
  }
  return rows;
}

/** Each method gets its loosest setting that keeps every state within `EQUAL_ERROR` of its size all along. */
async function adaptive(): Promise<string[][]> {
  const end = 10_000;
  const dengue = (time: SweepDocument['time'], count: number): SweepDocument => ({
    model: 'dengue-sirs',
    time,
    sweep: { beta_h: { from: 0.5, to: 1, count } },
  });
  const trajectories = async (time: SweepDocument['time']): Promise<Float64Array[]> => {
    const { table } = await simulate(dengue(time, 5), { points: 1001 });
    return ['Sh', 'Ih', 'Rh', 'Sv', 'Iv'].map((state) => table?.getChild(state)?.toArray());
  };
  const truth = await trajectories({ end, step: 0.01 });
  const isAccurate = async (time: SweepDocument['time']): Promise<boolean> =>
    (await trajectories(time)).every((values, state) => {
      const size = truth[state].reduce((a, b) => Math.max(a, b));
      return values.every((value, i) => Math.abs(value - truth[state][i]) <= EQUAL_ERROR * size);
    });
  async function loosest(setting: (tightness: number) => SweepDocument['time']): Promise<SweepDocument['time']> {
    let tightness = 1;
    while (!(await isAccurate(setting(tightness)))) tightness++;
    return setting(tightness);
  }
  const fixed = await loosest((n) => ({ end, step: 10 / (10 + n) }));
  const varying = await loosest((n) => ({ end, method: 'dopri5', rtol: 10 ** (-4 - n / 4), atol: 10 ** (-8 - n / 4) }));
  const timers = [fixed, varying].map((time) => rowTimer(dengue(time, 20_000), { backend: 'native' }));
  const settings = `step ${Number(fixed?.step).toFixed(3)}, rtol ${Number(varying?.rtol).toExponential(1)}`;
  return [await compared(`dopri5 / rk4 on dengue-sirs (${settings})`, timers, 'at least', 5)];
}

async function startUp(folder: string): Promise<string[][]> {
  const node =
    (...args: string[]) =>
    (): unknown =>
      execFileSync(process.execPath, args, { cwd: folder });
  const small = [BIN, 'run', 'two-city-sirs', '--sweep', 'beta=0.05:0.6:1000'];
  const works = [node('-e', ''), node(...small), node(...small, '--backend', 'native')];
  works[2]();
  const [empty, auto, native] = await medianSeconds(works, 15);
  return [
    against('1,000 rows less an empty script, auto', auto - empty, 'at most', 0.25, ' s'),
    against('1,000 rows less an empty script, native', native - empty, 'at most', 0.25, ' s'),
  ];
}
