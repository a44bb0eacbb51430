/** The FPU's arithmetic, with the NaNs of MIPS before IEEE 754-2008. */
import { binary32, binary64, Rounding, type Conventions } from '../float/format.ts';
import { FloatArithmetic, type FloatResult } from '../float/index.ts';
import type { OperationKind } from '../instruction.ts';
import * as ir from '../ir.ts';
import { codeMatches } from './float-moves.ts';
import { cellOf, type FloatField, type Width } from './float-registers.ts';
import { row, type Behaviour, type Entry, type Operands } from './formats.ts';
import { conditionCodes, floatFlags, roundingMode } from './registers.ts';

const legacy: Conventions = { signallingBitIsSet: true, invalidInteger: (_cause, { most }) => most };

const single = new FloatArithmetic(binary32, legacy);
const double = new FloatArithmetic(binary64, legacy);

const widthOf = ({ format }: FloatArithmetic): Width => (format === binary32 ? 'word' : 'double');

const raising = (flags: ir.Expression): ir.Effect => ir.set(floatFlags, ir.or(floatFlags, flags));

type Compute = (values: ir.Expression[], operands: Operands) => FloatResult | ir.Expression;

function valuesOf(operands: Operands, fields: FloatField[], width: Width): ir.Expression[] | undefined {
  const values = fields.flatMap((field) => cellOf(operands, field, width)?.value ?? []);
  return values.length === fields.length ? values : undefined;
}

/** Puts in fd what `compute` makes of the registers in `sources`. */
const computes =
  (kind: OperationKind, from: Width, sources: FloatField[], to: Width, compute: Compute): Behaviour =>
  (operands) => {
    const [values, target] = [valuesOf(operands, sources, from), cellOf(operands, 'fd', to)];
    if (!values || !target) return undefined;
    const result = compute(values, operands);
    return 'flags' in result
      ? target.takes(kind, result.value, raising(result.flags))
      : target.takes(kind, result);
  };

/** Two operations, each of which rounds. */
function andThen(first: FloatResult, next: (value: ir.Expression) => FloatResult): FloatResult {
  const { value, flags } = next(first.value);
  return { value, flags: ir.or(first.flags, flags) };
}

/** By their four bits, which ask for: an exception on any NaN, less, equal, unordered. */
const predicates = 'f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt'.split(' ');

const compares =
  (float: FloatArithmetic, predicate: number): Behaviour =>
  (operands) => {
    const values = valuesOf(operands, ['fs', 'ft'], widthOf(float));
    if (!values) return undefined;
    const { unordered, equal, less, quietFlags, signallingFlags } = float.compare(values[0], values[1]);
    const asked = [unordered, equal, less].filter((_, bit) => predicate & (1 << bit));
    const result = ir.set(conditionCodes[operands.fields.ccd], asked.reduce<ir.Operand>(ir.or, 0));
    return { kind: 'float', effects: [result, raising(predicate & 8 ? signallingFlags : quietFlags)] };
  };

