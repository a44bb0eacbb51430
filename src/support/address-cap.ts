/** What a cap on virtual memory (`ulimit -v`) leaves room for. It counts reservations that are never touched. */
import { readFileSync } from 'node:fs';
import once from 'lodash/once.js';

const GIB = 2 ** 30;
/** Node itself, and the state of a machine with random delays. */
const BESIDE_THE_PROGRAM = 2.5 * GIB;
/** Two WebAssembly memories, each of which takes 10 GiB while Node guards it with its trap handler. */
const WITH_TRAP_HANDLER = 22 * GIB;

/** `ulimit` counts in KiB. */
const capFor = (programBytes: number): number => (programBytes + BESIDE_THE_PROGRAM) / 1024;

/** Enough for all of a program's 4 GiB, without the trap handler. */
export const FULL_CAP = capFor(4 * GIB);

export const isTightlyCapped = once((): boolean => {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1')) ?? [];
    return Number(bytes) / 1024 < FULL_CAP;
  } catch {
    // Only Linux has that file, and others hardly enforce the cap.
    return false;
  }
});

/** What to do about a memory of this size that could not be reserved. */
export const cureForCap = (bytes: number): string =>
  `set NODE_OPTIONS=--disable-wasm-trap-handler and allow \`ulimit -v ${capFor(bytes)}\`, ` +
  `or allow \`ulimit -v ${WITH_TRAP_HANDLER / 1024}\``;
