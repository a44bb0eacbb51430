/** What each instruction asks of a KeyRing, or of its clocked twin. */
import type { OperationKind } from '../../../isa/instruction.ts';
import type { Retired } from '../../engine/trace.ts';
import { mergedOperations, slotsFlushedAfter } from '../slots.ts';

/** The operations that run on the inner ring while the main one waits. */
export const iterativeKinds = ['multiply', 'divide', 'float', 'floatDivide'] as const;

export type IterativeKind = (typeof iterativeKinds)[number];

export const isIterative = (kind: string): kind is IterativeKind => iterativeKinds.some((it) => it === kind);

export interface Slot {
  /** A bubble is a flushed instruction from the wrong path. */
  readonly kind: OperationKind | 'bubble';
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

const BUBBLE: Slot = { kind: 'bubble', reads: [], writes: [] };

export function slotsOf(retired: Retired, branchPenalty: number): Slot[] {
  const { instruction, annulled, skipped } = retired;
  if (annulled) return [BUBBLE];
  const own: Slot[] = skipped
    ? [{ kind: 'nop', reads: instruction.guardReads, writes: [] }]
    : mergedOperations(instruction);
  return [...own, ...Array<Slot>(slotsFlushedAfter(retired, branchPenalty)).fill(BUBBLE)];
}
