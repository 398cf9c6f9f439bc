import { run, type SweepDocument } from '../src/index.ts';
import { loadStudy } from '../src/node/files/load-study.ts';
import { against, medianSeconds, printTable } from './measure.ts';

const COUNT = 256;

/** What a row of an R0 map and of a regime map costs, beside integrating the same row. */
export async function benchThresholdMaps(): Promise<void> {
  const { time, ...model } = (await loadStudy('two-city-sirs')).document;
  const sweep = { beta: { from: 0.05, to: 0.6, count: COUNT }, gamma: { from: 0, to: 1, count: COUNT } };
  const documents: SweepDocument[] = [
    { ...model, sweep, time },
    { ...model, sweep, measures: { R0: 'reproduction_number()' } },
    { ...model, sweep, measures: { regime: 'regime()' } },
  ];
  const seconds = await medianSeconds(
    documents.map((document) => () => run(document, { backend: 'wasm', threads: 1 })),
  );
  const [steps, R0, regime] = seconds.map((total) => (1e6 * total) / COUNT ** 2);
  printTable(`Threshold maps of two-city-sirs, ${COUNT} x ${COUNT}, one thread`, [
    ['1000 RK4 steps on wasm', `${steps.toPrecision(3)} µs a row`, '', ''],
    ['R0', `${R0.toPrecision(3)} µs a row`],
    ['regime', `${regime.toPrecision(3)} µs a row`],
    against('R0 / steps', R0 / steps, 'at most', 1),
    against('regime / steps', regime / steps, 'at most', 10),
  ]);
}
