/** The barrel shifter: the second operand of data processing, and the index of a load or store. */
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { nameAt } from './formats.ts';
import { carry } from './registers.ts';

export interface Shifted {
  readonly value: ir.Expression;
  /** The last bit shifted out. Absent if the C flag is to stay as it is. */
  readonly carry?: ir.Expression;
  /** It is a register that the shifter changes. */
  readonly isShifted?: boolean;
}

const shiftNames = ['lsl', 'lsr', 'asr', 'ror'] as const;

type ShiftName = (typeof shiftNames)[number];

const isUnder32 = (amount: ir.Operand): ir.Expression => ir.lessUnsigned(amount, 32);

/** Unlike the IR's, these counts do not wrap at 32. */
const shifts: Record<ShiftName, ir.Binary> = {
  lsl: (value, amount) => ir.choose(isUnder32(amount), ir.shiftLeft(value, amount), 0),
  lsr: (value, amount) => ir.choose(isUnder32(amount), ir.shiftRightUnsigned(value, amount), 0),
  asr: (value, amount) => ir.shiftRight(value, ir.choose(isUnder32(amount), amount, 31)),
  ror: ir.rotateRight,
};

function lastBitOut(name: ShiftName, value: ir.Expression, amount: ir.Operand): ir.Expression {
  const oneShort = shifts[name](value, ir.subtract(amount, 1));
  return name === 'lsl' ? ir.shiftRightUnsigned(oneShort, 31) : ir.and(oneShort, 1);
}

export const shiftNameOf = (word: number): ShiftName => shiftNames[bits(word, 6, 5)];

/** A count of zero means 32 for the shifts to the right, and makes `ror` a rotation through the carry. */
export function immediateShiftOf(word: number): { name: ShiftName | 'rrx'; amount: number } {
  const [name, amount] = [shiftNameOf(word), bits(word, 11, 7)];
  if (amount > 0 || name === 'lsl') return { name, amount };
  return name === 'ror' ? { name: 'rrx', amount: 1 } : { name, amount: 32 };
}

export function shiftedByImmediate(word: number, rm: ir.Expression): Shifted {
  const { name, amount } = immediateShiftOf(word);
  if (amount === 0) return { value: rm };
  if (name === 'rrx') {
    const value = ir.or(ir.shiftLeft(carry, 31), ir.shiftRightUnsigned(rm, 1));
    return { value, carry: ir.and(rm, 1), isShifted: true };
  }
  // In two steps, a shift by 32 still reads its register.
  const value = amount < 32 ? shifts[name](rm, amount) : shifts[name](shifts[name](rm, 31), 1);
  return { value, carry: lastBitOut(name, rm, amount), isShifted: true };
}

export function shiftedByRegister(word: number, rm: ir.Expression, rs: ir.Expression): Shifted {
  const [name, amount] = [shiftNameOf(word), ir.and(rs, 0xff)];
  const carryOut = ir.choose(amount, lastBitOut(name, rm, amount), carry);
  return { value: shifts[name](rm, amount), carry: carryOut, isShifted: true };
}

const rotated = (value: number, amount: number): number => (value >>> amount) | (value << -amount);
const rotationOf = (word: number): number => 2 * bits(word, 11, 8);
export const immediateOf = (word: number): number => rotated(bits(word, 7, 0), rotationOf(word));

export function rotatedImmediate(word: number): Shifted {
  const value = ir.constant('i32', immediateOf(word));
  return { value, carry: rotationOf(word) === 0 ? undefined : ir.shiftRightUnsigned(value, 31) };
}

/** An assembler takes the least rotation that will do, so any other is spelt out. */
export function immediateText(word: number): string[] {
  const [value, rotation] = [immediateOf(word), rotationOf(word)];
  let least = 0;
  while (rotated(value, -least) >>> 0 > 0xff) least += 2;
  return least === rotation ? [`#${value}`] : [`#${bits(word, 7, 0)}`, `${rotation}`];
}

export function immediateShiftText(word: number): string[] {
  const { name, amount } = immediateShiftOf(word);
  if (amount === 0) return [];
  return [name === 'rrx' ? name : `${name} #${amount}`];
}

export const registerShiftText = (word: number): string[] => [`${shiftNameOf(word)} ${nameAt(word, 8)}`];
