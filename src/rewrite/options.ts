/** Turns a user's choice of scheduler and options into what `scheduleBlock` needs. */
import * as z from 'zod';
import type { Instruction, Isa } from '../../isa/instruction.ts';
import { sharedOptions } from '../../scheduler/heuristic.ts';
import { schedulers } from '../../scheduler/index.ts';
import type { Setup } from '../../scheduler/scheduler.ts';
import { UserError } from '../support/errors.ts';

export const schedulerNames: readonly string[] = [...schedulers.keys()];

export type Chosen = Pick<Setup, 'scheduler' | 'options'>;

export async function chooseScheduler(name: string, given: Record<string, unknown>): Promise<Chosen> {
  const scheduler = schedulers.get(name);
  if (!scheduler) throw new UserError(`unknown scheduler ${name}: choose from ${schedulerNames.join(', ')}`);
  const shape = { ...scheduler.options, ...sharedOptions };
  const keys = Object.keys(shape);
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new UserError(`scheduler ${name} has no option ${unknown}: it has ${keys.sort().join(', ')}`);
  }
  const parsed = z.object(shape).safeParse(given);
  if (parsed.success) return { scheduler, options: parsed.data };
  const [{ path, message }] = parsed.error.issues;
  throw new UserError(`bad value for the scheduler option ${path.join('.')}: ${message}`);
}

export const rulesFor = (
  { options }: Chosen,
  { isa, isBareMetal }: { isa: Isa; isBareMetal: boolean },
  pinned?: ReadonlySet<Instruction>,
): Setup['rules'] => ({
  isa,
  disambiguate: options.disambiguate,
  // On a board, any address off the stack may be a device's.
  keepMemoryOrder: options.keepMemoryOrder ?? (isBareMetal ? 'non-stack' : 'none'),
  pinned,
});