/** The rows for one format, for which `F` stands in names and patterns. `G` stands for the other. */
function rowsFor(suffix: 's' | 'd', float: FloatArithmetic, other: FloatArithmetic): Entry[] {
  const width = widthOf(float);
  const one = ir.constant(float.format.type, BigInt(float.format.bias) << BigInt(float.format.fractionBits));
  const within = (kind: OperationKind, sources: FloatField[], compute: Compute): Behaviour =>
    computes(kind, width, sources, width, compute);

  const binary = (kind: OperationKind, name: 'add' | 'subtract' | 'multiply' | 'divide'): Behaviour =>
    within(kind, ['fs', 'ft'], ([left, right]) => float[name](left, right, roundingMode));
  const onSign = (name: 'absolute' | 'negate'): Behaviour =>
    within('float', ['fs'], ([value]) => float[name](value));
  const slow = (compute: (value: ir.Expression) => FloatResult): Behaviour =>
    within('floatDivide', ['fs'], ([value]) => compute(value));
  const root = (value: ir.Expression): FloatResult => float.squareRoot(value, roundingMode);
  const reciprocal = (value: ir.Expression): FloatResult => float.divide(one, value, roundingMode);

  const multiplyThen = (name: 'add' | 'subtract', negates?: 'negated'): Behaviour =>
    within('float', ['fs', 'ft', 'fr'], ([left, right, addend]) => {
      const product = float.multiply(left, right, roundingMode);
      const { value, flags } = andThen(product, (rounded) => float[name](rounded, addend, roundingMode));
      return { value: negates ? float.negate(value) : value, flags };
    });

  const move = within('move', ['fs'], ([value]) => value);
  const moveIf = (holds: (operands: Operands) => ir.Expression): Behaviour =>
    within('move', ['fs', 'fd'], ([value, old], operands) => ir.choose(holds(operands), value, old));

  const toInteger = (to: Width, mode?: keyof typeof Rounding): Behaviour =>
    computes('float', width, ['fs'], to, ([value]) => {
      const rounding = mode ? ir.constant('i32', Rounding[mode]) : roundingMode;
      return float.toInteger(value, { type: to === 'word' ? 'i32' : 'i64', signed: true }, rounding);
    });
  const fromInteger = (from: Width): Behaviour =>
    computes('float', from, ['fs'], width, ([value]) => float.fromInteger(value, true, roundingMode));
  const fromOther = computes('float', widthOf(other), ['fs'], width, ([value]) =>
    float.convertFrom(other, value, roundingMode),
  );

  const [bit, otherBit, otherSuffix] = suffix === 's' ? ['0', '1', 'd'] : ['1', '0', 's'];
  const each = (name: string, pattern: string, format: string, behaviour: Behaviour): Entry =>
    row(
      name.replace('F', suffix).replace('G', otherSuffix),
      pattern.replace('F', bit).replace('G', otherBit),
      format,
      behaviour,
    );

  // prettier-ignore
  return [
    each('add.F',     '010001 1000F ..... ..... ..... 000000', 'fd,fs,ft',    binary('float', 'add')),
    each('sub.F',     '010001 1000F ..... ..... ..... 000001', 'fd,fs,ft',    binary('float', 'subtract')),
    each('mul.F',     '010001 1000F ..... ..... ..... 000010', 'fd,fs,ft',    binary('float', 'multiply')),
    each('div.F',     '010001 1000F ..... ..... ..... 000011', 'fd,fs,ft',    binary('floatDivide', 'divide')),
    each('sqrt.F',    '010001 1000F 00000 ..... ..... 000100', 'fd,fs',       slow(root)),
    each('abs.F',     '010001 1000F 00000 ..... ..... 000101', 'fd,fs',       onSign('absolute')),
    each('mov.F',     '010001 1000F 00000 ..... ..... 000110', 'fd,fs',       move),
    each('neg.F',     '010001 1000F 00000 ..... ..... 000111', 'fd,fs',       onSign('negate')),
    each('round.l.F', '010001 1000F 00000 ..... ..... 001000', 'fd,fs',       toInteger('double', 'nearestEven')),
    each('trunc.l.F', '010001 1000F 00000 ..... ..... 001001', 'fd,fs',       toInteger('double', 'towardZero')),
    each('ceil.l.F',  '010001 1000F 00000 ..... ..... 001010', 'fd,fs',       toInteger('double', 'up')),
    each('floor.l.F', '010001 1000F 00000 ..... ..... 001011', 'fd,fs',       toInteger('double', 'down')),
    each('round.w.F', '010001 1000F 00000 ..... ..... 001100', 'fd,fs',       toInteger('word', 'nearestEven')),
    each('trunc.w.F', '010001 1000F 00000 ..... ..... 001101', 'fd,fs',       toInteger('word', 'towardZero')),
    each('ceil.w.F',  '010001 1000F 00000 ..... ..... 001110', 'fd,fs',       toInteger('word', 'up')),
    each('floor.w.F', '010001 1000F 00000 ..... ..... 001111', 'fd,fs',       toInteger('word', 'down')),
    each('movf.F',    '010001 1000F ...00 ..... ..... 010001', 'fd,fs,cc',    moveIf(codeMatches)),
    each('movt.F',    '010001 1000F ...01 ..... ..... 010001', 'fd,fs,cc',    moveIf(codeMatches)),
    each('movz.F',    '010001 1000F ..... ..... ..... 010010', 'fd,fs,rt',    moveIf(({ rt }) => ir.equal(rt, 0))),
    each('movn.F',    '010001 1000F ..... ..... ..... 010011', 'fd,fs,rt',    moveIf(({ rt }) => rt)),
    each('recip.F',   '010001 1000F 00000 ..... ..... 010101', 'fd,fs',       slow(reciprocal)),
    each('rsqrt.F',   '010001 1000F 00000 ..... ..... 010110', 'fd,fs',       slow((it) => andThen(root(it), reciprocal))),
    each('cvt.F.G',   '010001 1000G 00000 ..... ..... 10000F', 'fd,fs',       fromOther),
    each('cvt.F.w',   '010001 10100 00000 ..... ..... 10000F', 'fd,fs',       fromInteger('word')),
    each('cvt.F.l',   '010001 10101 00000 ..... ..... 10000F', 'fd,fs',       fromInteger('double')),
    each('cvt.w.F',   '010001 1000F 00000 ..... ..... 100100', 'fd,fs',       toInteger('word')),
    each('cvt.l.F',   '010001 1000F 00000 ..... ..... 100101', 'fd,fs',       toInteger('double')),
    each('madd.F',    '010011 ..... ..... ..... ..... 10000F', 'fd,fr,fs,ft', multiplyThen('add')),
    each('msub.F',    '010011 ..... ..... ..... ..... 10100F', 'fd,fr,fs,ft', multiplyThen('subtract')),
    each('nmadd.F',   '010011 ..... ..... ..... ..... 11000F', 'fd,fr,fs,ft', multiplyThen('add', 'negated')),
    each('nmsub.F',   '010011 ..... ..... ..... ..... 11100F', 'fd,fr,fs,ft', multiplyThen('subtract', 'negated')),
    ...predicates.map((name, code) =>
    each(`c.${name}.F`, `010001 1000F ..... ..... ...00 11${code.toString(2).padStart(4, '0')}`, 'ccd?,fs,ft', compares(float, code))),
  ];
}

export const float = [...rowsFor('s', single, double), ...rowsFor('d', double, single)];
