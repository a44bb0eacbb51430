import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EventQueue } from '../../../src/support/event-queue.ts';

function orderOf(times: number[], seed?: number) {
  const queue = new EventQueue(seed);
  times.forEach((time, event) => queue.add(time, event));
  return times.map(() => queue.take());
}

describe('the event queue', () => {
  it('gives what a stable sort would, however adding and taking are mixed', () => {
    const steps = fc.array(fc.option(fc.oneof(fc.nat(6), fc.nat(400)), { freq: 3 }), {
      maxLength: 600,
      size: 'max',
    });
    const property = fc.property(steps, (delays) => {
      const queue = new EventQueue();
      const sorted: [time: number, event: number][] = [];
      const [given, expected]: number[][][] = [[], []];
      [...delays, ...delays.map(() => null)].forEach((delay, event) => {
        if (delay !== null) {
          queue.add(queue.now + delay / 4, -event);
          sorted.push([queue.now + delay / 4, -event | 0]);
          sorted.sort((a, b) => a[0] - b[0]);
        } else if (sorted.length > 0) {
          given.push([queue.nextTime, queue.take()]);
          expected.push(sorted.shift()!);
        }
      });
      expect(given).toEqual(expected);
      expect([queue.size, queue.nextTime]).toEqual([0, Infinity]);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('shuffles only ties, and in the same way for the same seed', () => {
    const times = Array.from({ length: 200 }, (_, index) => index % 5);
    expect(orderOf(times, 7).map((event) => times[event])).toEqual(times.toSorted());
    expect(new Set(orderOf(times, 7)).size).toBe(times.length);
    expect(orderOf(times, 7)).toEqual(orderOf(times, 7));
    expect(orderOf(times, 7)).not.toEqual(orderOf(times, 8));
  });

  it('reaches every order of three ties', () => {
    const orders = Array.from({ length: 60 }, (_, seed) => orderOf([0, 0, 0], seed).join());
    expect(new Set(orders).size).toBe(6);
  });
});
