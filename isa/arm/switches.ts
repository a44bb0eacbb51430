/** How compilers jump to a case in position-independent code: into a row of branches, after a bounds check. */
import range from 'lodash/range.js';
import type { Fetch } from '../instruction.ts';
import { numberAt, PC_AHEAD } from './formats.ts';
import { immediateOf } from './shifter.ts';

/** `addls pc, pc, rM, lsl #2` and `cmp rN, #last`, less their operands. */
const [DISPATCH, BOUNDS_CHECK] = [0x908ff100, 0xe3500000];
/** A larger bound is not that of a switch. */
const MOST_CASES = 4096;

export function casesAt(fetch: Fetch, address: number): number[] | undefined {
  const [check = 0, jump = 0] = [fetch(address - 4, 4), fetch(address, 4)];
  if ((jump & ~0xf) >>> 0 !== DISPATCH) return undefined;
  if ((check & ~0xfff) >>> 0 !== BOUNDS_CHECK + (numberAt(jump, 0) << 16)) return undefined;
  const last = immediateOf(check) >>> 0;
  return last < MOST_CASES ? range(last + 1).map((index) => address + PC_AHEAD + 4 * index) : undefined;
}
