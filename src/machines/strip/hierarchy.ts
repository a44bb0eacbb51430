/**
 * The native memory, cycle by cycle. Prefetches and copy-backs race the pipeline, so this keeps its own time.
 * No delay of STRiP is random, so that time follows from the trace alone, and this can be a follower.
 */
import type { Retired } from '../../engine/trace.ts';
import { DIRTY_MISS, HIT as TAG_HIT, Tags } from '../memory/tags.ts';
import { dataAddresses } from '../memory/traffic.ts';
import type { Follower } from '../model.ts';
import { Bus } from './bus.ts';
import { Caches, HIT, MISS, NONE } from './caches.ts';
import type { Clock } from './clock.ts';
import type { Given } from './parameters.ts';
import { cyclesOf, type Cycles } from './slots.ts';
import { eventsOf, Histories, L1_CYCLE, WAIT_CYCLE, type SideName, type Stalls } from './stalls.ts';

/** The last instruction has four stages to go. */
export const DRAIN_CYCLES = 4;
/** After this many cycles with no new access, the last has been made and its prefetch has landed. */
const SETTLES_AFTER = 6;

/** What the pipeline meets in one running cycle. Blocks are NONE where there is no access. */
interface Level {
  cycle(fetch: number, data: number, isStore: boolean): void;
}

/** STRiP: both sides share one stall cycle, and then take the bus in turn, data first. */
class WithL0 implements Level {
  private readonly fetch: Caches;
  private readonly data: Caches;

  constructor(
    given: Given,
    private readonly clock: Clock,
    private readonly bus: Bus,
    private readonly histories: Histories,
  ) {
    this.fetch = new Caches('fetch', given.l0Blocks!.fetch, given, bus, histories);
    this.data = new Caches('data', given.l0Blocks!.data, given, bus, histories);
  }

  cycle(fetch: number, data: number, isStore: boolean): void {
    const forData = this.data.probe(data);
    const forFetch = this.fetch.probe(fetch);
    if (forData !== HIT || forFetch !== HIT) {
      const misses = forData === MISS || forFetch === MISS;
      this.bus.now += misses ? this.clock.l1 : this.clock.min;
      this.histories.note(misses ? L1_CYCLE : WAIT_CYCLE);
      this.data.land();
      this.fetch.land();
      this.data.serve(data, forData);
      this.fetch.serve(fetch, forFetch);
    }
    if (isStore) this.data.store(data);
  }
}

/** MIPS-X: L1 is in the pipeline, and buffers hide its copy-backs. */
function withoutL0(given: Given, bus: Bus, histories: Histories): Level {
  const { l1Bytes: bytes, l1Ways: ways, blockBytes: lineBytes } = given;
  const [fetching, accessing] = (['fetch', 'data'] as const).map((side: SideName) => {
    const [tags, events] = [new Tags({ bytes, ways, lineBytes, replacement: 'lru' }), eventsOf(side)];
    return (block: number, written: number): void => {
      const result = tags.access(block * lineBytes, written);
      if (result === TAG_HIT) return;
      histories.note(events.misses);
      histories.note(events.transfers);
      if (result === DIRTY_MISS) histories.note(events.writeBacks);
      histories.noteStop(bus.stopUntil(bus.transfer(block, false)));
    };
  });
  return {
    cycle(fetch, data, isStore) {
      if (data !== NONE) accessing(data, Number(isStore));
      if (fetch !== NONE) fetching(fetch, 0);
    },
  };
}

const NO_REGISTERS: readonly number[] = [];

export class Hierarchy implements Follower {
  readonly probe = dataAddresses;
  private readonly histories = new Histories();
  private readonly bus: Bus;
  private readonly level: Level;
  private readonly blockBits: number;
  private justLoaded = NO_REGISTERS;
  /** What is on its way to the ALU and to MEM. An access is twice its block, plus 1 for a store. */
  private periodInRf: number;
  private periodInAlu: number;
  private accessInRf = NONE;
  private accessInAlu = NONE;
  private accessInMem = NONE;

  constructor(
    private readonly given: Given,
    private readonly clock: Clock,
  ) {
    const { histories } = this;
    this.bus = new Bus(clock, given);
    this.level = given.l0Blocks
      ? new WithL0(given, clock, this.bus, histories)
      : withoutL0(given, this.bus, histories);
    this.blockBits = Math.log2(given.blockBytes);
    this.periodInRf = this.periodInAlu = clock.min;
  }

  follow(retired: Retired): ((probed: Int32Array, at: number) => number) | undefined {
    const { address, accesses } = retired.instruction;
    const all = cyclesOf(retired, this.given);
    if (all.length === 0) return undefined;
    const runs = all.map(({ cell, count, access }: Cycles) => ({
      period: this.clock[cell],
      count,
      access: access ?? NONE,
      written: Number(access !== undefined && accesses[access].isStore),
    }));
    const block = retired.annulled ? NONE : address >>> this.blockBits;
    const [{ reads }, { loads }] = [all[0], all[all.length - 1]];
    const leavesLoaded = loads.length > 0 ? loads : NO_REGISTERS;
    return (probed, at) => {
      if (this.justLoaded !== NO_REGISTERS && this.usesLoad(reads)) this.cycle(this.clock.min, NONE, NONE);
      this.justLoaded = leavesLoaded;
      for (let index = 0; index < runs.length; index++) {
        const { period, count, access, written } = runs[index];
        const made = access === NONE ? NONE : 2 * (probed[at + access] >>> this.blockBits) + written;
        this.cycle(period, index === 0 ? block : NONE, made);
        if (count > 1) this.idle(period, count - 1);
      }
      return this.histories.take();
    };
  }

  /** An instruction's own accesses, and all that happened while it was being fetched. */
  stallsOf({ annulled }: Retired, cycles: readonly Cycles[], outcome: number): Stalls {
    const { events, external } = this.histories.stallsOf(outcome);
    const accesses = cycles.filter(({ access }) => access !== undefined).length;
    return {
      external,
      events: { ...events, 'fetch.accesses': Number(!annulled), 'data.accesses': accesses },
    };
  }

  /** Makes the accesses that are still in the pipeline when the program ends. */
  drain(): Stalls {
    this.idle(this.clock.min, DRAIN_CYCLES);
    return this.histories.stallsOf(this.histories.take());
  }

  private usesLoad(reads: readonly number[]): boolean {
    for (const register of this.justLoaded) for (const read of reads) if (read === register) return true;
    return false;
  }

  /** A slot is fetched in its first cycle, sets the period of its third, and reaches memory in its fourth. */
  private cycle(period: number, fetch: number, access: number): void {
    const due = this.accessInMem;
    this.bus.now += this.periodInAlu;
    this.periodInAlu = this.periodInRf;
    this.periodInRf = period;
    this.accessInMem = this.accessInAlu;
    this.accessInAlu = this.accessInRf;
    this.accessInRf = access;
    this.level.cycle(fetch, due >> 1, due !== NONE && (due & 1) === 1);
  }

  private idle(period: number, count: number): void {
    const stepped = Math.min(count, SETTLES_AFTER);
    for (let done = 0; done < stepped; done++) this.cycle(period, NONE, NONE);
    this.bus.now += (count - stepped) * period;
  }
}
