/** What a cap on virtual memory (`ulimit -v`) leaves room for. It counts reservations that are never touched. */
import { readFileSync } from 'node:fs';
import once from 'lodash/once.js';

const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';
const GIB = 2 ** 30;
/** Node itself, and the state of a machine with random delays. */
const BESIDE_THE_PROGRAM = 2.5 * GIB;
/** Two WebAssembly memories, each of which takes 10 GiB while Node guards it with its trap handler. */
const WITH_TRAP_HANDLER = 22 * GIB;

/** `ulimit` counts in KiB. */
const capFor = (programBytes: number): number => (programBytes + BESIDE_THE_PROGRAM) / 1024;

/** Enough for all of a program's 4 GiB, without the trap handler. */
export const FULL_CAP = capFor(4 * GIB);

const currentCap = once((): number => {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1')) ?? [];
    return Number(bytes ?? Infinity) / 1024;
  } catch {
    // Only Linux has that file, and others hardly enforce the cap.
    return Infinity;
  }
});

export const isTightlyCapped = (): boolean => currentCap() < FULL_CAP;

/** What to do about a memory of this size that could not be reserved. */
export function cureForCap(bytes: number): string {
  const hasTrapHandler = ![...process.execArgv, process.env.NODE_OPTIONS].join().includes(NO_TRAP_HANDLER);
  if (hasTrapHandler) {
    return (
      `set NODE_OPTIONS=${NO_TRAP_HANDLER} and allow \`ulimit -v ${capFor(bytes)}\`, ` +
      `or allow \`ulimit -v ${WITH_TRAP_HANDLER / 1024}\``
    );
  }
  // If this memory alone should have fitted, a larger one was reserved before it.
  return `allow \`ulimit -v ${capFor(bytes) > currentCap() ? capFor(bytes) : FULL_CAP}\``;
}
