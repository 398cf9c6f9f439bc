import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../src/api/run.ts';
import { processor } from '../src/backends/native/processor.ts';
import type { SweepDocument } from '../src/model/document/sweep-document.ts';
import { packagePath } from '../src/node/package-path.ts';
import { against, BIN, compared, printTable, processTimer, rowTimer, scratchFolder } from './measure.ts';

const TIME = { end: 100, step: 0.5 };

/** An SIR in each region, coupled through the mean prevalence. */
const regions = (count: number): SweepDocument => ({
  dimensions: { region: count },
  parameters: { beta: 0.3, gamma: 0.1, mu: 0.01, mixing: 0.1, 'weight[i]': `1 + i/${count}` },
  states: { 'S[i]': 0.99, 'I[i]': `0.01*i/${count}`, 'R[i]': 0 },
  define: { mean: `sum(j, I[j])/${count}`, 'new[i]': 'beta*weight[i]*S[i]*((1 - mixing)*I[i] + mixing*mean)' },
  equations: { 'S[i]': 'mu - new[i] - mu*S[i]', 'I[i]': 'new[i] - (gamma + mu)*I[i]', 'R[i]': 'gamma*I[i] - mu*R[i]' },
  infected: ['I'],
  time: TIME,
  sweep: { beta: { from: 0.1, to: 0.5, count: 1024 } },
  measures: { peak: 'max(mean)' },
});

/** The model of age-groups.cpp. */
const ages = (count: number, isLatent: boolean, rows: number): SweepDocument => ({
  dimensions: { age: count },
  parameters: { beta: 0.3, 'contact[i, j]': `(1.5 + sin(i + 0.37*j*j))/${count}` },
  states: { 'S[i]': 0.999, ...(isLatent && { 'E[i]': 0 }), 'I[i]': 0.001, 'R[i]': 0 },
  define: { 'new[i]': 'beta*S[i]*sum(j, contact[i, j]*I[j])', 'onsets[i]': isLatent ? '0.25*E[i]' : 'new[i]' },
  equations: {
    'S[i]': '0.01*R[i] - new[i]',
    ...(isLatent && { 'E[i]': 'new[i] - onsets[i]' }),
    'I[i]': 'onsets[i] - 0.2*I[i]',
    'R[i]': '0.2*I[i] - 0.01*R[i]',
  },
  time: TIME,
  sweep: { beta: { from: 0.1, to: 0.5, count: rows } },
});

/** How the cost grows with the number of states, and dense models against Boost.odeint. */
export async function benchLargeModels(): Promise<void> {
  const folder = scratchFolder();
  const rows: string[][] = [];
  for (const count of [30, 300]) writeFileSync(join(folder, `${count}.json`), JSON.stringify(regions(count)));
  const cache = join(folder, 'cache');
  const command = (args: string[]): string[] => ['env', `EPISWEEP_CACHE=${cache}`, process.execPath, BIN, ...args];
  for (const flags of [['run'], ['run', '--backend', 'native'], ['analyze']]) {
    const timers = [300, 30].map((count) => {
      const timer = processTimer(folder, command([...flags, `${count}.json`]), false);
      return () => {
        rmSync(cache, { recursive: true, force: true });
        return timer();
      };
    });
    const isRun = flags[0] === 'run';
    rows.push(
      await compared(
        `900 / 90 states, cold cache: ${flags.join(' ')}`,
        timers,
        'at most',
        isRun ? 12 : 30,
        isRun ? 3 : 1,
      ),
    );
  }
  rmSync(cache, { recursive: true, force: true });
  execFileSync('/usr/bin/time', ['-f', '%M', '-o', 'peak', ...command(['run', '300.json'])], { cwd: folder });
  rows.push(
    against(
      'peak memory of run at 900 states',
      Number(readFileSync(join(folder, 'peak'), 'utf8')) / 1024,
      'at most',
      600,
      ' MB',
    ),
  );

  for (const [count, states, peerRows] of [
    [16, 64, 1024],
    [100, 300, 64],
  ]) {
    const source = packagePath('bench', 'peers', 'age-groups.cpp');
    execFileSync('c++', ['-O3', '-march=native', `-DGROUPS=${count}`, `-DSTATES=${states}`, source, '-o', 'odeint'], {
      cwd: folder,
    });
    const numbers = [0.1, 0.5, peerRows, TIME.end / TIME.step, TIME.step, 'finals'].map(String);
    const peer = (): number => Number(execFileSync('./odeint', numbers, { cwd: folder })) / peerRows;
    const ours = rowTimer(ages(count, states === 4 * count, 16 * peerRows), { backend: 'native' });
    rows.push(
      await compared(
        `${states} states, dense contacts: Boost.odeint / native`,
        [peer, ours],
        'at least',
        processor().vectors.bytes === 64 ? 8 : 4,
      ),
    );
    const theirs = new Float64Array(new Uint8Array(readFileSync(join(folder, 'finals'))).buffer);
    const last = (await run(ages(count, states === 4 * count, 2))).table.get(1)?.toArray().slice(1, -1) as number[];
    if (!last.every((value, i) => Math.abs(value / theirs[theirs.length - states + i] - 1) < 1e-9))
      throw new Error('The final states differ from those of odeint');
  }
  printTable('Large models, by CPU time', rows);
}
