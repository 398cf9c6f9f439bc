import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { BIN } from '../../support/command.ts';
import { metadataOf, readTable } from '../../support/table.ts';

/** Several batches of quick rows. Some diverge, and some measures are null. */
export const GROWTH = {
  parameters: { r: 1, c: 0 },
  states: { x: 0.5 },
  equations: { x: '(sqrt(1 - c)/10 - r)*x + sin(t)/10' },
  time: { end: 2, step: 0.1 },
  sweep: { c: [0, 0.1, 0.2, 0.3, 1000, 0.4], r: { from: 0.5, to: 2, count: 20_001 } },
  measures: { half: 'time_when(x < 0.25)', area: 'integral(x)' },
};
export const GROWTH_ROWS = 120_006;

/** The rate is high only in a few rows, which the trial that chooses the step does not meet. */
export const SELDOM_STIFF = {
  parameters: { p: 0 },
  states: { x: 1 },
  equations: { x: '-if(abs(p - 0.5) < 0.0001, 900, 0.1)*(x - 2)' },
  time: { end: 1 },
  sweep: { p: { from: 0, to: 1, count: 100_001 } },
};

/** Equal only for files with the same bits in every value, and the same metadata. apache-arrow does the reading. */
export function contentOf(path: string) {
  const hash = createHash('sha256');
  if (path.endsWith('.csv')) return { digest: hash.update(readFileSync(path)).digest('hex') };
  const table = readTable(path);
  for (const { name } of table.schema.fields) {
    const column = table.getChild(name);
    hash.update(`${name} ${column.type} ${column.nullCount}`);
    for (const { values, length } of column.data) hash.update(values.subarray(0, length));
    hash.update(JSON.stringify(column.data[0]?.dictionary ?? null));
  }
  return { rows: table.numRows, digest: hash.digest('hex'), metadata: metadataOf(table) };
}

/** Options that stop a run once it has passed `share` of its rows. */
export function stoppingAt(share: number, attempt = 1) {
  const controller = new AbortController();
  let starts = 0;
  return {
    signal: controller.signal,
    onProgress({ done, total, resumed = 0 }) {
      if (done === resumed) starts++;
      if (starts === attempt && done >= share * total) controller.abort(new Error('stop'));
    },
  };
}

/** Starts the built command under `sh`, after `setUp`, with the accidents of accidents.cjs. */
export function start(args: string[], { cwd, env = {}, setUp = ':' }) {
  const child = spawn('sh', ['-c', `${setUp}; exec "$@"`, 'sh', process.execPath, BIN, ...args], {
    cwd,
    env: {
      ...process.env,
      ...env,
      NODE_OPTIONS: `--require ${JSON.stringify(resolve('test/node/faults/accidents.cjs'))}`,
    },
  });
  const said = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (said[name] += text));
  const ended = new Promise((done) => child.on('close', (status, signal) => done({ status, signal, ...said })));
  return { child, ended };
}
