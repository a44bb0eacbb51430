/** Seeded operands and instruction words that favour edge cases. */
import type { Row } from '../../isa/table.ts';

/** Multiplies the work of the fuzz tests, for a long run by hand. */
export const FUZZ_SCALE = Number(process.env.FUZZ_SCALE ?? 1);

export class Random {
  constructor(private state: number) {}

  /** 32 bits, unsigned, by a counter and MurmurHash3's finaliser. */
  word() {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  below(limit: number) {
    return this.word() % limit;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.below(items.length)];
  }

  bits(width: number) {
    return BigInt.asUintN(width, (BigInt(this.word()) << 32n) | BigInt(this.word()));
  }

  /** Unsigned. Most lie next to zero or to a power of two, where carries, overflows and shifts change. */
  integer(width: number) {
    const kind = this.below(8);
    if (kind < 2) return this.bits(width);
    if (kind < 3) return this.bits(1 + this.below(width));
    const power = kind < 6 ? this.pick([0, 0, 5, 7, 8, 15, 16, 31, 32, width - 1]) : this.below(width);
    const value = (1n << BigInt(power)) + BigInt(this.below(3) - 1);
    return BigInt.asUintN(width, this.below(2) ? value : -value);
  }

  /** The bits of a float. Many are special, or lie where results underflow, overflow, tie or leave an integer. */
  float(width: 32 | 64) {
    const fractionBits = width === 32 ? 23 : 52;
    const bias = width === 32 ? 127 : 1023;
    const near = (centre: number, reach = 1) => centre + this.below(2 * reach + 1) - reach;
    const exponent = this.pick([
      () => 0,
      () => 2 * bias + 1,
      () => near(this.pick([1, fractionBits, bias >> 1, bias + (bias >> 1), 2 * bias - 1])),
      () => near(bias + this.pick([-126, 127, -fractionBits, fractionBits, 31, 63])),
      () => this.below(2 * bias),
      () => near(bias, 30),
      () => near(bias, 2),
      () => near(bias, 2),
    ])();
    const fraction = this.pick([
      () => 0n,
      () => this.bits(3) << BigInt(fractionBits - 3),
      () => this.integer(fractionBits),
      () => this.bits(fractionBits),
    ])();
    const field = Math.max(0, Math.min(exponent, 2 * bias + 1));
    return (this.bits(1) << BigInt(width - 1)) | (BigInt(field) << BigInt(fractionBits)) | fraction;
  }

  /** A word that fits a row's pattern, often with a run of zeros or ones. An earlier row may claim it. */
  wordFor({ mask, match }: Row) {
    const run = (2 ** (3 + this.below(10)) - 1) << this.below(28);
    const word = this.word();
    const operands = this.pick([word, word, word & ~run, word | run, word & this.word() & this.word()]);
    return ((operands & ~mask) | match) >>> 0;
  }
}
