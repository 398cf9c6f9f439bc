import { spawnSync } from 'node:child_process';
import type { Sdp } from '../../../src/numerics/sdp/problem.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** CSDP's answer. It maximises, so the cost changes sign on the way in and out. */
export function solveWithCsdp({ blockSizes, cost, constraints }: Sdp) {
  const matrices = [cost.map((entry) => ({ ...entry, value: -entry.value })), ...constraints.map((c) => c.entries)];
  const lines = matrices.flatMap((entries, k) =>
    entries.map(({ block, row, column, value }) => `${k} ${block + 1} ${row + 1} ${column + 1} ${value}`),
  );
  const head = [constraints.length, blockSizes.length, blockSizes.join(' '), constraints.map((c) => c.value).join(' ')];
  const cwd = scratchFolder({ 'problem.dat-s': `${[...head, ...lines].join('\n')}\n` });
  const { status, stdout } = spawnSync('csdp', ['problem.dat-s'], { cwd, encoding: 'utf8' });
  return {
    status: ['solved', 'infeasible', 'unbounded'][status as number],
    cost: -Number(/Primal objective value: (\S+)/.exec(stdout)?.[1]),
  };
}
