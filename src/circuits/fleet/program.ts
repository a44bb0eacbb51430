/** An assembled Fleet program. */
import type { ShipType } from './ship.ts';
import type { Word } from './words.ts';

export interface ShipDeclaration {
  readonly name: string;
  readonly type: ShipType;
  /** What a Fifo holds at reset. */
  readonly contents: readonly Word[];
}

/** Each has a dock. */
export interface Port {
  /** `ship.port`. */
  readonly name: string;
  /** Its place among all the ports. */
  readonly index: number;
  readonly ship: number;
  readonly isInput: boolean;
  /** Its place among its ship's inputs, or outputs. */
  readonly slot: number;
}

/** A dock's state is a set of these bits: each of the flags A, B and C, or its complement, and D likewise. */
export const Flag = { a: 1, '!a': 2, b: 4, '!b': 8, c: 16, '!c': 32, d: 64, '!d': 128 } as const;

/** The count of a standing move. */
export const FOR_EVER = Infinity;

export type Action =
  | {
      readonly kind: 'move' | 'copy' | 'drop' | 'accept';
      /** Absent if the inner loop counter decides. */
      readonly count?: number;
      readonly waits: boolean;
      readonly isImmune: boolean;
      /** Where the value goes or, for `accept`, the acknowledgement. */
      readonly to: readonly Port[];
    }
  | { readonly kind: 'head' | 'tail' | 'abort' | 'decrement' | 'ilc' }
  /** With no count, it loads the data latch. */
  | { readonly kind: 'olc'; readonly count?: number }
  /** Each flag becomes the OR of a set of `Flag`s. */
  | { readonly kind: 'flags'; readonly a: number; readonly b: number };

export type Move = Extract<Action, { to: unknown }>;

export interface Instruction {
  readonly kind: 'instruction';
  readonly port: Port;
  /** It is skipped unless all these `Flag`s hold. */
  readonly predicate: number;
  readonly action: Action;
  readonly text: string;
}

export type Item =
  | Instruction
  | { readonly kind: 'literal'; readonly value: Word; readonly to: readonly Port[] }
  | { readonly kind: 'torpedo'; readonly port: Port };

export interface Bag {
  readonly name: string;
  /** Its items, as a range of the program's. */
  readonly start: number;
  readonly end: number;
}

export interface FleetProgram {
  /** For messages. */
  readonly name: string;
  /** The first is `fetch`. */
  readonly ships: readonly ShipDeclaration[];
  readonly ports: readonly Port[];
  readonly items: readonly Item[];
  /** By item. */
  readonly lines: readonly number[];
  readonly bags: readonly Bag[];
  /** By name, in lower case. */
  readonly bagNumbers: ReadonlyMap<string, number>;
  readonly start: number;
  readonly data: readonly { readonly address: number; readonly bytes: Uint8Array }[];
  /** The MIPS program that supplies the memory, and whose system calls a Linux ship serves. */
  readonly process?: { readonly path: string; readonly sha256?: string };
}

/** The bag that a Lookup ship finds for an address. */
export const bagNameAt = (address: number): string => `pc_${(address >>> 0).toString(16)}`;
