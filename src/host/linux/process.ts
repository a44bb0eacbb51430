/** System calls about the process itself. There is one process with one thread, and no signal handlers run. */
import { STACK_SIZE } from '../address-space.ts';
import { CallError } from '../errno.ts';
import type { Guest } from '../guest.ts';
import { fails, succeeds, type Call } from './call.ts';

const PROCESS_ID = 1000;
const USER_ID = 1000;
const RLIMIT_STACK = 3;
const UNLIMITED = -1;
const NAME_LENGTH = 65;
const MEMORY_SIZE = 2 ** 30;
const MOST_RANDOM_BYTES = 256;

/** As a shell reports a process that a signal ended. */
function raise(guest: Guest, signal: number): void {
  if (signal !== 0) guest.exit(128 + signal, `it raised signal ${signal}`);
}

const limitOf = (resource: number): number[] => [
  resource === RLIMIT_STACK ? STACK_SIZE : UNLIMITED,
  UNLIMITED,
];

const uname: Call = (guest, [address]) =>
  ['Linux', 'unclocked', '6.1.0', '', guest.abi.machine, ''].forEach((text, index) =>
    guest.writeText(address + index * NAME_LENGTH, text),
  );

const sysinfo: Call = (guest, [address]) => {
  guest.writeWords(address, [0, 0, 0, 0, MEMORY_SIZE, MEMORY_SIZE, 0, 0, 0, 0, 0, 0, 0]);
  guest.writeWords(address + 13 * guest.wordBytes, [1], 4);
};

/** The bytes depend only on how far the program has come, so that a run repeats. */
const getrandom: Call = ({ engine }, [address, length]) => {
  if (length < 0) throw new CallError('EINVAL');
  const byteAt = (_: unknown, index: number): number => Math.imul(engine.retired + index, 0x9e3779b1) >>> 24;
  const bytes = Uint8Array.from({ length: Math.min(length, MOST_RANDOM_BYTES) }, byteAt);
  engine.memory.write(address, bytes);
  return bytes.length;
};

export const processCalls = {
  exit: (guest, [status]) => guest.exit(status),
  kill: (guest, [, signal]) => raise(guest, signal),
  tgkill: (guest, [, , signal]) => raise(guest, signal),
  getpid: () => PROCESS_ID,
  getuid: () => USER_ID,
  set_tid_address: () => PROCESS_ID,
  set_thread_area: (guest, [address]) => guest.setRegister(guest.abi.threadRegister!, address),
  set_robust_list: succeeds,
  futex: succeeds,
  rt_sigaction: succeeds,
  rt_sigprocmask: succeeds,
  sigaltstack: succeeds,
  rseq: fails('ENOSYS'),
  getrlimit: (guest, [resource, address]) => guest.writeWords(address, limitOf(resource)),
  prlimit64: (guest, [, resource, , address]) =>
    address ? guest.writeWords(address, limitOf(resource), 8) : 0,
  uname,
  sysinfo,
  getrandom,
} satisfies Record<string, Call>;
