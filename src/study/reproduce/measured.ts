/** Claims whose figure we compute and hold against a tolerance. */
import type { Program } from '../program.ts';
import { machineWith } from '../machine.ts';
import type { RunResult } from '../result.ts';
import { runPoint } from '../run.ts';
import { NO_SCHEDULER } from '../schedule.ts';
import type { Claim } from './claim.ts';

export const significant = (value: number, digits = 4): number => Number(value.toPrecision(digits));

/** `share` of the published figure, or `units` of it either way. */
type Tolerance = { readonly share: number } | { readonly units: number };

export function measured(
  facts: Pick<Claim, 'id' | 'result' | 'standing'> & { readonly published: number; readonly remark?: string },
  tolerance: Tolerance,
  measure: () => number | Promise<number>,
): Claim {
  const { remark, ...rest } = facts;
  const allowed = 'share' in tolerance ? tolerance.share * facts.published : tolerance.units;
  const within = 'share' in tolerance ? `${significant(100 * tolerance.share)}%` : tolerance.units;
  return {
    ...rest,
    criterion: `within ${within}${remark ? `; ${remark}` : ''}`,
    async check() {
      const ours = await measure();
      return { ours: significant(ours, 5), holds: Math.abs(ours - facts.published) <= allowed };
    },
  };
}

/** A benchmark may choose its own length from the clock, and these measure rates. */
const MOST_INSTRUCTIONS = 5e6;

export async function runOn(
  program: Program,
  name: string,
  changes: Record<string, unknown> = {},
): Promise<RunResult> {
  const [machine, scheduler] = [await machineWith(name, changes), { name: NO_SCHEDULER, options: {} }];
  return runPoint(
    { program, machine, scheduler },
    { args: [], seeds: [1], maxInstructions: MOST_INSTRUCTIONS },
  );
}
