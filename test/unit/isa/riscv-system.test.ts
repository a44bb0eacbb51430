/** The rows that qemu-user cannot run: ecall, ebreak, c.ebreak, mret and wfi. Codes are the privileged manual's. */
import { describe, expect, test } from 'vitest';
import { buildElf, DATA, TEXT } from '../../support/elf.ts';
import * as r from '../../support/riscv.ts';
import { a0, a1, a2, t0, t1, zero } from '../../support/riscv.ts';
import { simulate } from '../../support/simulate.ts';

const [MSTATUS, MTVEC, MEPC, MCAUSE, MTVAL, MINSTRET] = [0x300, 0x305, 0x341, 0x342, 0x343, 0xb02];
const [WFI, COMPRESSED_EBREAK] = [0x10500073, 0x9002];

const run = async (code: number[]) =>
  (await simulate(buildElf({ code, bareMetal: true }), { hotAfter: 0 })).result;
const setHandler = (address: number) => [...r.li(t0, address), r.csrw(MTVEC, t0)];
const exitWithA0 = [r.csrw(MTVEC, zero), ...r.exit];

/** Runs `body` under a handler, which comes first. */
const handled = (handler: number[], body: number[]) =>
  run([r.jal(zero, 4 * (handler.length + 1)), ...handler, ...setHandler(TEXT + 4), ...body]);

describe("a program's own handler", () => {
  test.each([
    ['a jump to nowhere', [r.jalr(zero, zero, 16)], 1, 16],
    ['an illegal instruction', [0x7f], 2, 0x7f],
    ['ebreak', [r.ebreak], 3, 40],
    ['c.ebreak', [COMPRESSED_EBREAK], 3, 40],
    ['a wild load', [r.lw(a1, zero, 20)], 5, 20],
    ['a misaligned atomic', [...r.li(a1, DATA + 2), r.amoadd(a1, a1, a1)], 6, 2],
    ['a wild store', [r.sw(a1, zero, 24)], 7, 24],
    ['ecall', [r.ecall], 11, 0],
  ])('is given the cause and the value of %s', async (_, body, cause, value) => {
    const { exitCode } = await handled(
      [r.csrr(a0, MCAUSE), r.csrr(a1, MTVAL), r.add(a0, a0, a1), ...exitWithA0],
      body,
    );
    // A status has eight bits, so an address shows only its last two digits.
    expect(exitCode).toBe(cause + value);
  });

  test('goes back with mret to where mepc says', async () => {
    const skip = [r.addi(a0, a0, 5), r.csrr(t1, MEPC), r.addi(t1, t1, 4), r.csrw(MEPC, t1), r.mret];
    expect((await handled(skip, [r.ecall, r.lw(a2, zero), r.addi(a0, a0, 1), ...exitWithA0])).exitCode).toBe(
      11,
    );
  });

  test.each([
    ['ecall', r.ecall, 8],
    ['mret', r.mret, 2],
    ['a read of mstatus', r.csrr(a1, MSTATUS), 2],
  ])('takes %s from user mode', async (_, instruction, cause) => {
    const enterUserMode = [r.auipc(t1, 0), r.addi(t1, t1, 16), r.csrw(MEPC, t1), r.mret];
    expect(
      (await handled([r.csrr(a0, MCAUSE), ...exitWithA0], [...enterUserMode, instruction])).exitCode,
    ).toBe(cause);
  });

  test('that is not there leaves the first fault to be reported', async () => {
    expect((await run([...setHandler(64), r.lw(a0, zero, 8)])).error).toContain(
      'load from unmapped address 0x00000008',
    );
  });

  test('does not take a semihosting call', async () => {
    const exit = [r.addi(a0, zero, 0x18), ...r.li(a1, 0x20026), ...r.semihost];
    expect(await handled([r.jal(zero, 0)], exit)).toMatchObject({ stop: 'exit', exitCode: 0 });
  });

  test.each([
    ['wfi', WFI, /waits for an interrupt.*poll instead/],
    ['vsetvli', 0x0d0572d7, /vector instructions.*-march=rv32gc/],
    ['vle32.v', 0x0205e087, /vector instructions.*-march=rv32gc/],
    ['andn', 0x40b57533, /bit-manipulation.*-march=rv32gc/],
  ])('cannot hide %s, which ends the run with advice', async (_, word, message) => {
    expect((await handled([r.jal(zero, 0)], [word])).error).toMatch(message);
  });
});

test('with no handler, ebreak ends the run', async () => {
  expect((await run([r.nop, r.ebreak])).error).toBe('breakpoint or failed run-time check, at 0x00010104');
});

test('minstret counts from what was written to it', async () => {
  const code = [r.addi(t0, zero, 40), r.csrw(MINSTRET, t0), r.nop, r.nop, r.csrr(a0, MINSTRET), ...r.exit];
  expect((await run(code)).exitCode).toBe(42);
});
