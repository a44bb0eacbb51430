/** The M extension. */
import * as ir from '../ir.ts';
import { alu, aluWord } from './behaviours.ts';
import { row, typeR, type Behaviour } from './formats.ts';

/** The upper half of an unsigned 128-bit product, from four 32-bit products. */
function upperHalf64(left: ir.Expression, right: ir.Expression): ir.Expression {
  const low = (value: ir.Expression): ir.Expression => ir.and(value, 0xffff_ffffn);
  const high = (value: ir.Expression): ir.Expression => ir.shiftRightUnsigned(value, 32);
  const first = ir.add(ir.multiply(high(left), low(right)), high(ir.multiply(low(left), low(right))));
  const second = ir.add(ir.multiply(low(left), high(right)), low(first));
  return ir.add(ir.multiply(high(left), high(right)), ir.add(high(first), high(second)));
}

function upperHalf(leftIs: 'signed' | 'unsigned', rightIs: 'signed' | 'unsigned'): Behaviour {
  const widen = { signed: ir.signExtend, unsigned: ir.zeroExtend };
  const compute = (left: ir.Expression, right: ir.Expression): ir.Expression => {
    if (left.type === 'i32') {
      return ir.lowWord(ir.shiftRight(ir.multiply(widen[leftIs](left), widen[rightIs](right)), 32));
    }
    // Read as unsigned, a negative factor is 2^64 too large, which adds the other factor to the upper half.
    const excess = (factor: ir.Expression, kind: string, other: ir.Expression): ir.Operand =>
      kind === 'signed' ? ir.and(ir.shiftRight(factor, 63), other) : 0;
    const lessLeft = ir.subtract(upperHalf64(left, right), excess(left, leftIs, right));
    return ir.subtract(lessLeft, excess(right, rightIs, left));
  };
  return alu('multiply', compute, 'rs2', { highWord: true });
}

// Division by zero gives all ones and leaves the dividend as remainder. Overflow wraps, as in the IR.
const quotient =
  (divide: ir.Binary) =>
  (dividend: ir.Expression, divisor: ir.Expression): ir.Expression =>
    ir.choose(ir.equal(divisor, 0), -1, divide(dividend, divisor));

const rest =
  (remainder: ir.Binary) =>
  (dividend: ir.Expression, divisor: ir.Expression): ir.Expression =>
    ir.choose(ir.equal(divisor, 0), dividend, remainder(dividend, divisor));

// prettier-ignore
export const multiply = [
  row('mul',    '0000001 ..... ..... 000 ..... 0110011', typeR, alu('multiply', ir.multiply)),
  row('mulh',   '0000001 ..... ..... 001 ..... 0110011', typeR, upperHalf('signed', 'signed')),
  row('mulhsu', '0000001 ..... ..... 010 ..... 0110011', typeR, upperHalf('signed', 'unsigned')),
  row('mulhu',  '0000001 ..... ..... 011 ..... 0110011', typeR, upperHalf('unsigned', 'unsigned')),
  row('div',    '0000001 ..... ..... 100 ..... 0110011', typeR, alu('divide', quotient(ir.divide))),
  row('divu',   '0000001 ..... ..... 101 ..... 0110011', typeR, alu('divide', quotient(ir.divideUnsigned))),
  row('rem',    '0000001 ..... ..... 110 ..... 0110011', typeR, alu('divide', rest(ir.remainder))),
  row('remu',   '0000001 ..... ..... 111 ..... 0110011', typeR, alu('divide', rest(ir.remainderUnsigned))),
];

// prettier-ignore
export const multiply64 = [
  row('mulw',   '0000001 ..... ..... 000 ..... 0111011', typeR, aluWord('multiply', ir.multiply)),
  row('divw',   '0000001 ..... ..... 100 ..... 0111011', typeR, aluWord('divide', quotient(ir.divide))),
  row('divuw',  '0000001 ..... ..... 101 ..... 0111011', typeR, aluWord('divide', quotient(ir.divideUnsigned))),
  row('remw',   '0000001 ..... ..... 110 ..... 0111011', typeR, aluWord('divide', rest(ir.remainder))),
  row('remuw',  '0000001 ..... ..... 111 ..... 0111011', typeR, aluWord('divide', rest(ir.remainderUnsigned))),
];
