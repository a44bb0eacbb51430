/**
 * IEEE 754 arithmetic in the IR, for any ISA. Operands and results are bit patterns: an i32 for binary32 and an
 * i64 for binary64. A rounding mode is an i32 that holds one of `Rounding`; any other value traps as illegal.
 */
import { Trap } from '../hart.ts';
import * as ir from '../ir.ts';
import type { Expression } from '../ir.ts';
import { ExactArithmetic, fromInteger } from './exact.ts';
import * as fast from './fast.ts';
import { binary32, defaultNan, Flag, rangeOf, Rounding } from './format.ts';
import type { Conventions, FloatFormat, IntegerFormat } from './format.ts';
import type { Outcome } from './rounding.ts';

export interface FloatResult {
  readonly value: Expression;
  /** An i32: exactly the `Flag`s that this operation raises. */
  readonly flags: Expression;
}

/** Each is 0 or 1. */
export interface Comparison {
  readonly less: Expression;
  readonly equal: Expression;
  readonly unordered: Expression;
  /** The flags of a comparison that objects only to signalling NaNs, and of one that objects to any. */
  readonly quietFlags: Expression;
  readonly signallingFlags: Expression;
}

type Exactly = (operands: bigint[], mode: number) => Outcome;

const invalidIf = (condition: Expression): Expression => ir.choose(condition, Flag.invalid, 0);

/** The attempt's result where it is ordinary and was made in the right mode, and otherwise the exact one. */
function either(
  attempt: fast.Attempt,
  exactly: Exactly,
  operands: Expression[],
  rounding: Expression,
  attemptedMode: number = Rounding.nearestEven,
): FloatResult {
  const isCommon = ir.and(ir.equal(rounding, attemptedMode), attempt.isOrdinary);
  const part = (name: keyof Outcome, common: Expression): Expression => {
    const rare = ir.native(common.type, [rounding, ...operands], ([mode, ...values]) => {
      if (mode > Rounding.nearestAway) throw new Trap('illegal', 0, `invalid rounding mode ${mode}`);
      return exactly(values.map(BigInt), Number(mode))[name];
    });
    return ir.choose(isCommon, common, rare);
  };
  const bits = attempt.value.type.startsWith('f') ? fast.asBits(attempt.value) : attempt.value;
  return { value: part('value', bits), flags: part('flags', attempt.isInexact) };
}

export class FloatArithmetic {
  readonly defaultNan: Expression;
  private readonly exact: ExactArithmetic;

  constructor(
    readonly format: FloatFormat,
    private readonly conventions: Conventions,
  ) {
    this.defaultNan = ir.constant(format.type, defaultNan(format, conventions));
    this.exact = new ExactArithmetic(format, conventions);
  }

  add(left: Expression, right: Expression, rounding: Expression): FloatResult {
    return this.operate('add', [left, right], rounding);
  }

  subtract(left: Expression, right: Expression, rounding: Expression): FloatResult {
    return this.add(left, this.negate(right), rounding);
  }

  multiply(left: Expression, right: Expression, rounding: Expression): FloatResult {
    return this.operate('multiply', [left, right], rounding);
  }

  divide(dividend: Expression, divisor: Expression, rounding: Expression): FloatResult {
    return this.operate('divide', [dividend, divisor], rounding);
  }

  squareRoot(operand: Expression, rounding: Expression): FloatResult {
    return this.operate('squareRoot', [operand], rounding);
  }

  /** Rounds once. Infinity times zero is invalid even if the addend is a quiet NaN. */
  multiplyAdd(left: Expression, right: Expression, addend: Expression, rounding: Expression): FloatResult {
    return this.operate('multiplyAdd', [left, right, addend], rounding);
  }

  /** From the other format. */
  convertFrom(source: FloatArithmetic, operand: Expression, rounding: Expression): FloatResult {
    const wide = fast.widen(fast.asFloat(operand));
    const attempt = this.format === binary32 ? fast.narrow(wide) : fast.exactly(wide);
    const exactly: Exactly = ([bits], mode) => this.exact.round(source.exact.unpack(bits), mode);
    return either(attempt, exactly, [operand], rounding);
  }

