/** Linux and newlib system calls. */
import { errorNumbers, type ErrorName } from '../errno.ts';
import { attempt, type Guest } from '../guest.ts';
import type { Call } from './call.ts';
import { fileCalls } from './files.ts';
import { memoryCalls } from './memory.ts';
import { processCalls } from './process.ts';
import { timeCalls } from './time.ts';

const calls = { ...fileCalls, ...memoryCalls, ...processCalls, ...timeCalls };

export type CallName = keyof typeof calls;

const MOST_ARGUMENTS = 6;

/** The call's result, or its error number negated. */
export function performCall(guest: Guest, number: number, readArguments: () => number[]): number {
  const call: Call | undefined = calls[guest.abi.calls[number]];
  if (!call) guest.world.warn(`system call ${number} is not supported, and fails with ENOSYS`);
  const result: number | ErrorName = call ? attempt(() => call(guest, readArguments())) : 'ENOSYS';
  return typeof result === 'number' ? result : -(guest.abi.errorNumbers?.[result] ?? errorNumbers[result]);
}

function argumentsOf(guest: Guest): number[] {
  const { argumentRegisters, stackArgumentsAt } = guest.abi;
  const inRegisters = argumentRegisters.map((name) => guest.register(name));
  if (stackArgumentsAt === undefined) return inRegisters;
  const address = guest.register(guest.engine.isa.stackPointer.name) + stackArgumentsAt;
  return [...inRegisters, ...guest.readWords(address, MOST_ARGUMENTS - inRegisters.length)];
}

export function serveSystemCall(guest: Guest): void {
  const result = performCall(guest, guest.register(guest.abi.numberRegister), () => argumentsOf(guest));
  guest.abi.finishCall(guest, Math.abs(result), result < 0);
}
