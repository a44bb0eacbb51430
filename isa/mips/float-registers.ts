/** How values lie in the FPU's registers, in either of its two modes. */
import type { Action } from '../entry.ts';
import type { OperationKind } from '../instruction.ts';
import * as ir from '../ir.ts';
import type { Operands } from './formats.ts';
import { floats } from './registers.ts';

export type FloatField = 'fr' | 'ft' | 'fs' | 'fd';

/** A single or a word; a double or a long; or the upper half of one of those. */
export type Width = 'word' | 'double' | 'upper';

/** A register, or half of one. */
export interface Cell {
  readonly value: ir.Expression;
  takes(kind: OperationKind, value: ir.Expression, ...others: ir.Effect[]): Action;
}

function whole(register: ir.Register): Cell {
  return {
    value: register,
    takes: (kind, value, ...others) => ({ kind, effects: [ir.set(register, value), ...others] }),
  };
}

function half(register: ir.Register, shift: 0 | 32): Cell {
  const otherHalf = ir.and(register, ~(0xffff_ffffn << BigInt(shift)));
  return {
    value: ir.lowWord(ir.shiftRightUnsigned(register, shift)),
    takes(kind, value, ...others) {
      const placed = ir.shiftLeft(ir.zeroExtend(value), shift);
      return {
        kind,
        effects: [ir.set(register, ir.or(otherHalf, placed)), ...others],
        // No machine waits for the half that is kept.
        parts: [{ kind, effects: [ir.set(register, placed)] }],
      };
    },
  };
}

/** Undefined where a pair would begin at an odd register. */
export function cellOf({ fields, wideFloats }: Operands, field: FloatField, width: Width): Cell | undefined {
  const number = fields[field];
  if (!wideFloats && number % 2 === 1) return width === 'word' ? half(floats[number - 1], 32) : undefined;
  return width === 'double' ? whole(floats[number]) : half(floats[number], width === 'word' ? 0 : 32);
}
