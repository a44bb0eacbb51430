import { expect, test } from 'vitest';
import { isas } from '../../../isa/index.ts';
import { fetchOnly } from '../../../isa/instruction.ts';
import { Renamer } from '../../../isa/renaming.ts';

// The words that are expected are the GNU assembler's.
test.each([
  ['rv32', 'add a0,a1,a1', 0x00b58533, { a1: 't3' }, { a0: 's2' }, 0x01ce0933],
  ['rv32', 'addi a1,a1,11, whose constant looks like a1', 0x00b58593, { a1: 'a2' }, {}, 0x00b60593],
  ['rv32', 'c.lw a0,0(a1)', 0x4188, {}, { a0: 's1' }, 0x4184],
  ['rv32', 'c.lw a0,0(a1), out of its reach', 0x4188, {}, { a0: 't3' }, undefined],
  ['rv32', 'c.addi a0,1, which has one field for both', 0x0505, {}, { a0: 'a1' }, undefined],
  ['rv32', 'c.addi a0,1', 0x0505, { a0: 't3' }, { a0: 't3' }, 0x0e05],
  ['rv64', 'fmadd.d fa0,fa1,fa2,fa3', 0x6ac5f543, { fa3: 'ft1' }, { fa0: 'ft2' }, 0x0ac5f143],
  ['mips', 'clz v0,a0, which names its result twice', 0x70821020, {}, { v0: 'v1' }, 0x70831820],
  ['arm', 'add r0,r1,r2,lsl r3', 0xe0810312, { r3: 'ip' }, { r0: 'r4' }, 0xe0814c12],
  ['arm', 'mul r0,r1,r2, onto its first source', 0xe0000291, {}, { r0: 'r1' }, undefined],
  ['arm', 'ldm r0,{r1,r2}', 0xe8900006, {}, { r1: 'r3' }, undefined],
] as const)('%s: %s', (name, _title, word, reads, writes, expected) => {
  const isa = isas[name]();
  const old = isa.decode(fetchOnly(word), 0)!;
  const replacing = (changes: Record<string, string>) => (index: number) =>
    isa.registers.find((it) => it.name === changes[isa.registers[index].name])?.index ?? index;
  const wanted = { reads: old.reads.map(replacing(reads)), writes: old.writes.map(replacing(writes)) };
  expect(new Renamer(isa).renamed(old, wanted)?.word).toBe(expected);
});
