/** Learns what each line means by marking it, linking the program, and decoding what lies between the marks. */
import type { Instruction } from '../../../isa/instruction.ts';
import type { Executable } from '../../elf/executable.ts';
import { fetchFrom } from '../../elf/image.ts';
import type { Statement } from './statements.ts';

export interface Meaning {
  /** What the line assembled to. */
  readonly instructions: readonly Instruction[];
  readonly isInDelaySlot: boolean;
}

const ADDRESS_BYTES = 4;
/** A longer line is some macro of the assembler's that we would not follow anyway. */
const MOST_BYTES = 64;

const tableOf = (file: number): string => `.unclocked.${file}`;

const instructionsAmong = (statements: readonly Statement[]): Statement[] =>
  statements.filter(({ kind }) => kind === 'instruction');

/** The source with a table of where each instruction starts and ends. `setting` goes before the first. */
export function marked(statements: readonly Statement[], file: number, setting = ''): string {
  const table: string[] = [];
  const lines = statements.map(({ kind, text }) => {
    if (kind !== 'instruction') return text;
    const [start, end] = [`.Lunclocked_start${table.length}`, `.Lunclocked_end${table.length}`];
    table.push(`.${ADDRESS_BYTES}byte ${start}, ${end}`);
    return `${table.length === 1 ? setting : ''}\n${start}:\n${text}\n${end}:`;
  });
  return [`.pushsection ${tableOf(file)}, ""`, ...table, '.popsection', ...lines, ''].join('\n');
}

/** A line that gave no code, or none that we can decode, has no entry. */
export function meaningsIn(
  { elf, isa }: Executable,
  statements: readonly Statement[],
  file: number,
): Map<Statement, Meaning> {
  const meanings = new Map<Statement, Meaning>();
  const lines = instructionsAmong(statements);
  const table = elf.sections.find(({ name }) => name === tableOf(file));
  if (table?.size !== 2 * ADDRESS_BYTES * lines.length) return meanings;
  const view = new DataView(elf.bytes.buffer, elf.bytes.byteOffset + table.offset, table.size);
  const fetch = fetchFrom(elf);
  let last: Instruction | undefined;
  lines.forEach((line, index) => {
    const [start, end] = [0, 1].map((it) => view.getUint32((2 * index + it) * ADDRESS_BYTES, !elf.bigEndian));
    if (end <= start || end > start + MOST_BYTES) return;
    const follows = last && last.address + last.size === start;
    const before = follows ? last : isa.decode(fetch, start - ADDRESS_BYTES);
    const instructions: Instruction[] = [];
    for (let address = start; address !== end; address += last.size) {
      last = address < end ? isa.decode(fetch, address) : undefined;
      if (!last) return;
      instructions.push(last);
    }
    meanings.set(line, { instructions, isInDelaySlot: before?.transfer?.delaySlot !== undefined });
  });
  return meanings;
}
