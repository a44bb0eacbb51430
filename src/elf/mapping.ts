/** What the assembler's mapping symbols say of the bytes among the code. */
import sortedLastIndex from 'lodash/sortedLastIndex.js';
import { codeRanges, contains, type Range } from './image.ts';
import type { Elf } from './reader.ts';

/** `$d` begins data and `$t` Thumb code, which is data to us. Each lasts until the next mapping symbol. */
export function markedData(elf: Elf): Range[] {
  const mappings = elf.symbols.filter(({ name }) => /^\$([adt](\.|$)|x)/.test(name));
  return codeRanges(elf).flatMap((range) => {
    const inside = mappings.filter(({ address }) => contains(range, address));
    const boundaries = [...inside.map(({ address }) => address), range.end].sort((a, b) => a - b);
    return inside
      .filter(({ name }) => 'dt'.includes(name[1]))
      .map(({ address }) => ({ start: address, end: boundaries[sortedLastIndex(boundaries, address)] }));
  });
}
