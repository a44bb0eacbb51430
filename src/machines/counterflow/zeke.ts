/**
 * Zeke (Coates et al.), the only counterflow silicon: two opposed rings of items that carry just an address
 * and a count. It runs on the processor's own stages and cops.
 */
import range from 'lodash/range.js';
import { fixed, ticks, TICKS_PER_UNIT } from '../delay.ts';
import { NEVER, Stage, Track, type Traffic } from './stages.ts';

/** Delays are in gate delays. */
export const ZEKE = { stages: 28, copy: 6, miss: 2, hit: 5.5, nsPerGate: 0.18, counts: 31 };

export interface Item {
  readonly address: number;
  /** Steps at each meeting with an item of the same address. */
  count: number;
  /** Its first stage, plus or minus every boundary that it has crossed. */
  position: number;
}

type Place = Stage<Item, Item>;

export class Zeke implements Traffic<Place> {
  readonly north: readonly Item[];
  readonly south: readonly Item[];
  private readonly stages: Place[] = range(ZEKE.stages).map(() => new Stage<Item, Item>());
  private readonly track: Track<Place>;
  private now = 0;
  private moves = 0;

  /** Each ring's items are given by their addresses, and are loaded side by side. */
  constructor(north: readonly number[], south: readonly number[], copy = ZEKE.copy) {
    const load = (address: number, position: number): Item => ({ address, count: 0, position });
    [this.north, this.south] = [north.map(load), south.map(load)];
    for (const item of this.north) this.stages[item.position].rising = item;
    for (const item of this.south) this.stages[item.position].falling = item;
    const [crossing, miss, hit] = [copy, ZEKE.miss, ZEKE.hit].map((gates) => fixed(ticks(gates)));
    this.track = new Track(
      this.stages,
      true,
      this,
      { copy: crossing, miss, hit, ties: 'result' },
      ({ min }) => min,
    );
  }

  /** Runs for at least so many gate delays. Returns millions of items a second past one point, in both rings. */
  run(gates: number): number {
    const [startedAt, movesBefore] = [this.now, this.moves];
    while (this.now - startedAt < ticks(gates)) {
      const next = this.track.start(this.now);
      if (next === NEVER) return 0;
      this.track.finish((this.now = next));
    }
    const microseconds = ((this.now - startedAt) / TICKS_PER_UNIT) * ZEKE.nsPerGate * 1e-3;
    return (this.moves - movesBefore) / ZEKE.stages / microseconds;
  }

  mayRise(): boolean {
    return true;
  }

  mayFall(): boolean {
    return true;
  }

  matches({ rising, falling }: Place): boolean {
    return rising!.address === falling!.address;
  }

  meet(stage: Place): void {
    if (!this.matches(stage)) return;
    for (const item of [stage.rising!, stage.falling!]) item.count = (item.count + 1) % ZEKE.counts;
  }

  rose({ rising }: Place): void {
    rising!.position++;
    this.moves++;
  }

  fell({ falling }: Place): void {
    falling!.position--;
    this.moves++;
  }
}

/** In gate delays: whole numbers of the 6, 8 and 11.5 that a step takes when the rings are in lock step. */
const [SETTLING, MEASURED] = [10 * 552, 40 * 552];

/** In millions of items a second, once the rings have settled. */
export function zekeThroughput(north: readonly number[], south: readonly number[], copy?: number): number {
  const zeke = new Zeke(north, south, copy);
  zeke.run(SETTLING);
  return zeke.run(MEASURED);
}
