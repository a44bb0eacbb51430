import type { Command } from 'commander';
import type { ImageOptions } from '../elf/raw-image.ts';
import { DEFAULT_MACHINE } from '../machines/families.ts';
import { coverageReport } from '../report/coverage.ts';
import { loadProgram } from '../study/program.ts';
import { chooseSchedulers, NO_SCHEDULER, scheduleProgram } from '../study/schedule.ts';
import { checkWritable, writeWhole } from '../support/files.ts';
import { withImageFlags } from './board.ts';
import { machineInputs, machinesFor, schedulerOptions, withSettings, type SettingFlags } from './options.ts';
import { print, STDOUT } from './streams.ts';

interface Flags extends SettingFlags, ImageOptions {
  readonly machine: string;
  readonly scheduler: string;
  readonly output: string;
}

const EXECUTABLE = 0o777;

async function schedule(name: string, flags: Flags): Promise<void> {
  const program = loadProgram(name, flags);
  const [machine] = await machinesFor([flags.machine], flags);
  const [scheduler] = chooseSchedulers([flags.scheduler], await schedulerOptions(flags));
  checkWritable(flags.output, [program.path, ...machineInputs([flags.machine], flags)]);
  const rescheduled =
    scheduler.name === NO_SCHEDULER ? undefined : await scheduleProgram(program, scheduler, machine);
  writeWhole(flags.output, rescheduled?.bytes ?? program.executable.elf.bytes, EXECUTABLE);
  print(
    STDOUT,
    `${flags.output}: ${name} under scheduler ${scheduler.name}, for ${machine?.name ?? 'no machine'}`,
  );
  if (rescheduled) print(STDOUT, coverageReport(rescheduled.coverage));
}

export function addSchedule(unclocked: Command): void {
  const command = unclocked
    .command('schedule')
    .usage('PROGRAM -o OUT [options]')
    .description('write a copy of a program with its instructions reordered to stall less')
    .argument('<program>', 'an ELF file, or a bundled program')
    .requiredOption('-o, --output <file>', 'the ELF file to write')
    .option('-s, --scheduler <scheduler>', 'the heuristic', 'ptd')
    .option('-m, --machine <machine>', 'the machine to schedule for', DEFAULT_MACHINE)
    .addHelpText('after', '\nExample:\n  unclocked schedule intmm -s ptd -o intmm-ptd.elf');
  withImageFlags(withSettings(command)).action(schedule);
}
