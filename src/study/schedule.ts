/** Reschedules a program for a machine. */
import { DEFAULT_MACHINE } from '../machines/families.ts';
import type { Rescheduled } from '../rewrite/index.ts';
import { UserError } from '../support/errors.ts';
import { machineWith, type Machine } from './machine.ts';
import type { Program } from './program.ts';

export const NO_SCHEDULER = 'none';

export interface SchedulerChoice {
  readonly name: string;
  readonly options: Readonly<Record<string, unknown>>;
}

export async function scheduleProgram(
  program: Program,
  scheduler: SchedulerChoice,
  machine?: Machine,
): Promise<Rescheduled> {
  const { reschedule } = await import('../rewrite/index.ts');
  const { costOf } = await import('./cost/index.ts');
  const { executable } = program;
  const timed = machine ?? (await machineWith(DEFAULT_MACHINE));
  const aim = { target: timed.target, cost: costOf(timed, executable.isa) };
  return reschedule(executable, { scheduler: scheduler.name, options: scheduler.options, ...aim });
}

export function chooseSchedulers(
  names: readonly string[],
  options: SchedulerChoice['options'],
): SchedulerChoice[] {
  const [key] = Object.keys(options);
  if (key !== undefined && names.every((name) => name === NO_SCHEDULER)) {
    throw new UserError(`the scheduler option ${key} needs a scheduler: name one with -s`);
  }
  return names.map((name) => ({ name, options: name === NO_SCHEDULER ? {} : options }));
}
