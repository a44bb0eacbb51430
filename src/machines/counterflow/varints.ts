/** Whole numbers, mostly small, packed into 32-bit words: seven bits a byte, and a bit that says more follow. */

const MORE = 0x80;

export class Writer {
  private word = 0;
  private shift = 0;

  constructor(private readonly words: number[]) {}

  put(value: number): this {
    for (; value >= MORE; value = Math.floor(value / MORE)) this.byte((value % MORE) | MORE);
    this.byte(value);
    return this;
  }

  end(): number[] {
    if (this.shift > 0) this.words.push(this.word);
    return this.words;
  }

  private byte(byte: number): void {
    this.word |= byte << this.shift;
    this.shift += 8;
    if (this.shift < 32) return;
    this.words.push(this.word);
    this.word = this.shift = 0;
  }
}

export class Reader {
  /** In bytes. */
  private at: number;

  constructor(
    private readonly words: readonly number[],
    firstWord: number,
  ) {
    this.at = 4 * firstWord;
  }

  take(): number {
    for (let value = 0, weight = 1; ; weight *= MORE) {
      const byte = (this.words[this.at >> 2] >> (8 * (this.at++ & 3))) & 0xff;
      value += (byte & ~MORE) * weight;
      if (byte < MORE) return value;
    }
  }
}
