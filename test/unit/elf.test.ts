import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readExecutable } from '../../src/elf/executable.ts';
import { fetchFrom, patched } from '../../src/elf/image.ts';
import { UserError } from '../../src/support/errors.ts';
import { buildElf, buildExecutable, DATA, TEXT } from '../support/elf.ts';
import { nop, ret } from '../support/riscv.ts';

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
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(outcomes).toEqual(new Set(['object', 'refused']));
});
