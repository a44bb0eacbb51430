import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildElf, DATA, TEXT } from '../../support/elf.ts';
import { a0, a1, a2, add, addi, beq, bne, exit, jal, jalr, li, lw, nop } from '../../support/riscv.ts';
import { ra, ret, s0, sp, sw, t0, t1, t2, zero } from '../../support/riscv.ts';
import { simulate } from '../../support/simulate.ts';

/** Runs `body` with t0 counting down from `turns`. */
const loop = (turns: number, body: number[]) => [
  ...li(t0, turns),
  ...body,
  addi(t0, t0, -1),
  bne(t0, zero, -4 * (body.length + 1)),
];

describe.each([
  ['interpreted', Infinity],
  ['translated', 0],
  ['translated part of the way', 7],
])('%s', (_, hotAfter) => {
  const run = async (plan: Parameters<typeof buildElf>[0], options = {}) =>
    (await simulate(buildElf(plan), { hotAfter, ...options })).result;

  test('a loop computes its sum and counts its instructions', async () => {
    const result = await run({ code: [...loop(20, [add(a0, a0, t0)]), ...exit] });
    expect(result).toMatchObject({ stop: 'exit', exitCode: 210, instructions: 2 + 20 * 3 + 2 });
    expect(result.counters).toMatchObject({ branches: 20, takenBranches: 19, system: 1 });
  });

  test('misaligned accesses work, across a page boundary too', async () => {
    const body = [sw(t1, s0, -1), lw(a0, s0, 0)];
    const code = [...li(s0, DATA + 4096), ...li(t1, 0x2a11), ...loop(20, body), ...exit];
    expect((await run({ code, data: Array(2048).fill(0) })).exitCode).toBe(0x2a);
  });

  test('a load that walks off its segment faults at the first unmapped address', async () => {
    const code = [...li(s0, DATA), ...loop(2000, [lw(a0, s0), addi(s0, s0, 4)]), ...exit];
    const result = await run({ code, symbols: { walk: [TEXT, 40] } });
    expect(result.error).toBe('load from unmapped address 0x00021000, at 0x00010110 in walk');
    expect(result).toMatchObject({ stop: 'fault', exitCode: null, instructions: 4 + 1024 * 4 });
  });

  test.each([
    ['its own code', TEXT],
    ["the engine's own data", 0x6800_1000],
    ['the last word of memory', 0xffff_fffc],
  ])('a process cannot store to %s', async (_, address) => {
    const result = await run({ code: [...li(s0, address), sw(zero, s0), ...exit] });
    expect(result.error).toContain(
      `store to unmapped or read-only address 0x${address.toString(16).padStart(8, '0')}`,
    );
  });

  test('a jump to nowhere faults', async () => {
    expect((await run({ code: [jalr(zero, zero, 16)] })).error).toContain('jump to 0x00000010');
  });

  test('endless recursion overflows the stack', async () => {
    const code = [addi(sp, sp, -2032), sw(ra, sp), jal(ra, -8)];
    expect((await run({ code })).error).toContain('store to unmapped');
  });

  test('a store into the running block takes effect at the next instruction', async () => {
    // Each turn adds one to the immediate of the instruction after the store.
    const body = [add(t1, t1, t2), sw(t1, s0), addi(a0, a0, 0)];
    const setUp = [...li(s0, TEXT + 40), ...li(t1, addi(a0, a0, 0)), ...li(t2, 1 << 20)];
    const result = await run({ code: [...setUp, ...loop(20, body), ...exit], bareMetal: true });
    expect(result.exitCode).toBe(210);
  });

  test('a hot function that is overwritten runs in its new form', async () => {
    const callee = [jal(zero, 12), addi(a0, a0, 1), ret];
    const calls = loop(30, [jalr(ra, s0)]);
    const code = [
      ...callee,
      ...li(s0, TEXT + 4),
      ...calls,
      ...li(t1, addi(a0, a0, 5)),
      sw(t1, s0),
      ...calls,
      ...exit,
    ];
    expect((await run({ code, bareMetal: true })).exitCode).toBe(30 + 150);
  });

  test('data beside the code is only data', async () => {
    const code = [
      jal(zero, 8),
      nop,
      ...li(s0, TEXT + 4),
      ...loop(20, [lw(a0, s0), add(a0, a0, t0), sw(a0, s0)]),
      ...exit,
    ];
    expect((await run({ code, bareMetal: true })).exitCode).toBe(nop + 210);
  });

  test('a jump to itself ends the run', async () => {
    const result = await run({ code: [...loop(20, []), jal(zero, 0)] });
    expect(result).toMatchObject({ stop: 'self-loop', exitCode: null, instructions: 43 });
    expect(result.notes[0]).toContain('jump to itself');
  });

  test('a loop with two ways in runs correctly', async () => {
    const code = [
      ...li(a1, 40),
      ...loop(9, [
        addi(a2, zero, 3),
        beq(t0, a2, 8),
        addi(a0, a0, 1),
        addi(a0, a0, 2),
        addi(a2, a2, -1),
        bne(a2, zero, -12),
      ]),
      ...exit,
    ];
    expect((await run({ code })).exitCode).toBe(9 * 9 - 1);
  });
});

test('accesses that share their checks fault exactly where the interpreter does, at either end of a segment', async () => {
  const offset = fc.integer({ min: -20, max: 20 }).map((words) => 4 * words);
  const instruction = fc.oneof(
    offset.map((at) => lw(a0, s0, at)),
    offset.map((at) => sw(t0, s0, at)),
    offset.map((at) => lw(a0, t1, at)),
    offset.map((at) => addi(t1, s0, at)),
  );
  const body = fc.array(instruction, { minLength: 4, maxLength: 10 });
  const property = fc.asyncProperty(body, fc.constantFrom(-4, 4), async (accesses, stride) => {
    const turn = [...accesses, lw(a0, s0), addi(s0, s0, stride)];
    const code = [...li(s0, DATA + 2048), ...li(t1, DATA + 2048), ...loop(1000, turn), ...exit];
    const [translated, interpreted] = [0, Infinity].map((hotAfter) =>
      simulate(buildElf({ code }), { hotAfter }),
    );
    expect((await interpreted).result.stop).toBe('fault');
    expect(await translated).toEqual(await interpreted);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('the instruction limit is exact, wherever it falls', async () => {
  const program = buildElf({ code: [...loop(1e6, [nop, nop, nop]), ...exit] });
  const property = fc.asyncProperty(fc.nat(5000), fc.integer({ min: 1, max: 900 }), async (limit, chunk) => {
    const { result } = await simulate(program, { maxInstructions: limit, chunk, hotAfter: 3 });
    expect(result).toMatchObject({ stop: 'limit', instructions: limit });
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a result depends neither on the chunk size nor on when code is translated or how it is timed', async () => {
  const settings = fc.record({
    chunk: fc.integer({ min: 1, max: 20_000 }),
    hotAfter: fc.integer({ min: 0, max: 200 }),
    mostTransitions: fc.integer({ min: 1, max: 2000 }),
    lanesAfter: fc.integer({ min: 50, max: 500 }),
  });
  const machines = fc.constantFrom('keyring', 'keyring:keyv362', 'micronet');
  const property = fc.asyncProperty(
    fc.constantFrom('lisp', 'mixed', 'sort'),
    machines,
    settings,
    async (program, machine, tuning) => {
      const request = { machine, maxInstructions: 40_000, seeds: [3, 4] };
      const reference = await simulate(program, { ...request, runner: 'direct', hotAfter: Infinity });
      expect(await simulate(program, { ...request, ...tuning })).toEqual(reference);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 8 });
});
