import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PATH = `${process.env.PATH}:/usr/sbin`;
const PROGRAMS = ['munged', 'slurmctld', 'slurmd', 'sbatch', 'setpriv'];

export const hasSlurm = () =>
  PROGRAMS.every((name) => PATH.split(':').some((folder) => existsSync(join(folder, name))));

export async function until(what: string, isSo: () => unknown, seconds = 90) {
  for (const started = Date.now(); !isSo(); await sleep(100))
    if (Date.now() - started > 1000 * seconds) throw new Error(`Gave up waiting for ${what}`);
}

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(folder: string, [controllerPort, nodePort]: number[]) {
  const { username } = userInfo();
  return `ClusterName=test
SlurmctldHost=${hostname().split('.')[0]}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
NodeName=node NodeAddr=127.0.0.1 NodeHostname=localhost CPUs=2
PartitionName=all Nodes=node Default=YES
`;
}

/** A one-node Slurm on loopback, with its own key, ports and folder. `env` points Slurm's commands at it. */
export async function startSlurm() {
  // A socket's path must be short.
  const folder = mkdtempSync(join(tmpdir(), 'slurm-'));
  // munged insists that every user can reach its socket.
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, 'slurm.conf'), configuration(folder, await freePorts(2)));
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name));
  const env = { ...Object.fromEntries(inherited), PATH, SLURM_CONF: join(folder, 'slurm.conf') };
  const command = (program: string, ...args: string[]) => execFileSync(program, args, { env, encoding: 'utf8' }).trim();

  const daemons = [];
  function daemon(...args: string[]) {
    // With --pdeathsig it ends even if the tests are killed.
    const child = spawn('setpriv', ['--pdeathsig', 'TERM', ...args], { env, cwd: folder, stdio: 'ignore' });
    daemons.unshift({ child, ended: once(child, 'exit') });
  }
  async function stop() {
    const quietly = (program, ...args) => spawnSync(program, args, { env, encoding: 'utf8', timeout: 10_000 }).stdout;
    quietly('scancel', '--me');
    await until('jobs to end', () => !quietly('squeue', '--noheader'), 20).catch(() => {});
    for (const { child, ended } of daemons) {
      child.kill();
      const timer = setTimeout(() => child.kill('SIGKILL'), 10_000);
      await ended;
      clearTimeout(timer);
    }
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    const files = ['key', 'pid', 'seed', 'log'].map((kind) => `--${kind}-file=${folder}/munge.${kind}`);
    daemon('munged', '--foreground', `--socket=${folder}/munge.socket`, '--origin=127.0.0.1', ...files);
    await until('munge', () => existsSync(join(folder, 'munge.socket')), 20);
    daemon('slurmctld', '-D');
    daemon('slurmd', '-D', '-N', 'node');
    const state = () => spawnSync('sinfo', ['--noheader', '--format=%t'], { env, encoding: 'utf8' }).stdout.trim();
    await until('the node', () => state() === 'idle', 60);
  } catch (error) {
    const logs = ['slurmctld.log', 'slurmd.log'].map((name) => join(folder, name)).filter(existsSync);
    error.message += logs.map((log) => `\n${readFileSync(log, 'utf8').slice(-2000)}`).join('');
    await stop();
    throw error;
  }
  return { env, command, stop };
}
