/** Operand formats of the 32-bit encodings, and the typed row that all RISC-V tables are written in. */
import { defineEntry, type Action, type EntryOf } from '../entry.ts';
import { hex } from '../hart.ts';
import type { Expression } from '../ir.ts';
import { bits, defineRow, signedBits, type Meaning, type Place, type Row } from '../table.ts';
import { floatNames, integerNames, type Registers } from './registers.ts';

/** Register numbers and an immediate. A compressed instruction fills these in for its full-size form. */
export interface Fields {
  readonly rd?: number;
  readonly rs1?: number;
  readonly rs2?: number;
  readonly rs3?: number;
  readonly imm?: number;
}

export interface Format {
  /** Undefined for a reserved encoding. */
  readonly fields: (word: number, registers: Registers) => Fields | undefined;
  /** What follows the mnemonic. */
  readonly text: (fields: Required<Fields>, address: number, registers: Registers) => string;
}

export interface Operands {
  readonly rd: Expression;
  readonly rs1: Expression;
  readonly rs2: Expression;
  readonly imm: Expression;
  readonly fields: Required<Fields>;
  readonly word: number;
  readonly size: 2 | 4;
  readonly place: Place;
  readonly registers: Registers;
}

export type Behaviour = (operands: Operands) => Action;

export type Entry = EntryOf<Format, Behaviour>;

export const row = defineEntry<Format, Behaviour>;

/** Binds an entry to the registers of RV32 or RV64. */
export function toRow({ name, pattern, format, behaviour, shadows }: Entry, registers: Registers): Row {
  const meaning = (word: number, place: Place): Meaning | undefined => {
    const given = format.fields(word, registers);
    if (!given) return undefined;
    const { rd = 0, rs1 = 0, rs2 = 0, rs3 = 0, imm = 0 } = given;
    const fields = { rd, rs1, rs2, rs3, imm };
    const { x } = registers;
    const operands: Operands = {
      rd: x[rd],
      rs1: x[rs1],
      rs2: x[rs2],
      imm: registers.word(imm),
      fields,
      word,
      size: sizeOf(word),
      place,
      registers,
    };
    return { text: () => name + format.text(fields, place.address, registers), ...behaviour(operands) };
  };
  return { ...defineRow(name, pattern, meaning), shadows };
}

export const sizeOf = (firstBits: number): 2 | 4 => ((firstBits & 3) === 3 ? 4 : 2);

export const list = (...operands: (string | number)[]): string => `\t${operands.join(',')}`;
export const x = (register: number): string => integerNames[register];
export const f = (register: number): string => floatNames[register];
export const offsetFrom = (offset: number, base: number): string => `${offset}(${x(base)})`;
export const target = (address: number, offset: number): string => ((address + offset) >>> 0).toString(16);

export const registerFields = (word: number, imm = 0): Fields => ({
  rd: bits(word, 11, 7),
  rs1: bits(word, 19, 15),
  rs2: bits(word, 24, 20),
  imm,
});

const withImmediate =
  (immediate: (word: number) => number) =>
  (word: number): Fields =>
    registerFields(word, immediate(word));

export const bare: Format = { fields: () => ({}), text: () => '' };

export const typeR: Format = {
  fields: (word) => registerFields(word),
  text: ({ rd, rs1, rs2 }) => list(x(rd), x(rs1), x(rs2)),
};

export const typeI: Format = {
  fields: withImmediate((word) => signedBits(word, 31, 20)),
  text: ({ rd, rs1, imm }) => list(x(rd), x(rs1), imm),
};

export const typeShift: Format = {
  fields: (word, { xlen }) =>
    bits(word, 25, 20) < xlen ? registerFields(word, bits(word, 25, 20)) : undefined,
  text: ({ rd, rs1, imm }) => list(x(rd), x(rs1), hex(imm)),
};

export const typeLoad: Format = {
  fields: typeI.fields,
  text: ({ rd, rs1, imm }) => list(x(rd), offsetFrom(imm, rs1)),
};

export const typeS: Format = {
  fields: withImmediate((word) => (signedBits(word, 31, 25) << 5) | bits(word, 11, 7)),
  text: ({ rs1, rs2, imm }) => list(x(rs2), offsetFrom(imm, rs1)),
};

export const typeB: Format = {
  fields: withImmediate(
    (word) =>
      (signedBits(word, 31) << 12) |
      (bits(word, 7) << 11) |
      (bits(word, 30, 25) << 5) |
      (bits(word, 11, 8) << 1),
  ),
  text: ({ rs1, rs2, imm }, address) => list(x(rs1), x(rs2), target(address, imm)),
};

export const typeU: Format = {
  fields: withImmediate((word) => word & ~0xfff),
  text: ({ rd, imm }) => list(x(rd), hex(imm >>> 12)),
};

export const typeJ: Format = {
  fields: withImmediate(
    (word) =>
      (signedBits(word, 31) << 20) |
      (bits(word, 19, 12) << 12) |
      (bits(word, 20) << 11) |
      (bits(word, 30, 21) << 1),
  ),
  text: ({ rd, imm }, address) => list(x(rd), target(address, imm)),
};