  /** `integer` is an i32 or an i64. */
  fromInteger(integer: Expression, signed: boolean, rounding: Expression): FloatResult {
    const wide = signed ? ir.signExtend(integer) : ir.zeroExtend(integer);
    const attempt = fast.fromInteger(wide, this.format === binary32);
    const isOrdinary = signed ? attempt.isOrdinary : ir.and(attempt.isOrdinary, ir.lessOrEqual(0, wide));
    const exactly: Exactly = ([value], mode) =>
      this.exact.round(fromInteger(signed ? value : BigInt.asUintN(64, value)), mode);
    return either({ ...attempt, isOrdinary }, exactly, [wide], rounding);
  }

  toInteger(operand: Expression, to: IntegerFormat, rounding: Expression): FloatResult {
    const { least, most } = rangeOf(to);
    const likely = rounding.kind === 'constant' ? Number(rounding.value) : Rounding.nearestEven;
    const attempt = fast.toInteger(fast.asFloat(operand), likely, Number(least), Number(most + 1n));
    const value = to.type === 'i32' ? ir.lowWord(attempt.value) : attempt.value;
    const exactly: Exactly = ([bits], mode) => this.exact.toInteger(this.exact.unpack(bits), to, mode);
    return either({ ...attempt, value }, exactly, [operand], rounding, likely);
  }

  compare(left: Expression, right: Expression): Comparison {
    const [leftValue, rightValue] = [left, right].map(fast.asFloat);
    const unordered = ir.or(this.isNan(left), this.isNan(right));
    return {
      less: ir.less(leftValue, rightValue),
      equal: ir.equal(leftValue, rightValue),
      unordered,
      quietFlags: invalidIf(ir.or(this.isSignalling(left), this.isSignalling(right))),
      signallingFlags: invalidIf(unordered),
    };
  }

  /** IEEE 754-2019's minimumNumber and maximumNumber: a number beats a NaN, and -0 is less than +0. */
  extreme(which: 'minimum' | 'maximum', left: Expression, right: Expression): FloatResult {
    const { less, equal, quietFlags } = this.compare(left, right);
    const leftIsLess = ir.or(less, ir.and(equal, ir.less(left, 0)));
    const ofNumbers =
      which === 'minimum' ? ir.choose(leftIsLess, left, right) : ir.choose(leftIsLess, right, left);
    const ifRightIsNan = ir.choose(this.isNan(left), this.defaultNan, left);
    const value = ir.choose(this.isNan(right), ifRightIsNan, ir.choose(this.isNan(left), right, ofNumbers));
    return { value, flags: quietFlags };
  }

  /** This and `absolute` change only the sign bit, even of a NaN. */
  negate(operand: Expression): Expression {
    return ir.xor(operand, this.format.sign);
  }

  absolute(operand: Expression): Expression {
    return ir.and(operand, this.format.sign - 1n);
  }

  isNan(operand: Expression): Expression {
    return ir.less(this.format.infinity, this.absolute(operand));
  }

  isSignalling(operand: Expression): Expression {
    const { nanKind } = this.format;
    const signalling = this.conventions.signallingBitIsSet ? nanKind : 0n;
    return ir.and(this.isNan(operand), ir.equal(ir.and(operand, nanKind), signalling));
  }

  private operate(
    name: 'add' | 'multiply' | 'divide' | 'squareRoot' | 'multiplyAdd',
    operands: Expression[],
    rounding: Expression,
  ): FloatResult {
    const attempt: (...values: Expression[]) => fast.Attempt = fast[name];
    const exactly: Exactly = (values, mode) =>
      this.exact[name](
        values.map((bits) => this.exact.unpack(bits)),
        mode,
      );
    return either(attempt(...operands.map(fast.asFloat)), exactly, operands, rounding);
  }
}
