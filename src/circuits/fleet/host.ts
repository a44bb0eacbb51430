/** What ships can reach beyond the fabric. */
import { hex, Trap } from '../../../isa/hart.ts';
import type { Terminal } from '../../host/world.ts';

/** The program has done something that cannot be done. It ends the run. */
export class Fault extends Error {}

export type Size = 1 | 2 | 4;

/** Addresses and loaded values are unsigned. An access that is not allowed throws a `Trap`. */
export interface Memory {
  load(address: number, bytes: Size): number | bigint;
  store(address: number, bytes: Size, value: number): void;
}

/** By MIPS register: what a system call leaves in `v0` and `a3`, and the thread pointer. */
export type CallResult = { readonly exitCode: number } | { readonly registers: readonly number[] };

export interface Process {
  readonly stackPointer: number;
  /** Takes the values at a Linux ship's inputs, and when the bag that sent them was fetched, in ticks. */
  call(registers: readonly number[], time: number): CallResult;
  /** Why the instruction at an address cannot go on. */
  describeTrap(address: number): string;
}

export interface Host {
  readonly memory: Memory;
  readonly terminal: Terminal;
  readonly process?: Process;
}

const PAGE_BITS = 12;
const MOST_MIB = 256;

/** For a program that is no process: little-endian, and zero until it is written. */
export class BareMemory implements Memory {
  private readonly pages = new Map<number, Uint8Array>();

  load(address: number, bytes: Size): number {
    let value = 0;
    for (let at = address + bytes - 1; at >= address; at--)
      value = 256 * value + (this.pages.get(at >>> PAGE_BITS)?.[at % 2 ** PAGE_BITS] ?? 0);
    return value;
  }

  store(address: number, bytes: Size, value: number): void {
    for (let at = address; at < address + bytes; at++, value >>= 8)
      this.pageAt(at)[at % 2 ** PAGE_BITS] = value;
  }

  private pageAt(address: number): Uint8Array {
    let page = this.pages.get(address >>> PAGE_BITS);
    if (page) return page;
    if (this.pages.size << PAGE_BITS >= MOST_MIB << 20)
      throw new Trap(
        'store',
        address,
        `a store to ${hex(address, 8)} needs more than ${MOST_MIB} MiB of memory`,
      );
    this.pages.set(address >>> PAGE_BITS, (page = new Uint8Array(2 ** PAGE_BITS)));
    return page;
  }
}
