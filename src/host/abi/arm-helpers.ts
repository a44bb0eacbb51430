/**
 * The routines that Linux puts at fixed addresses for cores that have no exclusives and no thread register
 * ("Kernel-provided User Helpers"). They are ordinary code, so they are counted and timed.
 */
import { PAGE } from '../../engine/memory.ts';
import type { Guest } from '../guest.ts';

const page = { start: 0xffff_0000, end: 0xffff_0000 + PAGE };

const RETURN = 0xe12fff1e; // bx lr
/** Sets the carry if r0 is zero, as both exchanges must after they have stored. */
const REPORT = 0xe2700000; // rsbs r0, r0, #0

/** Stores r1 at r2, if r0 is there now. */
const compareAndExchange = [
  0xe5923000, // ldr r3, [r2]
  0xe0300003, // eors r0, r0, r3
  0x05821000, // streq r1, [r2]
  REPORT,
  RETURN,
];

/** The same for doublewords, to which r0 and r1 point. */
const compareAndExchange64 = [
  0xe92d0030, // push {r4, r5}
  0xe8900030, // ldm r0, {r4, r5}
  0xe8920009, // ldm r2, {r0, r3}
  0xe0200004, // eor r0, r0, r4
  0xe0233005, // eor r3, r3, r5
  0xe1900003, // orrs r0, r0, r3
  0x08910030, // ldmeq r1, {r4, r5}
  0x08820030, // stmeq r2, {r4, r5}
  REPORT,
  0xe8bd0030, // pop {r4, r5}
  RETURN,
];

const memoryBarrier = [RETURN];

const readThreadPointer = [
  0xee1d0f70, // mrc p15, 0, r0, c13, c0, 3
  RETURN,
];

/** The first to have the exchange of doublewords. */
const VERSION = 5;

const contents: [offset: number, words: number[]][] = [
  [0xf60, compareAndExchange64],
  [0xfa0, memoryBarrier],
  [0xfc0, compareAndExchange],
  [0xfe0, readThreadPointer],
  [0xffc, [VERSION]],
];

export function mapHelperPage(guest: Guest): void {
  const { memory } = guest.engine;
  // A board may have its vectors there.
  if (!memory.isFree(page)) return;
  memory.protect(page, 'write');
  for (const [offset, words] of contents) guest.writeWords(page.start + offset, words);
  memory.protect(page, 'read');
}
