/** One side's L0 and L1 caches, with tagged predictive prefetching (chapter 4 of the thesis). */
import { Victims } from '../memory/tags.ts';
import type { Bus } from './bus.ts';
import type { SideCounts } from './counts.ts';
import type { Given } from './parameters.ts';

/** No block, line or entry. */
export const NONE = -1;
export const HIT = 0;
const WAIT = 1;
export const MISS = 2;

const PREFETCH_CYCLES = 2;
/** Larger L0 caches replace at random. */
const MOST_LRU_BLOCKS = 4;
/** An entry is fresh until its first use. */
const USED = 0;
const FRESH = 1;
const PREFETCHED = 2;
/** Blocks are sorted by their low bits into this many bins, which mostly spares a search of L0. */
const BINS = 1024;

export class Caches {
  /** L1, by line: its block, the line of the block that followed it, and when it arrived or will. */
  private readonly blocks: Int32Array;
  private readonly followedBy: Int32Array;
  private readonly readyAt: Float64Array;
  private readonly dirty: Uint8Array;
  private readonly lineMask: number;
  /** The lines of the last two references to L1. */
  private lastLine = NONE;
  private lineBefore = NONE;
  private lastWasPrefetch = false;

  /** L0, by entry. */
  private readonly held: Int32Array;
  private readonly predictions: Int32Array;
  private readonly freshness: Uint8Array;
  private readonly usedAt: Float64Array;
  /** By bin: how many entries hold one of its blocks, and the last that took one. */
  private readonly binSizes = new Uint16Array(BINS);
  private readonly binEntries = new Uint16Array(BINS);
  private uses = 0;
  private readonly victims?: Victims;
  /** A block whose use would change nothing: it is the latest, and no longer fresh. */
  private settled = NONE;

  private readonly prefetches: boolean;
  private readonly predicts: boolean;
  /** The block on its way to L0, and the running cycle in which it arrives. */
  private prefetching = NONE;
  private arrival = 0;

  constructor(
    entries: number,
    given: Pick<Given, 'l1Bytes' | 'blockBytes' | 'prefetch'>,
    private readonly bus: Bus,
    private readonly counts: SideCounts,
  ) {
    const lines = given.l1Bytes / given.blockBytes;
    this.lineMask = lines - 1;
    [this.blocks, this.followedBy] = [0, 1].map(() => new Int32Array(lines).fill(NONE));
    this.readyAt = new Float64Array(lines);
    this.dirty = new Uint8Array(lines);
    [this.held, this.predictions] = [0, 1].map(() => new Int32Array(entries).fill(NONE));
    this.freshness = new Uint8Array(entries);
    this.usedAt = new Float64Array(entries);
    this.victims = entries > MOST_LRU_BLOCKS ? new Victims() : undefined;
    this.prefetches = given.prefetch !== 'none';
    this.predicts = given.prefetch === 'predictive';
  }

  /** Nothing else can tell when a prefetch arrived, so it is put in place only here, and in a stall. */
  probe(block: number): number {
    if (this.prefetching !== NONE && this.bus.cycles >= this.arrival) this.land();
    return block === this.settled ? HIT : this.lookUp(block);
  }

  /** Completes a prefetch, if there is one. Any stall cycle gives it the time. */
  land(): void {
    if (this.prefetching !== NONE) this.place(this.prefetching, PREFETCHED);
    this.prefetching = NONE;
  }

  /** After the stall cycle: gets what `probe` found wanting. */
  serve(block: number, result: number): void {
    let stop = 0;
    if (result === MISS) {
      stop = this.bus.stopUntil(this.readyAt[this.reference(block, false)]);
      this.place(block, FRESH);
    }
    this.use(this.entryOf(block));
    // The next prefetch began in the fill cycle.
    if (stop > 0) this.arrival--;
  }

  /** L0 writes through. A store to a block that L1 has since lost is free. */
  store(block: number): void {
    if (this.blocks[block & this.lineMask] === block) this.dirty[block & this.lineMask] = 1;
  }

  private lookUp(block: number): number {
    const entry = this.entryOf(block);
    if (entry !== NONE) {
      this.use(entry);
      return HIT;
    }
    if (block === this.prefetching) {
      this.counts.waits++;
      return WAIT;
    }
    this.prefetching = NONE;
    this.counts.misses++;
    return MISS;
  }

  private entryOf(block: number): number {
    const likely = this.binEntries[block & (BINS - 1)];
    if (this.held[likely] === block) return likely;
    return this.binSizes[block & (BINS - 1)] === 0 ? NONE : this.held.indexOf(block);
  }

  /** Only an entry's first use starts a prefetch. */
  private use(entry: number): void {
    const freshness = this.freshness[entry];
    this.usedAt[entry] = ++this.uses;
    this.settled = this.held[entry];
    this.freshness[entry] = USED;
    if (freshness === PREFETCHED) this.counts.prefetchesUsed++;
    if (freshness === USED || !this.prefetches) return;
    const line = this.predicts ? this.predictions[entry] : NONE;
    // Whatever now occupies the predicted line is fetched, so a prediction never misses in L1.
    const target = line === NONE ? this.held[entry] + 1 : this.blocks[line];
    this.prefetching = this.readyAt[this.reference(target, true)] <= this.bus.now ? target : NONE;
    this.arrival = this.bus.cycles + PREFETCH_CYCLES;
    if (this.prefetching !== NONE) this.counts.prefetches++;
  }

  /** Reads L1, and returns the block's line. A miss after a prefetch replaces that wrong guess. */
  private reference(block: number, isPrefetch: boolean): number {
    const line = block & this.lineMask;
    if (this.blocks[line] !== block) this.bringIn(block, line);
    const before = !isPrefetch && this.lastWasPrefetch ? this.lineBefore : this.lastLine;
    if (before !== NONE) this.followedBy[before] = line;
    this.lineBefore = this.lastLine;
    this.lastLine = line;
    this.lastWasPrefetch = isPrefetch;
    return line;
  }

  private bringIn(block: number, line: number): void {
    const copiesBack = this.dirty[line] === 1;
    this.counts.transfers++;
    if (copiesBack) this.counts.writeBacks++;
    this.readyAt[line] = this.bus.transfer(block, copiesBack);
    this.blocks[line] = block;
    this.followedBy[line] = NONE;
    this.dirty[line] = 0;
  }

  private place(block: number, freshness: number): void {
    let entry = this.entryOf(block);
    if (entry === NONE) {
      entry = this.victim();
      if (this.held[entry] !== NONE) this.binSizes[this.held[entry] & (BINS - 1)]--;
      this.binSizes[block & (BINS - 1)]++;
      this.binEntries[block & (BINS - 1)] = entry;
      this.held[entry] = block;
    }
    this.predictions[entry] = this.followedBy[block & this.lineMask];
    this.freshness[entry] = freshness;
    this.usedAt[entry] = ++this.uses;
    this.settled = NONE;
  }

  /** Empty entries have never been used, so they go first, in order. */
  private victim(): number {
    const { held, usedAt, victims } = this;
    if (victims && held[held.length - 1] !== NONE) return victims.next(held.length);
    let oldest = 0;
    for (let entry = 1; entry < usedAt.length; entry++) if (usedAt[entry] < usedAt[oldest]) oldest = entry;
    return oldest;
  }
}
