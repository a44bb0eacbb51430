import type { Command } from 'commander';
import { isas, type IsaName } from '../../isa/index.ts';
import { DEFAULT_MACHINE } from '../machines/families.ts';
import { buildReport } from '../report/build.ts';
import { printable } from '../report/format.ts';
import { ToolFailure } from '../study/build/tools.ts';
import {
  chooseSchedulers,
  DEFAULT_SCHEDULER,
  machineToScheduleFor,
  NO_SCHEDULER,
} from '../study/schedule.ts';
import { UserError } from '../support/errors.ts';
import { checkWritable, writeWhole } from '../support/files.ts';
import { matchName, suggest } from '../support/names.ts';
import { machineInputs, machinesFor, schedulerOptions, withSettings, type SettingFlags } from './options.ts';
import { print, STDERR, STDOUT } from './streams.ts';

interface Flags extends SettingFlags {
  readonly isa: string;
  readonly output: string;
  readonly scheduler: string;
  readonly machine: string;
  readonly global?: boolean;
  readonly compiler?: string;
}

const EXECUTABLE = 0o777;

function passOn(diagnostics: string): void {
  const lines = diagnostics.trimEnd().replaceAll('\t', ' ').split('\n');
  if (diagnostics !== '') print(STDERR, lines.map(printable).join('\n'));
}

function isaNamed(given: string): IsaName {
  const names = Object.keys(isas) as IsaName[];
  const name = matchName(given, names);
  if (!name) throw new UserError(`unknown ISA ${given}: ${suggest(given, names)}`);
  return name;
}

async function build(sources: string[], flags: Flags, compilerFlags: readonly string[]): Promise<void> {
  const { buildsOf, buildUnscheduled, chooseMethod } = await import('../study/build/index.ts');
  const { Compilation } = await import('../study/build/compilation.ts');
  const { output, global: isGlobal = false } = flags;
  const isa = isaNamed(flags.isa);
  const machine = await machineToScheduleFor((await machinesFor([flags.machine], flags))[0]);
  const [scheduler] = chooseSchedulers([flags.scheduler], await schedulerOptions(flags));
  if (isGlobal && scheduler.name === NO_SCHEDULER)
    throw new UserError('--global needs a scheduler: name one with -s');
  const scope = isGlobal ? 'global' : 'local';
  const method = scheduler.name === NO_SCHEDULER ? undefined : await chooseMethod(scheduler, scope);
  checkWritable(output, [...sources, scheduler.name, ...machineInputs([flags.machine], flags)]);
  if (/\.[ch]$/.test(output))
    throw new UserError(`${output} looks like a source: give the output another name`);

  const recipe = { sources, isa, flags: compilerFlags, compiler: flags.compiler };
  const compilation = new Compilation(recipe, { isForScheduling: method !== undefined, onWarnings: passOn });
  const isAssembly = /\.s$/i.test(output);
  const { length } = compilation.assemblies;
  if (isAssembly && length !== 1) {
    throw new UserError(
      `${output} can hold the assembly of one source, not ${length}: give the others as .o files`,
    );
  }
  const { texts, objects, summary } =
    method && length > 0
      ? (await buildsOf(compilation, method, machine))[scope]()
      : buildUnscheduled(compilation);
  if (isAssembly) writeWhole(output, Buffer.from(texts[0], 'latin1'));
  else writeWhole(output, compilation.link(objects), EXECUTABLE);

  const how = `scheduler ${scheduler.name}${isGlobal ? ', global' : ''}`;
  print(STDOUT, printable(`${output}: ${sources.join(' ')} (${isa}) under ${how}, for ${machine.name}`));
  print(STDOUT, buildReport(compilation.command, summary));
}

export function addBuild(unclocked: Command, compilerFlags: readonly string[]): void {
  const command = unclocked
    .command('build')
    .usage('SOURCE... --isa ISA -o OUT [options] [-- compiler flags]')
    .description('compile C or assembly with a cross-compiler, scheduling it on the way')
    .argument('<source...>', 'C, assembly and object files, or one bundled program')
    .requiredOption('--isa <isa>', Object.keys(isas).join(', '))
    .requiredOption('-o, --output <file>', 'the ELF file to write, or the assembly if it ends in .s')
    .option('-s, --scheduler <scheduler>', 'as for schedule, or none', DEFAULT_SCHEDULER)
    .option('--global', 'also move and copy code between blocks')
    .option('-m, --machine <machine>', 'the machine to schedule for', DEFAULT_MACHINE)
    .option('--compiler <command>', 'the GCC to use, in place of the first that is installed')
    .addHelpText('after', '\nExample:\n  unclocked build intmm --isa rv32 --global -o intmm-global.elf');
  withSettings(command).action((sources: string[], flags: Flags) =>
    build(sources, flags, compilerFlags).catch((error: unknown) => {
      if (error instanceof ToolFailure) passOn(error.diagnostics);
      throw error;
    }),
  );
}
