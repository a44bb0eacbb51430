/** The IEEE 754 formats, rounding modes and flags, and the choices that the standard leaves to an ISA. */

export interface FloatFormat {
  /** The type that holds its bits. */
  readonly type: 'i32' | 'i64';
  readonly fractionBits: number;
  readonly bias: number;
  readonly sign: bigint;
  readonly infinity: bigint;
  /** The top bit of the fraction, which tells the two kinds of NaN apart. */
  readonly nanKind: bigint;
}

function defineFormat(width: 32 | 64, fractionBits: number): FloatFormat {
  const [sign, unit] = [1n << BigInt(width - 1), 1n << BigInt(fractionBits)];
  const bias = 2 ** (width - fractionBits - 2) - 1;
  return { type: `i${width}`, fractionBits, bias, sign, infinity: sign - unit, nanKind: unit / 2n };
}

export const binary32 = defineFormat(32, 23);
export const binary64 = defineFormat(64, 52);

export interface IntegerFormat {
  readonly type: 'i32' | 'i64';
  readonly signed: boolean;
}

export function rangeOf({ type, signed }: IntegerFormat): { least: bigint; most: bigint } {
  const count = type === 'i32' ? 1n << 32n : 1n << 64n;
  const least = signed ? -count / 2n : 0n;
  return { least, most: least + count - 1n };
}

export const Rounding = { nearestEven: 0, towardZero: 1, down: 2, up: 3, nearestAway: 4 } as const;

/** RISC-V and MIPS both keep the flags in this order. Tininess is detected after rounding. */
export const Flag = { inexact: 1, underflow: 2, overflow: 4, divideByZero: 8, invalid: 16 } as const;

export interface Conventions {
  /** Whether `nanKind` is set in a signalling NaN, as on MIPS before 2008, and not in a quiet one. */
  readonly signallingBitIsSet: boolean;
  /** What a NaN or an out-of-range value converts to. */
  invalidInteger(cause: 'nan' | 'tooLow' | 'tooHigh', range: { least: bigint; most: bigint }): bigint;
}

/** The result of every operation that yields a NaN: payloads are not propagated. */
export const defaultNan = ({ infinity, nanKind }: FloatFormat, conventions: Conventions): bigint =>
  infinity | (conventions.signallingBitIsSet ? nanKind - 1n : nanKind);
