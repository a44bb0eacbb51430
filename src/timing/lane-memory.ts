/** The memory that generated SIMD code and the plain rule share. */
import { LONGEST_CHUNK, MOST_PROBES, MOST_STEPS } from '../engine/layout.ts';
import { UserError } from '../support/errors.ts';
import { reserveMemory, WASM_PAGE } from '../wasm/module.ts';
import type { TermType } from './terms.ts';

export const LANES = 4;
export const VECTOR_BYTES = 4 * LANES;
/** Only what is touched costs anything. */
const SIZE = 2 ** 30;

/**
 * A word of state holds one 32-bit value for each seed, side by side. Code for a group of four seeds is
 * given the distance of its vector from the start of each word.
 */
export class LaneMemory {
  readonly pages = SIZE / WASM_PAGE;
  readonly wasm = reserveMemory(this.pages);
  readonly values = new Int32Array(this.wasm.buffer);
  private used = 0;
  readonly trace = this.allocate(4 * LONGEST_CHUNK);
  readonly inputs = this.allocate(4 * MOST_PROBES * LONGEST_CHUNK);
  /** Holds the address of the next input. */
  readonly nextInput = this.allocate(VECTOR_BYTES);
  /** By step: the index of its function, or zero. */
  readonly functions = this.allocate(4 * MOST_STEPS);
  private readonly shared = new Map<number | Int32Array, number>();
  private readonly cells: number[] = [];
  private readonly sites: number[] = [];

  readonly groups: number;
  readonly type: TermType;
  private readonly lanes: number;

  constructor(seeds: number) {
    this.groups = Math.ceil(seeds / LANES);
    this.type = seeds === 1 ? 'i32' : 'v128';
    this.lanes = seeds === 1 ? 1 : this.groups * LANES;
  }

  /** Returns the address of a new word of state. */
  word(valueFor: (lane: number) => number = () => 0): number {
    const address = this.allocate(4 * this.lanes);
    for (let lane = 0; lane < this.lanes; lane++) this.values[address / 4 + lane] = valueFor(lane);
    return address;
  }

  cell(index: number): number {
    return (this.cells[index] ??= this.word());
  }

  progress(site: number): number {
    return (this.sites[site] ??= this.word());
  }

  /** The address of a constant vector, or of a table. */
  readOnly(contents: number | Int32Array): number {
    let address = this.shared.get(contents);
    if (address === undefined) {
      const values = typeof contents === 'number' ? new Int32Array(LANES).fill(contents) : contents;
      this.shared.set(contents, (address = this.allocate(values.byteLength)));
      this.values.set(values, address / 4);
    }
    return address;
  }

  private allocate(bytes: number): number {
    if (this.used + bytes > SIZE)
      throw new UserError('the program is too large to time in lanes: use --runner direct');
    return (this.used += bytes) - bytes;
  }
}
