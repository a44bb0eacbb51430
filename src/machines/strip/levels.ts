/** The two ways in which the pipeline meets its caches. */
import { DIRTY_MISS, HIT as TAG_HIT, Tags } from '../memory/tags.ts';
import type { Bus } from './bus.ts';
import { Caches, HIT, MISS, NONE } from './caches.ts';
import type { Given } from './parameters.ts';
import { eventsOf, L1_CYCLE, WAIT_CYCLE, type Histories, type SideEvents } from './stalls.ts';

export interface Level {
  /** One running cycle. `fetch` is a block, and `access` twice one, plus 1 for a store. Either can be NONE. */
  cycle(fetch: number, access: number): void;
}

/** STRiP: both sides share one stall cycle, and then take the bus in turn, data first. */
export class WithL0 implements Level {
  private readonly fetch: Caches;
  private readonly data: Caches;

  constructor(
    given: Given,
    private readonly bus: Bus,
    private readonly histories: Histories,
  ) {
    this.fetch = new Caches('fetch', given.l0Blocks!.fetch, given, bus, histories);
    this.data = new Caches('data', given.l0Blocks!.data, given, bus, histories);
  }

  cycle(fetch: number, access: number): void {
    const forData = access === NONE ? HIT : this.data.probe(access >> 1);
    const forFetch = fetch === NONE ? HIT : this.fetch.probe(fetch);
    if (forData !== HIT || forFetch !== HIT) this.stall(fetch, forFetch, access >> 1, forData);
    if (access !== NONE && (access & 1) === 1) this.data.store(access >> 1);
  }

  private stall(fetch: number, forFetch: number, data: number, forData: number): void {
    const misses = forData === MISS || forFetch === MISS;
    this.bus.now += misses ? this.bus.clock.l1 : this.bus.clock.min;
    this.histories.note(misses ? L1_CYCLE : WAIT_CYCLE);
    this.data.land();
    this.fetch.land();
    if (forData !== HIT) this.data.serve(data, forData);
    if (forFetch !== HIT) this.fetch.serve(fetch, forFetch);
  }
}

/** MIPS-X: L1 is in the pipeline, and buffers hide its copy-backs. */
export class WithoutL0 implements Level {
  private readonly fetch: { readonly tags: Tags; readonly events: SideEvents };
  private readonly data: typeof this.fetch;
  private readonly blockBytes: number;

  constructor(
    { l1Bytes: bytes, l1Ways: ways, blockBytes: lineBytes }: Given,
    private readonly bus: Bus,
    private readonly histories: Histories,
  ) {
    const geometry = { bytes, ways, lineBytes, replacement: 'lru' } as const;
    this.fetch = { tags: new Tags(geometry), events: eventsOf('fetch') };
    this.data = { tags: new Tags(geometry), events: eventsOf('data') };
    this.blockBytes = lineBytes;
  }

  cycle(fetch: number, access: number): void {
    if (access !== NONE) this.reach(this.data, access >> 1, access & 1);
    if (fetch !== NONE) this.reach(this.fetch, fetch, 0);
  }

  private reach({ tags, events }: typeof this.fetch, block: number, written: number): void {
    const result = tags.access(Math.imul(block, this.blockBytes), written);
    if (result === TAG_HIT) return;
    const { bus, histories } = this;
    histories.note(events.misses);
    histories.note(events.transfers);
    if (result === DIRTY_MISS) histories.note(events.writeBacks);
    histories.noteStop(bus.stopUntil(bus.transfer(block, false)));
  }
}
