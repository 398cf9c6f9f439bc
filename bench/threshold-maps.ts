import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import type { SweepDocument } from '../src/index.ts';
import { loadStudy } from '../src/node/files/load-study.ts';
import { BIN, compared, PYTHON, printTable, processTimer, scratchFolder, type Timer } from './measure.ts';

/** Two parameters of each model, over ranges that cross R0 = 1. */
const MAPS: Record<string, Record<string, [number, number]>> = {
  'two-city-sirs': { beta: [0.05, 0.6], gamma: [0, 1] },
  'dengue-sirs': { beta_h: [0.005, 0.1], mu_v: [0.01, 0.1] },
  'seitr-two-regions': { beta1: [0.01, 0.2], beta2: [0.01, 0.4] },
  'saturated-treatment': { beta: [0.002, 0.03], k: [0, 1] },
};
const AGES = 16;

const NUMPY = `import sys, numpy
n, side = ${AGES}, int(sys.argv[1])
i, j = numpy.indices((n, n)) + 1
contact, school = 1/(1 + abs(i - j)), (i <= 4) & (j <= 4)
beta, closed = (axis.reshape(-1, 1, 1) for axis in numpy.meshgrid(numpy.linspace(0.01, 0.2, side), numpy.linspace(0, 1, side), indexing='ij'))
K = beta*contact*(1 - closed*school)*(0.25/(0.25 + 1e-4))/(0.2 + 1e-4)
abs(numpy.linalg.eigvals(K)).max(axis=1).tofile('numpy.bin')`;

/** Maps of R0 and of the regime as whole processes on one core, against sweeps of the same size and against NumPy. */
export async function benchThresholdMaps(): Promise<void> {
  const folder = scratchFolder();
  let files = 0;
  function timer(document: SweepDocument, backend: string): Timer {
    const file = join(folder, `${files++}.json`);
    writeFileSync(file, JSON.stringify(document));
    return processTimer(folder, [
      process.execPath,
      BIN,
      'run',
      file,
      '--backend',
      backend,
      '--threads',
      '1',
      '-o',
      'x.arrow',
    ]);
  }
  const grid = (ranges: Record<string, number[]>, count: number): SweepDocument['sweep'] =>
    Object.fromEntries(Object.entries(ranges).map(([name, [from, to]]) => [name, { from, to, count }]));

  const rows: string[][] = [];
  for (const [name, ranges] of Object.entries(MAPS)) {
    const { time, ...model } = (await loadStudy(name)).document;
    for (const [backend, target] of name === 'saturated-treatment'
      ? []
      : ([
          ['native', 1.5],
          ['wasm', 3],
        ] as const)) {
      const timers = ['reproduction_number()', Object.keys(ranges).join('*')].map((value) =>
        timer({ ...model, sweep: grid(ranges, 2000), measures: { value } }, backend),
      );
      rows.push(await compared(`${name}: 4 million R0 / a product, ${backend}`, timers, 'at most', target));
    }
    const [sweep, step] = [grid(ranges, 700), Number(time?.step)];
    const timers = [{ measures: { regime: 'regime()' } }, { time: { end: 1000 * step, step } }].map((job) =>
      timer({ ...model, sweep, ...job }, 'native'),
    );
    rows.push(await compared(`${name}: 490,000 regimes / 1000 RK4 steps, native`, timers, 'at most', 3, 3));
  }

  const ages: SweepDocument = {
    dimensions: { age: AGES },
    parameters: {
      beta: 0.05,
      closed: 0,
      mu: 1e-4,
      'contact[i, j]': 'if(i <= 4 and j <= 4, 1 - closed, 1)/(1 + abs(i - j))',
    },
    states: { 'S[i]': 1, 'E[i]': 0, 'I[i]': 1e-4, 'R[i]': 0 },
    define: { 'new[i]': 'beta*S[i]*sum(j, contact[i, j]*I[j]/(S[j] + E[j] + I[j] + R[j]))' },
    equations: {
      'S[i]': 'mu - new[i] - mu*S[i]',
      'E[i]': 'new[i] - (0.25 + mu)*E[i]',
      'I[i]': '0.25*E[i] - (0.2 + mu)*I[i]',
      'R[i]': '0.2*I[i] - mu*R[i]',
    },
    infected: ['E', 'I'],
    measures: { R0: 'reproduction_number()' },
  };
  // The smaller map shows the cost of reading and compiling the model.
  for (const [side, rounds] of [
    [256, 3],
    [700, 1],
  ]) {
    const sweep = grid({ beta: [0.01, 0.2], closed: [0, 1] }, side);
    const timers = [processTimer(folder, [PYTHON, '-c', NUMPY, `${side}`], false), timer({ ...ages, sweep }, 'native')];
    rows.push(
      await compared(`${AGES} ages, ${side} x ${side}: NumPy's eigvals / native`, timers, 'at least', 3, rounds),
    );
    const theirs = new Float64Array(new Uint8Array(readFileSync(join(folder, 'numpy.bin'))).buffer);
    const ours = tableFromIPC(readFileSync(join(folder, 'x.arrow')))
      .getChild('R0')
      ?.toArray() as Float64Array;
    if (!ours.every((R0, row) => Math.abs(R0 / theirs[row] - 1) < 1e-10))
      throw new Error('R0 differs from that of NumPy');
  }
  printTable('Threshold maps, by CPU time', rows);
}
