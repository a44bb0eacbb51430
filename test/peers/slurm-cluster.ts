/** A real Slurm of one node, which runs from a folder and listens on the loopback address only. */
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { until } from '../support/sweeps.ts';

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export const MAX_ARRAY_SIZE = 3;

const configuration = (folder: string, [controllerPort, nodePort]: number[], host: string, user: string) => `
ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${user}
SlurmdUser=${user}
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/log
SlurmdLogFile=${folder}/log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MessageTimeout=60
KillWait=1
MaxArraySize=${MAX_ARRAY_SIZE}
NodeName=${host} NodeAddr=127.0.0.1 CPUs=${MAX_ARRAY_SIZE}
PartitionName=main Nodes=${host} Default=YES
`;

export class Cluster {
  readonly env: Record<string, string>;
  private readonly daemons: ChildProcess[] = [];

  constructor(private readonly folder: string) {
    this.env = { SLURM_CONF: join(folder, 'slurm.conf') };
  }

  async start() {
    const { folder } = this;
    const host = hostname().split('.')[0];
    for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
    writeFileSync(this.env.SLURM_CONF, configuration(folder, await freePorts(2), host, userInfo().username));
    writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
    const files = Object.entries({
      socket: 'socket',
      'key-file': 'key',
      'pid-file': 'pid',
      'seed-file': 'seed',
    });
    // Without --force it wants a socket that every user can reach.
    this.launch(
      'munged',
      '--foreground',
      '--force',
      ...files.map(([flag, name]) => `--${flag}=${folder}/munge.${name}`),
    );
    await until(() => existsSync(join(folder, 'munge.socket')));
    this.launch('slurmctld', '-D');
    this.launch('slurmd', '-D', '-N', host);
    await until(() => this.ask('sinfo', '--noheader', '--format=%t') === 'idle').catch(() => {
      throw new Error(`Slurm did not start:\n${readFileSync(join(folder, 'log'), 'utf8')}`);
    });
  }

  ask(command: string, ...args: string[]) {
    return spawnSync(command, args, { env: { ...process.env, ...this.env }, encoding: 'utf8' }).stdout.trim();
  }

  cancelAll() {
    this.ask('scancel', '--partition=main');
  }

  async stop() {
    if (this.daemons.length === 3) {
      this.cancelAll();
      await until(() => this.ask('squeue', '--noheader') === '', 30).catch(() => {});
    }
    for (const daemon of this.daemons.reverse()) if (daemon.kill()) await once(daemon, 'exit');
  }

  private launch(name: string, ...args: string[]) {
    const path = `/usr/sbin/${name}`;
    if (!existsSync(path)) throw new Error(`${name} is not installed: .ci/run lists the packages needed`);
    this.daemons.push(spawn(path, args, { env: { ...process.env, ...this.env }, stdio: 'ignore' }));
  }
}
