/** Which lines a cache holds. That depends on the order of accesses alone, never on their times. */

export interface Geometry {
  readonly bytes: number;
  readonly ways: number;
  readonly lineBytes: number;
  readonly replacement: 'random' | 'lru';
}

export const HIT = 0;
const MISS = 1;
export const DIRTY_MISS = 2;

const EMPTY = -1;

/** Xorshift, from a fixed start: every seed of a run meets the same misses, and so can share them. */
export class Victims {
  private state = 0x2545f491;

  /** A whole number under `count`, which is at most 2^11. */
  next(count: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return ((this.state >>> 12) * count) >>> 20;
  }
}

/** Set-associative, write-back and write-allocate. */
export class Tags {
  private readonly lineBits: number;
  private readonly setMask: number;
  private readonly ways: number;
  /** By set, then way. A set is kept in order of use, latest first, so most searches end at once. */
  private readonly lines: Int32Array;
  private readonly dirty: Uint8Array;
  private readonly victims?: Victims;

  constructor({ bytes, ways, lineBytes, replacement }: Geometry) {
    this.lineBits = Math.log2(lineBytes);
    this.setMask = bytes / lineBytes / ways - 1;
    this.ways = ways;
    this.lines = new Int32Array(bytes / lineBytes).fill(EMPTY);
    this.dirty = new Uint8Array(bytes / lineBytes);
    this.victims = replacement === 'random' ? new Victims() : undefined;
  }

  /** `written` is 1 for a store and 0 otherwise. Returns HIT, MISS or DIRTY_MISS. */
  access(address: number, written: number): number {
    const line = address >>> this.lineBits;
    const first = (line & this.setMask) * this.ways;
    if (this.lines[first] !== line) return this.search(line, first, written);
    this.dirty[first] |= written;
    return HIT;
  }

  private search(line: number, first: number, written: number): number {
    const { lines, dirty } = this;
    const last = first + this.ways - 1;
    let at = first;
    while (at < last && lines[at] !== line) at++;
    const isHit = lines[at] === line;
    if (!isHit && this.victims && lines[last] !== EMPTY) at = first + this.victims.next(this.ways);
    const wasDirty = dirty[at];
    for (; at > first; at--) {
      lines[at] = lines[at - 1];
      dirty[at] = dirty[at - 1];
    }
    lines[first] = line;
    dirty[first] = isHit ? wasDirty | written : written;
    return isHit ? HIT : MISS + wasDirty;
  }
}
