import type { Command } from 'commander';
import { machinesFor, withMachineSettings, type SettingFlags } from './options.ts';
import { print, STDOUT } from './streams.ts';

async function machines(name: string | undefined, flags: SettingFlags): Promise<void> {
  const { machineFile, machineList } = await import('../report/machines.ts');
  if (name === undefined) return print(STDOUT, await machineList());
  const [machine] = await machinesFor([name], flags);
  print(STDOUT, machine ? machineFile(machine) : `# ${name} has no parameters`);
}

export function addMachines(unclocked: Command): void {
  const command = unclocked
    .command('machines')
    .description("list the machines, or print one's parameters as a file that -m accepts")
    .argument('[name]', 'a family, family:preset or a machine file')
    .addHelpText('after', '\nExample:\n  unclocked machines keyring:keyv362');
  withMachineSettings(command).action(machines);
}
