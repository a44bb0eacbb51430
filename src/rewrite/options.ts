/** Turns a user's choice of scheduler and options into a heuristic and its settings. */
import * as z from 'zod';
import { sharedOptions, type Heuristic } from '../../scheduler/heuristic.ts';
import { heuristics } from '../../scheduler/index.ts';
import { UserError } from '../support/errors.ts';

export const schedulerNames: readonly string[] = [...heuristics.keys()];

export type Options = z.output<z.ZodObject<typeof sharedOptions>>;

export function chooseHeuristic(
  name: string,
  given: Record<string, unknown>,
): { heuristic: Heuristic; options: Options } {
  const heuristic = heuristics.get(name);
  if (!heuristic) throw new UserError(`unknown scheduler ${name}: choose from ${schedulerNames.join(', ')}`);
  const shape = { ...heuristic.options, ...sharedOptions };
  const keys = Object.keys(shape);
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new UserError(`scheduler ${name} has no option ${unknown}: it has ${keys.sort().join(', ')}`);
  }
  const parsed = z.object(shape).safeParse(given);
  if (parsed.success) return { heuristic, options: parsed.data };
  const [{ path, message }] = parsed.error.issues;
  throw new UserError(`bad value for the scheduler option ${path.join('.')}: ${message}`);
}
