/** What happens in the native hierarchy during one instruction, and the numbering of such histories. */
import type { Algebra } from '../recurrence.ts';

const sides = ['fetch', 'data'] as const;

export type SideName = (typeof sides)[number];

/** A miss is in the first cache that there is. A wait is for a block that is already on its way. */
const sideEvents = ['misses', 'waits', 'prefetches', 'prefetchesUsed', 'transfers', 'writeBacks'] as const;

export type SideEvent = (typeof sideEvents)[number];

const events = [
  'cycles.l1',
  'cycles.wait',
  ...sides.flatMap((side) => sideEvents.map((event) => `${side}.${event}` as const)),
] as const;

/** Accesses are known in advance, so they are never part of a history. */
type Event = (typeof events)[number] | `${SideName}.accesses`;

export const [L1_CYCLE, WAIT_CYCLE] = [events.indexOf('cycles.l1'), events.indexOf('cycles.wait')];

/** The numbers by which one side notes its events. */
export const eventsOf = (side: SideName): Record<SideEvent, number> =>
  Object.fromEntries(sideEvents.map((event) => [event, events.indexOf(`${side}.${event}`)])) as Record<
    SideEvent,
    number
  >;

export interface Stalls {
  readonly events: Readonly<Partial<Record<Event, number>>>;
  /** In ticks: how long the clock stopped for external transfers. */
  readonly external: number;
}

/** Histories form a tree, in which 0 is the empty one and each event leads one step on. */
export class Histories {
  private current = 0;
  private readonly all: Stalls[] = [{ events: {}, external: 0 }];
  /** By history, then event. */
  private afterEvent = new Int32Array(256 * events.length);
  private readonly afterStop = new Map<string, number>();

  note(event: number): void {
    this.current = this.afterEvent[this.current * events.length + event] || this.extend(event);
  }

  noteStop(length: number): void {
    const key = `${this.current} ${length}`;
    const before = this.all[this.current];
    if (!this.afterStop.has(key))
      this.afterStop.set(key, this.add({ ...before, external: before.external + length }));
    this.current = this.afterStop.get(key)!;
  }

  /** Returns the number of what has been noted, and starts afresh. */
  take(): number {
    const { current } = this;
    this.current = 0;
    return current;
  }

  stallsOf(history: number): Stalls {
    return this.all[history];
  }

  private extend(event: number): number {
    const [before, name] = [this.all[this.current], events[event]];
    const next = this.add({
      ...before,
      events: { ...before.events, [name]: (before.events[name] ?? 0) + 1 },
    });
    return (this.afterEvent[this.current * events.length + event] = next);
  }

  private add(stalls: Stalls): number {
    if (this.all.length * events.length === this.afterEvent.length) {
      const grown = new Int32Array(2 * this.afterEvent.length);
      grown.set(this.afterEvent);
      this.afterEvent = grown;
    }
    return this.all.push(stalls) - 1;
  }
}

export function openStallCounters<Time>({
  count,
  derive,
  constant,
}: Algebra<Time>): (stalls: Stalls) => void {
  const names = [...sides.map((side) => `${side}.accesses`), ...events];
  const accounts = Object.fromEntries(names.map((name) => [name, count(name)]));
  for (const side of sides) {
    const share = (counts: Readonly<Record<string, number>>, part: SideEvent, whole: string): number =>
      counts[`${side}.${part}`] / (counts[`${side}.${whole}`] || 1);
    derive(`${side}.missRatio`, (counts) => share(counts, 'misses', 'accesses'));
    // The thesis calls this FUP.
    derive(`${side}.unusedPrefetchRatio`, (counts) =>
      counts[`${side}.prefetches`] > 0 ? 1 - share(counts, 'prefetchesUsed', 'prefetches') : 0,
    );
  }
  return (stalls) => {
    for (const [name, times] of Object.entries(stalls.events)) accounts[name].add(constant(times));
  };
}
