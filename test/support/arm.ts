/** Encodes the ARM instructions that tests use, straight from the manual and apart from isa/. */
import { buildElf, type ElfPlan } from './elf.ts';

export const [r0, r1, r2, r3, r4, r7, sp, lr, pc] = [0, 1, 2, 3, 4, 7, 13, 14, 15];

const always = (bits: number) => (0xe000_0000 | bits) >>> 0;
const condition = (code: number) => (word: number) => ((word & 0x0fff_ffff) | (code << 28)) >>> 0;
export const [eq, ne, cs, ls, lt] = [0, 1, 2, 9, 11].map(condition);

/** Second operands: a byte, or a register shifted left. */
export const imm = (byte: number) => (1 << 25) | byte;
export const lsl = (rm: number, amount: number) => (amount << 7) | rm;

const processing = (opcode: number) => (rd: number, rn: number, second: number) =>
  always((opcode << 21) | (rn << 16) | (rd << 12) | second);

export const [sub, add, adc] = [2, 4, 5].map(processing);
export const s = (word: number) => (word | (1 << 20)) >>> 0;
export const mov = (rd: number, second: number) => processing(13)(rd, 0, second);
export const cmp = (rn: number, second: number) => s(processing(10)(0, rn, second));

const single =
  (bits: number) =>
  (rt: number, rn: number, offset = 0) =>
    always(bits | (Number(offset >= 0) << 23) | (rn << 16) | (rt << 12) | Math.abs(offset));

export const [ldr, str, ldrThenAdd] = [0x0510_0000, 0x0500_0000, 0x0410_0000].map(single);

const multiple =
  (bits: number) =>
  (rn: number, ...registers: number[]) =>
    always(registers.reduce((word, register) => word | (1 << register), bits | (rn << 16)));

export const ldm = multiple(0x0890_0000);
export const push = (...registers: number[]) => multiple(0x0920_0000)(sp, ...registers);
export const pop = (...registers: number[]) => multiple(0x08b0_0000)(sp, ...registers);
export const ldrex = (rt: number, rn: number) => always(0x0190_0f9f | (rn << 16) | (rt << 12));
export const strex = (rd: number, rt: number, rn: number) =>
  always(0x0180_0f90 | (rn << 16) | (rd << 12) | rt);

/** `ahead` counts instructions from the branch itself. */
export const b = (ahead: number) => always(0x0a00_0000 | ((ahead - 2) & 0xff_ffff));
export const bl = (ahead: number) => always(b(ahead) | (1 << 24));
export const bx = (rm: number) => always(0x012f_ff10 | rm);
export const blx = (rm: number) => always(0x012f_ff30 | rm);
export const svc = (number: number) => always(0x0f00_0000 | number);

/** `movw` and `movt`: always two instructions, so that offsets are easy to count. */
export const li = (rd: number, value: number) =>
  [value & 0xffff, value >>> 16].map((half, isTop) =>
    always(0x0300_0000 | (isTop << 22) | ((half >> 12) << 16) | (rd << 12) | (half & 0xfff)),
  );

export const call = (number: number) => [...li(r7, number), svc(0)];
export const semihost = (operation: number) => [mov(r0, imm(operation)), svc(0x123456)];
/** Exits with the status in r0. */
export const exit = call(1);

export const ARM = { machine: 40, flags: 0x0500_0200 };

export const armElf = (code: number[], plan: Partial<ElfPlan> = {}) => buildElf({ ...ARM, code, ...plan });
