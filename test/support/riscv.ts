/** Encodes the RISC-V instructions that tests use, straight from the manual and apart from isa/. */
// prettier-ignore
export const [zero, ra, sp, gp, tp, t0, t1, t2, s0, s1, a0, a1, a2, a3, a4, a5, a6, a7] =
  Array.from({ length: 18 }, (_, number) => number);

const r =
  (funct7: number, funct3: number, opcode = 0x33) =>
  (rd: number, rs1: number, rs2: number) =>
    ((funct7 << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode) >>> 0;
const i =
  (funct3: number, opcode: number) =>
  (rd: number, rs1: number, imm = 0) =>
    ((imm << 20) | r(0, funct3, opcode)(rd, rs1, 0)) >>> 0;
const s =
  (funct3: number) =>
  (source: number, base: number, imm = 0) =>
    r(imm >> 5, funct3, 0x23)(imm & 31, base, source);
const b = (funct3: number) => (rs1: number, rs2: number, offset: number) =>
  r(((offset >> 6) & 64) | ((offset >> 5) & 63), funct3, 0x63)(
    (offset & 30) | ((offset >> 11) & 1),
    rs1,
    rs2,
  );

export const [add, sub, slt, xor, or, mul, div] = [
  r(0, 0),
  r(32, 0),
  r(0, 2),
  r(0, 4),
  r(0, 6),
  r(1, 0),
  r(1, 4),
];
export const [addi, slli, andi, jalr] = [i(0, 0x13), i(1, 0x13), i(7, 0x13), i(0, 0x67)];
export const [lw, lbu, sb, sw] = [i(2, 3), i(4, 3), s(0), s(2)];
export const [beq, bne, blt, bltu] = [b(0), b(1), b(4), b(6)];
export const amoadd = (rd: number, address: number, source: number) => r(0, 2, 0x2f)(rd, address, source);
export const lui = (rd: number, upper: number) => ((upper << 12) | (rd << 7) | 0x37) >>> 0;
export const auipc = (rd: number, upper: number) => ((upper << 12) | (rd << 7) | 0x17) >>> 0;
export const jal = (rd: number, offset: number) =>
  (((offset & 0x100000) << 11) |
    ((offset & 0x7fe) << 20) |
    ((offset & 0x800) << 9) |
    (offset & 0xff000) |
    (rd << 7) |
    0x6f) >>>
  0;
export const csrr = (rd: number, csr: number) => i(2, 0x73)(rd, zero, csr);
export const csrw = (csr: number, source: number) => i(1, 0x73)(zero, source, csr);
export const [ecall, ebreak, mret, nop, ret] = [0x73, 0x100073, 0x30200073, 0x13, 0x8067];
export const semihost = [0x01f01013, ebreak, 0x40705013];

/** Always two instructions, so that offsets are easy to count. */
export const li = (rd: number, value: number) => [
  lui(rd, (value + 0x800) >>> 12),
  addi(rd, rd, value & 0xfff),
];
export const call = (number: number) => [addi(a7, zero, number), ecall];
/** Exits with the status in a0. */
export const exit = call(93);
