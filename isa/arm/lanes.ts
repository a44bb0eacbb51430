/** Fields of a word, for the instructions that treat a register as several numbers. */
import * as ir from '../ir.ts';

export type Signedness = 'signed' | 'unsigned';

export const ones = (width: number): number => -1 >>> (32 - width);

export function field(value: ir.Expression, lowest: number, width: number, as: Signedness): ir.Expression {
  if (as === 'unsigned') return ir.and(ir.shiftRightUnsigned(value, lowest), ones(width));
  return ir.shiftRight(ir.shiftLeft(value, 32 - lowest - width), 32 - width);
}

/** Lowest first. */
export const lanesOf = (value: ir.Expression, width: 8 | 16, as: Signedness): ir.Expression[] =>
  Array.from({ length: 32 / width }, (_, lane) => field(value, lane * width, width, as));

/** Each lane is cut to its share of the word. */
export function packed(lanes: readonly ir.Expression[]): ir.Expression {
  const width = 32 / lanes.length;
  return lanes
    .map((value, lane) => ir.shiftLeft(ir.and(value, ones(width)), lane * width))
    .reduce((word, lane) => ir.or(word, lane));
}

/** The nearest number that fits in `width` bits. `value` is signed either way. */
export function clamped(value: ir.Expression, width: number, as: Signedness): ir.Expression {
  const [least, most] = as === 'signed' ? [-(2 ** (width - 1)), 2 ** (width - 1) - 1] : [0, 2 ** width - 1];
  return ir.choose(ir.less(value, least), least, ir.choose(ir.less(most, value), most, value));
}

export const highWord = (value: ir.Expression): ir.Expression => ir.lowWord(ir.shiftRight(value, 32));
