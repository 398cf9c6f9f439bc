import type { EngineOptions } from '../backends/engine.ts';
import { packagePath } from '../files/package-path.ts';
import { shellWord } from '../files/shell-word.ts';
import { MERGE_REPORT, SWEEP_FILE, shardName } from './work-folder.ts';

// Both scripts start in the work folder. `exec` lets Slurm's SIGTERM reach episweep, which then saves what it has.
const episweep = (): string =>
  `exec ${[process.execPath, packagePath('dist', 'cli', 'episweep.js')].map(shellWord).join(' ')}`;

export function shardScript(count: number, { backend, precision, threads }: EngineOptions): string {
  const index = '"$SLURM_ARRAY_TASK_ID"';
  const words = [
    `${episweep()} run ${SWEEP_FILE} --resume --shard ${index}/${count} -o ${shardName(index)}`,
    // Where Slurm does not bind tasks to cores, a task sees every core of its node.
    `--threads ${threads ?? `"\${SLURM_CPUS_ON_NODE:-1}"`}`,
    ...(backend ? [`--backend ${backend}`] : []),
    ...(precision ? [`--precision ${precision}`] : []),
  ];
  return `#!/bin/sh\n${words.join(' ')}\n`;
}

export function mergeScript(out: string): string {
  return `#!/bin/sh\n${episweep()} merge ${shardName('*')} -o ${shellWord(out)} --json > ${MERGE_REPORT}\n`;
}
