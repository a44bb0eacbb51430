/** Ways of looking at an executed instruction that several families share. */
import type { Instruction, Operation } from '../../isa/instruction.ts';
import type { Retired } from '../engine/trace.ts';

/** For machines on which an access updates its base register, or the PC, at no further cost. */
export function mergedOperations({ operations }: Instruction): Operation[] {
  const merged: Operation[] = [];
  for (const operation of operations) {
    const access = operation.updatesBase || operation.targetLoaded ? merged.pop() : undefined;
    merged.push(access ? { ...access, writes: [...access.writes, ...operation.writes] } : operation);
  }
  return merged;
}

const redirects = ({ instruction, taken, skipped }: Retired): boolean =>
  taken || (!skipped && instruction.operations.some((operation) => operation.kind === 'system'));

/**
 * How many slots are lost after an instruction on a machine that fetches straight on and loses `penalty`
 * slots when that is wrong. A delay slot fills the first of them.
 */
export function slotsFlushedAfter(retired: Retired, penalty: number): number {
  if (retired.delaySlotOf?.taken) return Math.max(0, penalty - 1);
  return redirects(retired) && !retired.instruction.transfer?.delaySlot ? penalty : 0;
}
