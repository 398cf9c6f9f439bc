import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { planSweep } from '../src/analyses/sweep/plan.ts';
import { compileSweep } from '../src/analyses/sweep/run-sweep.ts';
import type { BackendName } from '../src/backends/kernel.ts';
import { processor } from '../src/backends/native/processor.ts';
import { orUndefined } from '../src/model/or-undefined.ts';
import type { Study } from '../src/model/study.ts';
import { studyFrom } from '../src/model/study.ts';
import { withEngine } from '../src/node/engine/node-engine.ts';
import { loadStudy } from '../src/node/files/load-study.ts';
import { packagePath } from '../src/node/package-path.ts';
import { systemOf } from '../src/run/problem.ts';
import { compared, printTable, scratchFolder } from './measure.ts';
import { cvodeHeader } from './peers/sources.ts';

const PROBLEMS = [
  { name: 'robertson', parameter: 'k1', from: 0.02, to: 0.08, end: 1e5 },
  { name: 'hires', parameter: 'k', from: 200, to: 360, end: 321.8122 },
];
/** Of every final state, relative to its own size. */
const MATCHED_ERROR = 1e-6;
/** The peer runs every 64th of the rows, and errors are measured on those. */
const [PEER_ROWS, ROWS] = [257, 256 * 64 + 1];

/** Sweeps the rows at a tolerance, and gives the CPU seconds a row and the final states of the peer's rows. */
type Solve = (rtol: number) => Promise<{ seconds: number; finals: number[] }>;
const atolFor = (rtol: number): number => rtol * 1e-6;

/** `rosenbrock` beside CVODE on one core, each at the loosest tolerance that reaches the same error. */
export async function benchStiff(): Promise<void> {
  const rows: string[][] = [];
  for (const problem of PROBLEMS) {
    const study = await loadStudy(packagePath('test', 'data', 'cases', `${problem.name}.yaml`));
    const peer = cvode(study, problem);
    if (!peer) return console.log("\nCVODE cannot be built here. It comes with Debian's libsundials-dev.");
    const truth = (await peer(1e-13)).finals;
    async function loosest(solve: Solve): Promise<number> {
      for (let rtol = 1e-3; ; rtol /= 10 ** 0.25) {
        if ((await solve(rtol)).finals.every((value, i) => Math.abs(value / truth[i] - 1) <= MATCHED_ERROR))
          return rtol;
      }
    }
    const theirs = await loosest(peer);
    for (const backend of ['native', 'wasm'] as const) {
      const ours = episweep(study, problem, backend);
      const rtol = await loosest(ours);
      const timers = [async () => (await peer(theirs)).seconds, async () => (await ours(rtol)).seconds];
      const target = backend === 'wasm' ? 5 : processor().vectors.bytes === 64 ? 20 : 10;
      const row = await compared(`${problem.name}: ${backend} / CVODE`, timers, 'at least', target);
      rows.push([...row, `rtol ${theirs.toExponential(1)} / ${rtol.toExponential(1)}`]);
    }
  }
  printTable(`Stiff sweeps at an error of ${MATCHED_ERROR.toExponential()}, by CPU time`, rows);
}

function cvode(study: Study, { parameter, from, to, end }: (typeof PROBLEMS)[number]): Solve | undefined {
  const folder = scratchFolder();
  const [program, out] = ['cvode', 'finals'].map((name) => join(folder, name));
  writeFileSync(join(folder, 'model.h'), cvodeHeader(systemOf(study, [parameter]).system));
  const source = packagePath('bench', 'peers', 'cvode.c');
  const flags = ['-O3', '-march=native', '-I', folder, '-o', program, source, '-lsundials_cvode', '-lm'];
  if (!orUndefined(() => execFileSync('cc', flags, { stdio: 'pipe' }))) return undefined;
  return async (rtol) => {
    const printed = execFileSync(program, [from, to, PEER_ROWS, end, rtol, atolFor(rtol), out].map(String));
    return {
      seconds: Number(printed) / PEER_ROWS,
      finals: [...new Float64Array(new Uint8Array(readFileSync(out)).buffer)],
    };
  };
}

function episweep(study: Study, { parameter, from, to, end }: (typeof PROBLEMS)[number], backend: BackendName): Solve {
  return (rtol) => {
    const time = { end, method: 'rosenbrock', rtol, atol: atolFor(rtol) } as const;
    const plan = planSweep(studyFrom({ ...study.document, time, sweep: { [parameter]: { from, to, count: ROWS } } }));
    return withEngine({ backend, threads: 1 }, async (engine) => {
      const { evaluate } = await compileSweep(plan, engine);
      await evaluate(plan.rows.take(0, ROWS >> 2), ROWS >> 2);
      const started = process.cpuUsage();
      const states = (await evaluate(plan.rows.take(0, ROWS), ROWS)).slice(0, -1);
      const { user, system } = process.cpuUsage(started);
      const finals = Array.from({ length: PEER_ROWS }, (_, row) => states.map((column) => column[64 * row])).flat();
      return { seconds: (user + system) / 1e6 / ROWS, finals };
    });
  };
}
