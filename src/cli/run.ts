import type { Command } from 'commander';
import type { Terminal } from '../host/world.ts';
import { DEFAULT_MACHINE } from '../machines/families.ts';
import { printable } from '../report/format.ts';
import { runReport } from '../report/run.ts';
import { loadProgram } from '../study/program.ts';
import { runPoint } from '../study/run.ts';
import { chooseSchedulers, NO_SCHEDULER } from '../study/schedule.ts';
import { machineInputs, machinesFor, runOptions, schedulerOptions, withRunFlags, type RunFlags } from './options.ts';
import { checkOutputs, STANDARD_OUTPUT, statusOf, toJson, writeOutput } from './outputs.ts';
import { clearProgress, print, progressOf, readInput, STDERR, STDOUT, tell, write } from './streams.ts';

interface Flags extends RunFlags {
  readonly machine: string;
  readonly scheduler: string;
}

async function run(name: string, flags: Flags, args: readonly string[]): Promise<void> {
  const program = loadProgram(name, flags);
  const [machine] = await machinesFor([flags.machine], flags);
  const [scheduler] = chooseSchedulers([flags.scheduler], await schedulerOptions(flags));
  checkOutputs([flags.json], [program.path, ...machineInputs([flags.machine], flags)]);

  // JSON on standard output must be alone there.
  const streams = { stdout: flags.json === STANDARD_OUTPUT ? STDERR : STDOUT, stderr: STDERR };
  const terminal: Terminal = { read: readInput, write: (stream, bytes) => write(streams[stream], bytes) };
  const told = new Set<string>();
  const onWarning = (message: string): void => {
    told.add(message);
    tell(`warning: ${printable(message)}`);
  };
  const options = { ...runOptions(flags, args), terminal, onWarning, onProgress: progressOf(name) };
  const result = await runPoint({ program, machine, scheduler }, options);
  clearProgress();

  if (result.stop !== 'fault' && result.stop !== 'error') print(STDERR, `\n${runReport(result)}`);
  for (const note of result.notes) if (!told.has(note)) tell(printable(note));
  if (result.error) tell(printable(result.error));
  if (flags.json !== undefined) writeOutput(flags.json, toJson(result));
  process.exitCode = statusOf(result);
}

export function addRun(unclocked: Command, args: readonly string[]): void {
  const command = unclocked
    .command('run')
    .usage('PROGRAM [options] [-- program arguments]')
    .description('run a program on a machine, and say how long it takes and why')
    .argument('<program>', 'an ELF file, or a bundled program')
    .option('-m, --machine <machine>', 'a family, family:preset, a machine file, or none', DEFAULT_MACHINE)
    .option('-s, --scheduler <scheduler>', 'reschedule the program first', NO_SCHEDULER)
    .addHelpText('after', '\nExample:\n  unclocked run intmm -m micronet --set nAU=2 --seeds 8 -- 10');
  withRunFlags(command).action((name: string, flags: Flags) => run(name, flags, args));
}
