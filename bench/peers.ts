import { devices } from '../src/api/devices.ts';
import { processor } from '../src/backends/native/processor.ts';
import { formatCount } from '../src/cli/format.ts';
import { messageOf } from '../src/model/errors.ts';
import { against, median, printTable, rangeText, scratchFolder } from './measure.ts';
import { drawPeers } from './peers/chart.ts';
import { type Contender, contendersFor, type Timing } from './peers/contenders.ts';
import { PROBLEMS, type Problem, STEPS, systemFor } from './peers/problems.ts';

/** One more than a power of two, so that every 8th or 1024th row is itself an even grid. */
const ROWS = 2 ** 16 + 1;
const REPEATS = 5;
const CHART = 'performance.png';

/** Million RK4 steps a second in each round, by contender. */
type Speeds = Map<string, number[]>;

/** episweep beside its peers, on one core: the same model, step and rows, with the results checked equal. */
export async function benchPeers(only?: string[]): Promise<void> {
  const gpu = (await devices()).backends.find(({ backend }) => backend === 'gpu');
  console.log(`\n${processor().name}, ${processor().vectors.name}. WebGPU: ${gpu?.device ?? gpu?.reason}`);
  const speeds = new Map<string, Speeds>();
  for (const problem of PROBLEMS) speeds.set(problem.model, await race(problem, only));
  printTable(
    'Ratios of kernel speed',
    [...speeds].flatMap(([model, byName]) => targetsFor(model, byName)),
  );
  if (only) return;
  await drawPeers(CHART, speeds, `${processor().name} (${processor().vectors.name})`);
  console.log(`Wrote ${CHART}`);
}

async function race(problem: Problem, only?: string[]): Promise<Speeds> {
  const system = await systemFor(problem);
  const skipped: string[][] = [];
  const entrants: { contender: Contender; time: ReturnType<Contender['prepare']>; timings: Timing[] }[] = [];
  for (const contender of contendersFor(problem, system, scratchFolder())) {
    if (only && !only.includes(contender.name)) continue;
    try {
      const time = contender.prepare();
      // Also fills the caches of those that compile.
      time(5);
      entrants.push({ contender, time, timings: [] });
    } catch (error) {
      skipped.push([contender.name, `cannot run here: ${messageOf(error).trim().split('\n').at(-1)?.slice(0, 100)}`]);
    }
  }
  for (let round = 0; round < REPEATS; round++) {
    for (const { contender, time, timings } of entrants) timings.push(time((ROWS - 1) / (contender.every ?? 1) + 1));
  }

  const speeds: Speeds = new Map();
  const rows = entrants.map(({ contender, timings }) => {
    const { name, every = 1 } = contender;
    const scale = ROWS / ((ROWS - 1) / every + 1);
    const kernel = median(timings.map((timing) => timing.kernel));
    const whole = median(timings.map((timing) => timing.whole)) + kernel * (scale - 1);
    const rates = timings.map((timing) => (ROWS * STEPS) / (timing.kernel * scale) / 1e6);
    speeds.set(name, rates);
    const difference = checkEqual(contender, timings[0].finals, entrants[0].timings[0].finals, system.states.length);
    const figures = [whole, kernel * scale, median(rates)].map((value) => `${Number(value.toPrecision(3))}`);
    return [name, ...figures, difference.toExponential(0), every > 1 ? `scaled from every ${every}th row` : ''];
  });
  const header = ['', 'whole process, s', 'kernel, s', 'million steps/s', 'difference', ''];
  printTable(`${problem.model}: ${formatCount(ROWS)} rows of ${STEPS} steps, medians of ${REPEATS}`, [header, ...rows]);
  for (const line of skipped) console.log(`  ${line.join(' ')}`);
  return speeds;
}

/** The largest difference from `expected`, as a share of that state's largest value. Throws if it is too large. */
function checkEqual(
  { name, tolerance, every = 1 }: Contender,
  finals: Float64Array,
  expected: Float64Array,
  states: number,
): number {
  const width = finals.length / ((ROWS - 1) / every + 1);
  const sizes = Array.from({ length: states }, (_, state) =>
    expected.reduce((most, value, i) => (i % states === state ? Math.max(most, Math.abs(value)) : most), 0),
  );
  const difference = finals.reduce((most, value, i) => {
    const [row, state] = [Math.floor(i / width) * every, i % width];
    return Math.max(most, Math.abs(value - expected[row * states + state]) / sizes[state]);
  }, 0);
  if (!(difference <= tolerance)) throw new Error(`${name} differs from episweep by ${difference}`);
  return difference;
}

function targetsFor(model: string, speeds: Speeds): string[][] {
  const ratio = (ours: string, peers: string[], target: number): string[][] => {
    const [own, theirs] = [speeds.get(`episweep ${ours}`), peers.map((peer) => speeds.get(peer) ?? [])];
    if (!own || theirs.some((rates) => rates.length === 0)) return [];
    // Within each round, since a shared machine's speed drifts from one to the next.
    const ratios = own.map((rate, round) => rate / Math.max(...theirs.map((rates) => rates[round])));
    return [
      [model, ...against(`${ours} / ${peers.join(' or ')}`, median(ratios), 'at least', target), rangeText(ratios)],
    ];
  };
  return [
    ...ratio('native f64', ['hand-written C'], 1),
    ...ratio('native f64', ['Boost.odeint', 'Numba'], processor().vectors.bytes === 64 ? 12 : 6),
    ...ratio('wasm f64', ['Boost.odeint'], 3),
    ...ratio('wasm f32', ['gpu.js webasm'], 1.3),
    ...ratio('gpu f32', ['gpu.js webgpu'], 0.8),
  ];
}
