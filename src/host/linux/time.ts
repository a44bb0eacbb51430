/** System calls that read a clock. Every clock shows simulated time, counted from zero. */
import type { Guest } from '../guest.ts';
import type { Call } from './call.ts';

export const CLOCK_TICKS_PER_SECOND = 100;

/** Whole seconds, and the rest in parts of a second. */
function now({ world }: Guest, partsPerSecond: number): [number, number] {
  const nanoseconds = world.clock.nanoseconds();
  return [Math.floor(nanoseconds / 1e9), Math.floor((nanoseconds % 1e9) / (1e9 / partsPerSecond))];
}

const times: Call = (guest, [address]) => {
  const [seconds, rest] = now(guest, CLOCK_TICKS_PER_SECOND);
  const ticks = seconds * CLOCK_TICKS_PER_SECOND + rest;
  if (address) guest.writeWords(address, [ticks, 0, 0, 0]);
  return ticks;
};

const time: Call = (guest, [address]) => {
  const [seconds] = now(guest, 1);
  if (address) guest.writeWords(address, [seconds]);
  return seconds;
};

export const timeCalls = {
  clock_gettime: (guest, [, address]) => guest.writeWords(address, now(guest, 1e9)),
  clock_gettime64: (guest, [, address]) => guest.writeWords(address, now(guest, 1e9), 8),
  clock_getres: (guest, [, address]) => (address ? guest.writeWords(address, [0, 1]) : 0),
  clock_getres_time64: (guest, [, address]) => (address ? guest.writeWords(address, [0, 1], 8) : 0),
  gettimeofday: (guest, [address]) => (address ? guest.writeWords(address, now(guest, 1e6)) : 0),
  gettimeofday_time64: (guest, [address]) => (address ? guest.writeWords(address, now(guest, 1e6), 8) : 0),
  getrusage: (guest, [, address]) =>
    guest.writeWords(address, [...now(guest, 1e6), ...Array<number>(16).fill(0)]),
  times,
  time,
} satisfies Record<string, Call>;
