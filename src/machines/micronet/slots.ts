/** What each instruction asks of Sotelo's micronet. */
import type { Operation } from '../../../isa/instruction.ts';
import { unitClassOf, type UnitClass } from '../../../scheduler/target.ts';
import type { Retired } from '../../engine/trace.ts';
import type { Delay } from '../delay.ts';

interface Registers {
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

export type Slot = Registers &
  (
    | { readonly kind: 'work'; readonly unit: UnitClass; readonly latency: Delay }
    /** Read by the issue unit, which waits for the operands. */
    | { readonly kind: 'branch' }
    /** Goes no further than issue. A `barrier` first waits for everything older. */
    | { readonly kind: 'issue' | 'barrier' }
  );

export interface Mapping {
  latencyOf(kind: Operation['kind']): Delay;
  /** A spare register for the result of a branch's comparison, if that is an operation of its own. */
  readonly compareResult?: number;
}

function work(kind: Operation['kind'], { reads, writes }: Registers, mapping: Mapping): Slot {
  return { kind: 'work', unit: unitClassOf(kind)!, latency: mapping.latencyOf(kind), reads, writes };
}

function transfer(operation: Operation, isConditional: boolean, mapping: Mapping): Slot[] {
  const { compareResult } = mapping;
  const link =
    operation.writes.length > 0 ? [work('move', { reads: [], writes: operation.writes }, mapping)] : [];
  // Writing the link has already waited for that register's old value.
  const reads = operation.reads.filter((register) => !operation.writes.includes(register));
  if (operation.kind === 'jump' && !isConditional) return [...link, { kind: 'issue', reads, writes: [] }];
  if (compareResult === undefined || !operation.comparesRegisters) {
    return [...link, { kind: 'branch', reads, writes: [] }];
  }
  const compare = work('compare', { reads, writes: [compareResult] }, mapping);
  return [compare, { kind: 'branch', reads: [compareResult], writes: [] }];
}

export function slotsOf({ instruction, skipped, annulled }: Retired, mapping: Mapping): Slot[] {
  if (skipped || annulled) {
    const reads = annulled ? [] : instruction.guardReads;
    return [{ kind: instruction.transfer ? 'branch' : 'issue', reads, writes: [] }];
  }
  return instruction.operations.flatMap((operation): Slot[] => {
    switch (operation.kind) {
      case 'branch':
      case 'jump':
      case 'indirectJump':
        return transfer(operation, instruction.transfer?.isConditional ?? false, mapping);
      case 'system':
      case 'fence':
        return [{ kind: 'barrier', reads: [], writes: [] }];
      default:
        return [work(operation.kind, operation, mapping)];
    }
  });
}
