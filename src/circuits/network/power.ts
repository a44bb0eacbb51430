/** The Weaver's laws of voltage and energy (Roncken and Sutherland, Figures 7.31 to 7.33). */

export const WORD_BITS = 72;

const THRESHOLD_VOLTS = 0.5;
/** Fitted: a ring draws 500 mW at 1 V while each of its 48 stages fills 5.5 billion times a second. */
const WORST_FILL_PICOJOULES = 500 / (48 * 5.5);
/** What it costs to open and close the latches, whatever the data. */
const LATCH_SHARE = 0.25;

/** The factor on every delay. */
export const slowdownAt = (voltage: number | null): number =>
  voltage === null ? 1 : (1 - THRESHOLD_VOLTS) / (voltage - THRESHOLD_VOLTS);

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const wide = new BigUint64Array(1);
const halves = new Uint32Array(wide.buffer);

export function toggledBits(before: bigint, after: bigint): number {
  if (before === after) return 0;
  const changed = before ^ after;
  wide[0] = changed;
  return ones(halves[0]) + ones(halves[1]) + ones(Number(BigInt.asUintN(WORD_BITS - 64, changed >> 64n)));
}

export const picojoules = (fills: number, toggled: number, voltage: number): number =>
  WORST_FILL_PICOJOULES * voltage ** 2 * (LATCH_SHARE * fills + ((1 - LATCH_SHARE) * toggled) / WORD_BITS);

/** A picojoule in each picosecond is a watt. */
export const milliwatts = (energy: number, picoseconds: number): number =>
  picoseconds > 0 ? (1000 * energy) / picoseconds : 0;
