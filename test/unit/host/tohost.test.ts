import { describe, expect, test } from 'vitest';
import { buildElf, DATA } from '../../support/elf.ts';
import { a0, addi, beq, jal, li, lw, nop, s0, sw, t0, zero } from '../../support/riscv.ts';
import { simulate } from '../../support/simulate.ts';

const [FROMHOST, REQUEST, MESSAGE] = [64, 128, 256];
const put = (offset: number, value: number) => [...li(t0, value), sw(t0, s0, offset)];
const spin = [nop, jal(zero, -4)];

describe.each([
  ['interpreted', Infinity],
  ['translated', 0],
])('%s', (_, hotAfter) => {
  const run = (code: number[], input = '') => {
    const symbols = { tohost: DATA, fromhost: DATA + FROMHOST };
    const file = buildElf({ code: [...li(s0, DATA), ...code], data: Array(80).fill(0), symbols });
    return simulate(file, { hotAfter, input, maxInstructions: 10_000 });
  };

  test('1 is a pass, even if only the lower half is stored', async () => {
    expect((await run([...put(0, 1), ...spin])).result).toMatchObject({ stop: 'exit', exitCode: 0 });
  });

  test('another odd number names the test that failed', async () => {
    const { result } = await run([...put(0, 2 * 21 + 1), ...put(4, 0), jal(zero, 0)]);
    expect(result).toMatchObject({ exitCode: 1, notes: ['test 21 failed'] });
  });

  test('an address is a system call, which is answered in its block and in fromhost', async () => {
    const write = [64, 1, DATA + MESSAGE, 2].flatMap((word, index) => put(REQUEST + 8 * index, word));
    const wait = [lw(a0, s0, FROMHOST), beq(a0, zero, -4)];
    const failWithResult = [lw(a0, s0, REQUEST), addi(a0, a0, 1), sw(a0, s0), ...spin];
    const code = [...put(MESSAGE, 0x6b6f), ...write, ...put(0, DATA + REQUEST), ...wait, ...failWithResult];
    expect(await run(code)).toMatchObject({ stdout: 'ok', result: { notes: ['test 1 failed'] } });
  });

  test('the console writes and reads characters, whichever half comes first', async () => {
    const [write, read] = [put(4, 0x0101_0000), put(4, 0x0100_0000)];
    const echo = [...put(0, 0), ...read, lw(a0, s0, FROMHOST), sw(a0, s0), ...write];
    const code = [...put(0, 0x61), ...write, ...write, ...put(0, 0x62), ...echo, ...put(0, 1), ...spin];
    expect(await run(code, 'c')).toMatchObject({ stdout: 'abc', result: { exitCode: 0 } });
  });
});

test('a file without symbols is told where tohost is', async () => {
  const file = buildElf({ code: [...li(s0, DATA), ...put(0, 1), ...spin], withoutSections: true });
  expect((await simulate(file, { tohost: DATA, maxInstructions: 10_000 })).result.exitCode).toBe(0);
});
