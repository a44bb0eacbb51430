import { readExecutable } from '../elf/executable.ts';
import { DEFAULT_MACHINE } from '../machines/families.ts';
import { explanationReport } from '../report/explain.ts';
import { explainFunction } from '../study/explain.ts';
import { loadProgram } from '../study/program.ts';
import type { RunResult } from '../study/result.ts';
import {
  chooseSchedulers,
  DEFAULT_SCHEDULER,
  machineToScheduleFor,
  NO_SCHEDULER,
  scheduleProgram,
} from '../study/schedule.ts';
import { VERIFIED_INSTRUCTIONS, verifyRuns } from '../study/verify.ts';
import { checkWritable, EXECUTABLE, writeWhole } from '../support/files.ts';
import { boardOf, boardShape, checked, checkName, count, flag, machineShape } from './options.ts';
import { machinesOf, settings, text, words, type BoardOptions, type MachineOptions } from './options.ts';

export interface ScheduleOptions extends MachineOptions, BoardOptions {
  readonly machine?: string;
  /** The default is `guided`. */
  readonly scheduler?: string;
  readonly schedulerSet?: Readonly<Record<string, unknown>>;
  /** For the profiling run, and for `verify`. */
  readonly args?: readonly string[];
  /** Runs both programs, up to `maxInstructions`, and rejects if they differ. */
  readonly verify?: boolean;
  readonly maxInstructions?: number;
  /** A function whose old and new order to show. */
  readonly explain?: string;
  /** Where to write the program, if anywhere. */
  readonly output?: string;
}

/** Under the scheduler `none` it has only the bytes. */
export interface ScheduleResult extends Partial<Omit<NonNullable<RunResult['schedule']>, 'options'>> {
  /** The new ELF file. */
  readonly bytes: Uint8Array;
  /** The text that `explain` asked for. */
  readonly explanation?: string;
}

const shape = {
  ...{ ...machineShape, ...boardShape, machine: text, scheduler: text, schedulerSet: settings },
  ...{ args: words, verify: flag, maxInstructions: count(1), explain: text, output: text },
};

/** Reorders a program's instructions so that it stalls less on a machine. */
export async function schedule(program: string, given: ScheduleOptions = {}): Promise<ScheduleResult> {
  checkName('schedule', program);
  const options = checked('schedule', shape, given);
  const {
    args = [],
    output,
    explain,
    maxInstructions = VERIFIED_INSTRUCTIONS,
    machine: machineName = DEFAULT_MACHINE,
  } = options;
  const loaded = loadProgram(program, options);
  const machine = await machineToScheduleFor((await machinesOf([machineName], options))[0]);
  const [scheduler] = chooseSchedulers([options.scheduler ?? DEFAULT_SCHEDULER], options.schedulerSet ?? {});
  if (output !== undefined) checkWritable(output, [loaded.path, machineName, scheduler.name]);

  const board = boardOf(options);
  const rescheduled =
    scheduler.name === NO_SCHEDULER
      ? undefined
      : await scheduleProgram(loaded, scheduler, machine, { ...board, args });
  const { bytes, coverage, profile, optimality }: ScheduleResult = rescheduled ?? loaded.executable.elf;
  const explanation =
    rescheduled &&
    explain &&
    explanationReport(explain, explainFunction(loaded.executable, explain, rescheduled), machine.preset.unit);
  if (options.verify) {
    const argv = [loaded.ownName, ...args];
    await verifyRuns(loaded.executable, readExecutable(bytes, program), argv, { ...board, maxInstructions });
  }
  if (output !== undefined) writeWhole(output, bytes, EXECUTABLE);
  return { bytes, coverage, profile, optimality, explanation };
}
