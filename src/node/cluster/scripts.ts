import type { EngineOptions } from '../../backends/engine.ts';
import { flag } from '../../model/option-names.ts';
import { shellWord } from '../files/shell-word.ts';
import { packagePath } from '../package-path.ts';
import { MERGE_REPORT, SWEEP_FILE, shardName } from './work-folder.ts';

// Both scripts start in the work folder. `exec` lets Slurm's SIGTERM reach episweep, which then saves what it has.
const episweep = (): string =>
  `exec ${[process.execPath, packagePath('dist', 'cli', 'episweep.cjs')].map(shellWord).join(' ')}`;

/** Slurm reads the whole path of a log as a pattern, and one with a backslash cannot hold a task's number. */
const slurmCanLogIn = (folder: string): boolean => !folder.includes('\\');

/** Slurm's own log is preferred, since that also tells of time limits and lack of memory. */
export const logOption = (folder: string, pattern: string): string =>
  `--output=${slurmCanLogIn(folder) ? `${folder.replaceAll('%', '%%')}/${pattern}` : '/dev/null'}`;

const script = (folder: string, log: string, command: string): string =>
  `#!/bin/sh\n${slurmCanLogIn(folder) ? '' : `exec >> ${log} 2>&1\n`}${command}\n`;

export function shardScript(
  folder: string,
  count: number,
  { backend, precision, threads, gpu }: EngineOptions,
): string {
  const index = '"$SLURM_ARRAY_TASK_ID"';
  const words = [
    `${episweep()} run ${SWEEP_FILE} ${flag('resume')} ${flag('shard')} ${index}/${count} ${flag('out')} ${shardName(index)}`,
    // Where Slurm does not bind tasks to cores, a task sees every core of its node.
    `${flag('threads')} ${threads ?? `"\${SLURM_CPUS_ON_NODE:-1}"`}`,
    ...(backend ? [`${flag('backend')} ${backend}`] : []),
    ...(precision ? [`${flag('precision')} ${precision}`] : []),
    ...(gpu ? [`${flag('gpu')} "$1"`] : []),
  ];
  // The tasks take the adapters of a list in turn.
  const adapters = gpu?.split(',').map((name) => shellWord(name.trim()));
  const choice = adapters ? `set -- ${adapters.join(' ')}\nshift $(((SLURM_ARRAY_TASK_ID - 1) % $#))\n` : '';
  return script(folder, `shard-${index}.log`, choice + words.join(' '));
}

export function mergeScript(folder: string, out: string): string {
  const command = `${episweep()} merge ${shardName('*')} ${flag('out')} ${shellWord(out)} ${flag('json')}`;
  return script(folder, 'merge.log', `${command} > ${MERGE_REPORT}`);
}
