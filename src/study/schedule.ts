/** Reschedules a program for a machine. */
import { ONE_OF_EACH } from '../machines/family.ts';
import type { Rescheduled } from '../rewrite/index.ts';
import { UserError } from '../support/errors.ts';
import type { Machine } from './machine.ts';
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
  const target = machine?.target ?? ONE_OF_EACH;
  return reschedule(program.executable, { scheduler: scheduler.name, options: scheduler.options, target });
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
