/** What happens in the native hierarchy during one step, and the numbering of such histories. */
import type { Algebra } from '../recurrence.ts';

const sides = ['fetch', 'data'] as const;

export type SideName = (typeof sides)[number];

/** A miss is in the first cache that there is. A wait is for a block that is already on its way. */
const sideEvents = ['misses', 'waits', 'prefetches', 'prefetchesUsed', 'transfers', 'writeBacks'] as const;

type SideEvent = (typeof sideEvents)[number];

const events = [
  'cycles.l1',
  'cycles.wait',
  ...sides.flatMap((side) => sideEvents.map((event) => `${side}.${event}` as const)),
] as const;

/** Accesses are known in advance, so they are never part of a history. */
type Event = (typeof events)[number] | `${SideName}.accesses`;

export const [L1_CYCLE, WAIT_CYCLE] = [events.indexOf('cycles.l1'), events.indexOf('cycles.wait')];

/** The numbers by which one side notes its events. */
export type SideEvents = Readonly<Record<SideEvent, number>>;

export const eventsOf = (side: SideName): SideEvents =>
  Object.fromEntries(sideEvents.map((event) => [event, events.indexOf(`${side}.${event}`)])) as SideEvents;

export interface Stalls {
  readonly events: Readonly<Partial<Record<Event, number>>>;
  /** In ticks: how long the clock stopped for external transfers. */
  readonly external: number;
}

const EVENTS = events.length;

/** Each tally of events has a number, and 0 is the empty one. A table leads from one to the next. */
export class Histories {
  private current = 0;
  private external = 0;
  private readonly all: Stalls[] = [{ events: {}, external: 0 }];
  private readonly numbers = new Map<string, number>();
  /** By history, then event. */
  private afterEvent = new Int32Array(256 * EVENTS);
  /** By history, then the length of its stops. */
  private readonly afterStops: Map<number, number>[] = [new Map()];

  note(event: number): void {
    this.current = this.afterEvent[this.current * EVENTS + event] || this.extend(event);
  }

  noteStop(length: number): void {
    this.external += length;
  }

  /** Returns the number of what has been noted, and starts afresh. */
  take(): number {
    const history = this.external === 0 ? this.current : this.withStops();
    this.current = this.external = 0;
    return history;
  }

  stallsOf(history: number): Stalls {
    return this.all[history];
  }

  private extend(event: number): number {
    const [before, name] = [this.all[this.current].events, events[event]];
    const next = this.numberOf({ external: 0, events: { ...before, [name]: (before[name] ?? 0) + 1 } });
    return (this.afterEvent[this.current * EVENTS + event] = next);
  }

  private withStops(): number {
    const { current, external } = this;
    const known = this.afterStops[current];
    if (!known.has(external)) known.set(external, this.numberOf({ ...this.all[current], external }));
    return known.get(external)!;
  }

  private numberOf(stalls: Stalls): number {
    const key = [stalls.external, events.map((name) => stalls.events[name])].join();
    if (this.numbers.has(key)) return this.numbers.get(key)!;
    if (this.all.length * EVENTS === this.afterEvent.length) {
      const grown = new Int32Array(2 * this.afterEvent.length);
      grown.set(this.afterEvent);
      this.afterEvent = grown;
    }
    this.afterStops.push(new Map());
    this.numbers.set(key, this.all.length);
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
