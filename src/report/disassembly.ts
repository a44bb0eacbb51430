/** A program's code as text, laid out as `objdump -d` does. */
import type { Executable } from '../elf/executable.ts';
import { codeRanges, fetchFrom } from '../elf/image.ts';
import { printable } from './format.ts';

export function* disassembly({ elf, isa, symbols }: Executable): Generator<string> {
  const fetch = fetchFrom(elf);
  const labels = new Map(symbols.code.map(({ address, name }) => [address, printable(name)]));
  for (const { start, end } of codeRanges(elf)) {
    for (let address = start; address < end;) {
      const instruction = isa.decode(fetch, address);
      if (!instruction) break;
      const label = labels.get(address);
      if (label) yield `\n${address.toString(16).padStart(8, '0')} <${label}>:`;
      // Padding and data can look like the start of an instruction that runs into the next function.
      const overrun = [...Array(instruction.size).keys()].find(
        (offset) => offset > 0 && labels.has(address + offset),
      );
      if (overrun === undefined) {
        const word = instruction.word.toString(16).padStart(2 * instruction.size, '0');
        const target = labels.get(instruction.transfer?.target ?? -1);
        yield `${address.toString(16).padStart(8)}:\t${word.padEnd(8)}\t${instruction.text()}${target ? ` <${target}>` : ''}`;
      }
      address += overrun ?? instruction.size;
    }
  }
}
