/**
 * The events of a simulation, earliest first: a binary heap in typed arrays. An event is a 32-bit integer,
 * whose meaning is the caller's. Ties leave in the order in which they came, or in one that a seed decides.
 */
import { randomWords } from './random.ts';

const FIRST_CAPACITY = 64;

export class EventQueue {
  /** The time of the event last taken. */
  now = 0;
  size = 0;

  /** Each event's time, and then its rank among ties: side by side, as they are read together. */
  private keys = new Float64Array(2 * FIRST_CAPACITY);
  private events = new Int32Array(FIRST_CAPACITY);
  private added = 0;
  private readonly shuffle: (() => number) | undefined;

  constructor(shuffleSeed?: number) {
    this.shuffle = shuffleSeed === undefined ? undefined : randomWords(shuffleSeed);
  }

  /** Infinity if no event is left. */
  get nextTime(): number {
    return this.size === 0 ? Infinity : this.keys[0];
  }

  add(time: number, event: number): void {
    if (this.size === this.events.length) this.grow();
    this.rise(this.size++, time, this.shuffle === undefined ? this.added++ : this.shuffle(), event);
  }

  /** Removes the next event, of which there must be one, and moves `now` on to its time. */
  take(): number {
    const { keys, events } = this;
    const first = events[0];
    const last = --this.size;
    this.now = keys[0];
    // The last event nearly always belongs at the bottom, so the hole sinks all the way without asking it.
    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      const left = keys[2 * child];
      const right = keys[2 * child + 2];
      child += +(right < left) | (+(right === left) & +(keys[2 * child + 3] < keys[2 * child + 1]));
      this.move(child, hole);
      hole = child;
      if (hole === last) return first;
    }
    this.rise(hole, keys[2 * last], keys[2 * last + 1], events[last]);
    return first;
  }

  private rise(hole: number, time: number, rank: number, event: number): void {
    const { keys } = this;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      const parentTime = keys[2 * parent];
      if (parentTime < time || (parentTime === time && keys[2 * parent + 1] < rank)) break;
      this.move(parent, hole);
      hole = parent;
    }
    keys[2 * hole] = time;
    keys[2 * hole + 1] = rank;
    this.events[hole] = event;
  }

  private move(from: number, to: number): void {
    const { keys, events } = this;
    keys[2 * to] = keys[2 * from];
    keys[2 * to + 1] = keys[2 * from + 1];
    events[to] = events[from];
  }

  private grow(): void {
    const { keys, events } = this;
    this.keys = new Float64Array(2 * keys.length);
    this.keys.set(keys);
    this.events = new Int32Array(2 * events.length);
    this.events.set(events);
  }
}
