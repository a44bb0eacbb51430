import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readExecutable } from '../../src/elf/executable.ts';
import { fetchFrom, patched } from '../../src/elf/image.ts';
import { disassembly } from '../../src/report/disassembly.ts';
import { UserError } from '../../src/support/errors.ts';
import { buildElf, buildExecutable, DATA, TEXT } from '../support/elf.ts';
import { FUZZ_SCALE, Random } from '../support/random.ts';
import { exit, nop, ret } from '../support/riscv.ts';
import { simulate } from '../support/simulate.ts';

const plan = { code: [nop, nop, ret, ret], symbols: { first: [TEXT, 12] as [number, number], table: DATA } };

test('segments, sections and symbols are read', () => {
  const { elf, symbols, isBareMetal } = buildExecutable(plan);
  expect(elf.entry).toBe(TEXT);
  expect(elf.sections.map(({ name }) => name)).toEqual(['', '.text', '.data', '.symtab', '.strtab']);
  expect(elf.segments.map(({ isWritable }) => isWritable)).toEqual([false, true]);
  expect(symbols.find('table')?.address).toBe(DATA);
  expect([TEXT + 8, TEXT + 12].map((address) => symbols.describe(address))).toEqual([
    '0x00010108 in first',
    '0x0001010c',
  ]);
  expect(isBareMetal).toBe(false);
});

test('a label names the code after it, but nothing beyond the code', () => {
  const { symbols } = buildExecutable({ ...plan, symbols: { label: TEXT } });
  expect([TEXT + 8, DATA].map((address) => symbols.functionAt(address)?.name)).toEqual(['label', undefined]);
});

test('a patch changes a copy, and only where it says', () => {
  const { elf } = buildExecutable(plan);
  const copy = patched(elf, [{ address: TEXT + 4, bytes: Uint8Array.of(0x67, 0x80) }]);
  expect(fetchFrom(readExecutable(copy, 'copy').elf)(TEXT + 4, 4)).toBe(ret);
  expect(fetchFrom(elf)(TEXT + 4, 4)).toBe(nop);
  expect(copy.filter((byte, at) => byte !== elf.bytes[at])).toHaveLength(2);
});

test('a file that is cut short anywhere is refused in words', () => {
  const bytes = buildElf(plan);
  for (let length = 0; length < bytes.length; length += 7) {
    expect(() => readExecutable(bytes.subarray(0, length), 'short')).toThrow(
      /^short is (not an|a damaged) ELF file/,
    );
  }
});

test.each<[string, (header: Buffer) => unknown, RegExp]>([
  ['an object file', (header) => header.writeUInt16LE(1, 16), /is an object file: link it/],
  ['a shared library', (header) => header.writeUInt16LE(3, 16), /is a shared library.*-static/],
  [
    'a file that names an interpreter',
    (header) => header.writeUInt32LE(3, 84),
    /dynamically linked.*-static/,
  ],
  ['another architecture', (header) => header.writeUInt16LE(62, 18), /is for x86-64: use a cross-compiler/],
  [
    'an unknown architecture',
    (header) => header.writeUInt16LE(999, 18),
    /ELF machine 999: use a cross-compiler/,
  ],
])('%s is refused with its cure', (_, change, message) => {
  const bytes = Buffer.from(buildElf(plan));
  change(bytes);
  expect(() => readExecutable(bytes, 'file')).toThrow(message);
});

test('damaged headers never cause anything but a message', () => {
  const bytes = buildElf(plan);
  const place = fc.oneof(fc.nat(115), fc.integer({ min: bytes.length - 200, max: bytes.length - 1 }));
  const outcomes = new Set();
  const property = fc.property(
    fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 }),
    (damage) => {
      const copy = Uint8Array.from(bytes);
      for (const [at, byte] of damage) copy[at] = byte;
      try {
        outcomes.add(typeof readExecutable(copy, 'damaged'));
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        outcomes.add('refused');
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 * FUZZ_SCALE });
  expect(outcomes).toEqual(new Set(['object', 'refused']));
});

test('a damaged file that is accepted can be run, disassembled and rescheduled, or is refused in words', async () => {
  const bytes = buildElf({ ...plan, code: [nop, nop, ...exit] });
  const random = new Random(1);
  const stops = new Set();
  for (let count = 0; count < 20 * FUZZ_SCALE; count++) {
    const copy = Buffer.from(bytes);
    // One word of the entry point and what follows it, of the segments, or of the sections and symbols.
    const at = random.below(2) ? 24 + 4 * random.below(23) : bytes.length - 4 * (1 + random.below(72));
    copy.writeUInt32LE(Number(random.integer(32)), at);
    try {
      stops.add((await simulate(copy, { scheduler: 'list', maxInstructions: 1000 })).result.stop);
      expect([...disassembly(readExecutable(copy, 'damaged'))].length).toBeLessThan(bytes.length);
    } catch (error) {
      if (!(error instanceof UserError)) throw new Error(`after damage at ${at}`, { cause: error });
    }
  }
  expect(stops).toContain('exit');
});
