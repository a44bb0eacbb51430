import type { Command } from 'commander';
import { readExecutable } from '../elf/executable.ts';
import type { ImageOptions } from '../elf/raw-image.ts';
import { boardOf, type Board } from '../host/devices/index.ts';
import { DEFAULT_MACHINE } from '../machines/families.ts';
import { coverageReport, optimalityReport } from '../report/coverage.ts';
import { explanationReport } from '../report/explain.ts';
import { number, printable } from '../report/format.ts';
import { loadProgram } from '../study/program.ts';
import { findFunction } from '../study/region.ts';
import {
  chooseSchedulers,
  DEFAULT_SCHEDULER,
  machineToScheduleFor,
  NO_SCHEDULER,
  scheduleProgram,
} from '../study/schedule.ts';
import { VERIFIED_INSTRUCTIONS, verifyRuns } from '../study/verify.ts';
import { UserError } from '../support/errors.ts';
import { checkWritable, EXECUTABLE, writeWhole } from '../support/files.ts';
import { withBoardFlags } from './board.ts';
import {
  machineInputs,
  machinesFor,
  schedulerOptions,
  wholeNumber,
  withSettings,
  type SettingFlags,
} from './options.ts';
import { print, STDOUT } from './streams.ts';

interface Flags extends SettingFlags, ImageOptions, Board {
  readonly machine: string;
  readonly scheduler: string;
  readonly output?: string;
  readonly explain?: string;
  readonly verify?: boolean;
  readonly maxInstructions: number;
}

async function schedule(name: string, flags: Flags, args: readonly string[]): Promise<void> {
  const { output, explain } = flags;
  if (output === undefined && explain === undefined) {
    throw new UserError('name the file to write with -o, or a function to look at with --explain');
  }
  const program = loadProgram(name, flags);
  const { executable } = program;
  const machine = await machineToScheduleFor((await machinesFor([flags.machine], flags))[0]);
  const [scheduler] = chooseSchedulers([flags.scheduler], await schedulerOptions(flags));
  const isCopy = scheduler.name === NO_SCHEDULER;
  if (explain !== undefined && isCopy) throw new UserError('--explain needs a scheduler: name one with -s');
  if (explain !== undefined) findFunction(executable, explain);
  if (output !== undefined)
    checkWritable(output, [program.path, scheduler.name, ...machineInputs([flags.machine], flags)]);

  const board = boardOf(flags);
  const rescheduled = isCopy
    ? undefined
    : await scheduleProgram(program, scheduler, machine, { ...board, args });
  const bytes = rescheduled?.bytes ?? executable.elf.bytes;
  const verified =
    flags.verify &&
    (await verifyRuns(executable, readExecutable(bytes, name), [program.ownName, ...args], {
      ...board,
      maxInstructions: flags.maxInstructions,
    }));
  if (output !== undefined) writeWhole(output, bytes, EXECUTABLE);

  print(
    STDOUT,
    printable(
      `${output === undefined ? '' : `${output}: `}${name} under scheduler ${scheduler.name}, for ${machine.name}`,
    ),
  );
  if (rescheduled) print(STDOUT, coverageReport(rescheduled.coverage, rescheduled.profile));
  if (verified) {
    const { printedBytes, ending, instructions } = verified;
    print(
      STDOUT,
      printable(
        `  verified: both print the same ${number(printedBytes)} bytes, and end with ${ending} after ${number(instructions)} instructions`,
      ),
    );
  }
  if (rescheduled?.optimality) print(STDOUT, `\n${optimalityReport(rescheduled.optimality)}`);
  if (rescheduled && explain !== undefined) {
    const { explainFunction } = await import('../study/explain.ts');
    print(
      STDOUT,
      `\n${explanationReport(explain, explainFunction(executable, explain, rescheduled), machine.preset.unit)}`,
    );
  }
}

export function addSchedule(unclocked: Command, args: readonly string[]): void {
  const command = unclocked
    .command('schedule')
    .usage('PROGRAM -o OUT [options] [-- arguments for profiling]')
    .description('write a copy of a program with its instructions reordered to stall less')
    .argument('<program>', 'an ELF file, or a bundled program')
    .option('-o, --output <file>', 'the ELF file to write')
    .option(
      '-s, --scheduler <scheduler>',
      'list, balanced, rebello, ptd, optimal, guided, or a module of your own',
      DEFAULT_SCHEDULER,
    )
    .option('-m, --machine <machine>', 'the machine to schedule for', DEFAULT_MACHINE)
    .option('--explain <function>', 'show its old and new order, with penalties and predicted stalls')
    .option('--verify', 'run both programs, and write nothing if they differ')
    .option('--max-instructions <n>', 'how far --verify runs them', wholeNumber(1), VERIFIED_INSTRUCTIONS)
    .addHelpText('after', '\nExample:\n  unclocked schedule intmm --verify -o intmm-guided.elf');
  withBoardFlags(withSettings(command)).action((name: string, flags: Flags) => schedule(name, flags, args));
}
