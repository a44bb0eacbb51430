/**
 * Random delays, as integer functions of the seed and of which execution of which original instruction this
 * is. Two schedules of one program therefore meet the same delays, and every runner draws the same ones.
 */
import { QUANTILE_BITS, type Delay } from '../machines/delay.ts';
import type { Arithmetic } from '../machines/recurrence.ts';

/** Operations on 32-bit words, which wrap. */
export interface Words<Word> extends Arithmetic<Word> {
  xor(a: Word, b: Word): Word;
  /** Unsigned. */
  shiftRight(a: Word, bits: number): Word;
  lookUp(table: Int32Array, index: Word): Word;
}

export const numbers: Words<number> = {
  constant: (value) => value,
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  max: (a, b) => (a > b ? a : b),
  min: (a, b) => (a < b ? a : b),
  less: (a, b) => (a < b ? 1 : 0),
  equal: (a, b) => (a === b ? 1 : 0),
  choose: (condition, ifTrue, ifFalse) => (condition ? ifTrue : ifFalse),
  times: Math.imul,
  xor: (a, b) => a ^ b,
  shiftRight: (a, bits) => (a >>> bits) | 0,
  lookUp: (table, index) => table[index],
};

/** What a site's position gains with each execution: 2^32 over the golden ratio. */
export const POSITION_STEP = 0x9e3779b9 | 0;

/** Two rounds of xorshift and multiply, with the constants of Wellons's "lowbias32". */
function scramble<Word>({ xor, shiftRight, times, constant }: Words<Word>, word: Word): Word {
  const first = times(xor(word, shiftRight(word, 16)), constant(0x7feb352d));
  const second = times(xor(first, shiftRight(first, 15)), constant(0x846ca68b | 0));
  return xor(second, shiftRight(second, 16));
}

const hash = (word: number): number => scramble(numbers, word);

/** A site is one slot of one instruction. */
export const firstPosition = (address: number, slot: number): number => hash(hash(address) + slot);

export function keysOf(seed: number): { stride: number; offset: number } {
  const offset = hash(hash(seed | 0) + POSITION_STEP);
  return { stride: hash(offset + POSITION_STEP) | 1, offset };
}

/** A slot's further words are its first times the powers of this (Steele and Vigna, 2021). */
const MULTIPLIER = 0x93d765dd | 0;
const powers = [1];

function power(exponent: number): number {
  while (powers.length <= exponent) powers.push(Math.imul(powers[powers.length - 1], MULTIPLIER));
  return powers[exponent];
}

/** Each draw has its own words, so that changing one distribution leaves the other draws as they were. */
const WORDS_PER_DRAW = 8;

export class Dice<Word> {
  private first: Word | undefined;
  private draws = 0;
  private nextWord = 0;

  /** `nextPosition` moves the current site on by one execution. It is called only if that site draws. */
  constructor(
    private readonly words: Words<Word>,
    private readonly keys: { stride: Word; offset: Word },
    private readonly nextPosition: () => Word,
  ) {}

  startSlot(): void {
    this.first = undefined;
    this.draws = 0;
  }

  draw(delay: Delay): Word {
    this.nextWord = WORDS_PER_DRAW * this.draws++;
    return this.sample(delay);
  }

  private sample(delay: Delay): Word {
    const { constant, less, choose, min, max, lookUp } = this.words;
    switch (delay.kind) {
      case 'fixed':
        return constant(delay.min);
      case 'uniform':
        return this.spread(delay, this.bits(16));
      // The lesser of two uniform values has a density that falls linearly.
      case 'falling':
        return this.spread(delay, min(this.bits(16), this.bits(16)));
      case 'rising':
        return this.spread(delay, max(this.bits(16), this.bits(16)));
      case 'either': {
        const isSecond = less(this.bits(30), constant(Math.round(delay.chance * 2 ** 30)));
        return choose(isSecond, this.sample(delay.second), this.sample(delay.first));
      }
      case 'table':
        return lookUp(delay.quantiles, this.bits(QUANTILE_BITS));
    }
  }

  /** Maps a 16-bit fraction onto the whole ticks from `min` to `max`. */
  private spread({ min, max }: Delay, fraction: Word): Word {
    const { constant, plus, times, shiftRight } = this.words;
    const values = max - min + 1;
    const fine = plus(constant(min), shiftRight(times(fraction, constant(values & 0xffff)), 16));
    return values > 0xffff ? plus(fine, times(fraction, constant(values >>> 16))) : fine;
  }

  private bits(count: number): Word {
    const { words, keys } = this;
    this.first ??= scramble(words, words.plus(words.times(this.nextPosition(), keys.stride), keys.offset));
    return words.shiftRight(words.times(this.first, words.constant(power(this.nextWord++))), 32 - count);
  }
}
