/** Encodes the MIPS instructions that tests use, straight from the manual and apart from isa/. */
import { buildElf, type ElfPlan } from './elf.ts';

export const [zero, v0, a0, a1, a2, a3, t0, t1, t2, t3] = [0, 2, 4, 5, 6, 7, 8, 9, 10, 11];
export const [t9, gp, sp, ra] = [25, 28, 29, 31];

const immediate =
  (opcode: number) =>
  (rt: number, rs: number, value = 0) =>
    ((opcode << 26) | (rs << 21) | (rt << 16) | (value & 0xffff)) >>> 0;
const special =
  (code: number, opcode = 0) =>
  (rd: number, rs: number, rt: number) =>
    immediate(opcode)(rt, rs, (rd << 11) | code);
/** `ahead` counts instructions from the delay slot. */
const branch = (opcode: number) => (rs: number, rt: number, ahead: number) =>
  immediate(opcode)(rt, rs, ahead);

export const [addi, addiu, andi, ori] = [8, 9, 12, 13].map(immediate);
export const [lw, lbu, swl, sw, ll, sc] = [35, 36, 42, 43, 48, 56].map(immediate);
export const [beq, bne, beql, bnel] = [4, 5, 20, 21].map(branch);
export const [addu, mul] = [special(0x21), special(2, 28)];
export const lui = (rt: number, upper: number) => immediate(15)(rt, zero, upper);
export const jalr = (rs: number) => special(9)(ra, rs, zero);
export const jr = (rs: number) => special(8)(zero, rs, zero);
export const mult = (rs: number, rt: number) => special(0x18)(zero, rs, rt);
export const div = (rs: number, rt: number) => special(0x1a)(zero, rs, rt);
export const mflo = (rd: number) => special(0x12)(rd, zero, zero);
export const teq = (rs: number, rt: number, code: number) => special(0x34 | (code << 6))(zero, rs, rt);
export const rdhwr = (rt: number, hardware: number) => special(0x3b, 31)(hardware, zero, rt);
export const ctc1 = (rt: number, control: number) => special(0, 17)(control, 6, rt);
export const breakWith = (code: number) => (code << 16) | 13;
export const [nop, syscall] = [0, 12];

/** Always two instructions, so that offsets are easy to count. */
export const li = (rt: number, value: number) => [lui(rt, value >>> 16), ori(rt, rt, value)];
export const call = (number: number) => [addiu(v0, zero, 4000 + number), syscall];
/** Exits with the status in a0. */
export const exit = call(1);

export const MIPS = { machine: 8, flags: 0x7000_1000 };

export const mipsElf = (code: number[], plan: Partial<ElfPlan> = {}) => buildElf({ ...MIPS, code, ...plan });
