import type { Command } from 'commander';
import { disassembly } from '../report/disassembly.ts';
import { loadProgram } from '../study/program.ts';
import { print, STDOUT } from './streams.ts';

const LINES_PER_WRITE = 1000;

function disasm(name: string): void {
  const lines: string[] = [];
  for (const line of disassembly(loadProgram(name).executable)) {
    if (lines.length === LINES_PER_WRITE) print(STDOUT, lines.splice(0).join('\n'));
    lines.push(line);
  }
  print(STDOUT, lines.join('\n'));
}

export function addDisasm(unclocked: Command): void {
  unclocked
    .command('disasm')
    .description("print a program's instructions, as objdump -d -M no-aliases spells them")
    .argument('<program>', 'an ELF file, or a bundled program')
    .addHelpText('after', '\nExample:\n  unclocked disasm intmm')
    .action(disasm);
}
