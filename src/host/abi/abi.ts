/** How one instruction set's programs call the host. The calls themselves are the same for all. */
import type { ErrorName } from '../errno.ts';
import type { Guest } from '../guest.ts';
import type { CallName } from '../linux/index.ts';

/** Where a `stat` structure keeps the fields that we fill: offsets, in bytes. */
export interface StatLayout {
  readonly length: number;
  readonly mode: number;
  readonly links: number;
  /** The 64-bit ones. */
  readonly device: number;
  /** Where the device's number is narrower. */
  readonly deviceBytes?: 4;
  readonly size: number;
  readonly blockSize: number;
}

export interface Abi {
  /** Register names. */
  readonly numberRegister: string;
  readonly argumentRegisters: readonly string[];
  /** Where arguments beyond those lie, above the stack pointer. */
  readonly stackArgumentsAt?: number;
  /** Takes the thread pointer, where a program needs the kernel to set it. */
  readonly threadRegister?: string;
  /** The operation, which also takes the result, and its parameter. */
  readonly semihostingRegisters?: readonly [string, string];

  readonly calls: Readonly<Record<number, CallName>>;
  /** Tells the program how its call went. `result` is the error's number if it failed. */
  finishCall(guest: Guest, result: number, failed: boolean): void;
  /** Those that differ from the generic ones. */
  readonly errorNumbers?: Partial<Record<ErrorName, number>>;
  readonly openFlags: Readonly<Record<'create' | 'exclusive' | 'truncate' | 'append', number>>;
  readonly anonymousMapping: number;
  readonly stat: StatLayout;
  /** For `uname`. */
  readonly machine: string;
  /** For `AT_HWCAP`. */
  readonly hardwareCapabilities: number;
  /** Anything else that the kernel sets up before a process starts. */
  prepare?(guest: Guest): void;
}

export const genericOpenFlags: Abi['openFlags'] = {
  create: 0x40,
  exclusive: 0x80,
  truncate: 0x200,
  append: 0x400,
};
