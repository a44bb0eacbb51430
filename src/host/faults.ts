/** Says why a program probably touched unmapped memory, and what to do about it. */
import type { Trap } from '../../isa/hart.ts';
import type { Executable } from '../elf/executable.ts';
import { STACK_SIZE } from './address-space.ts';
import type { Guest } from './guest.ts';

/** How far below the stack pointer a push or a probe of the stack may reach. */
const BELOW_STACK_POINTER = 0x1_0000;
/** A stack pointer further than this below the stack is some other stack's. */
const LARGEST_FRAME = 2 ** 28;

function likelyCause(
  { engine, space }: Guest,
  { isBareMetal }: Executable,
  address: number,
): string | undefined {
  const pointer = Number(engine.get(engine.isa.stackPointer));
  const { start } = space.stack;
  const hasOverflowed =
    address < start && address >= pointer - BELOW_STACK_POINTER && pointer > start - LARGEST_FRAME;
  if (hasOverflowed) {
    return `the stack overflowed its ${STACK_SIZE / 2 ** 20} MiB: recurse less, or move large arrays off it`;
  }
  if (!isBareMetal) return undefined;
  return Math.abs(address - pointer) < BELOW_STACK_POINTER
    ? 'the stack overflowed, or lies in RAM that --ram must name'
    : 'name RAM there with --ram, or a device with --uart, --timer or --finisher';
}

export function explainFault(guest: Guest, executable: Executable, trap: Trap): string {
  const isAccess = trap.reason === 'load' || trap.reason === 'store';
  const cause = isAccess ? likelyCause(guest, executable, Number(trap.value)) : undefined;
  return cause ? `${trap.message} (${cause})` : trap.message;
}
