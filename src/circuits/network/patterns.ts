/** Data for items whose values are not listed. */
import { randomWords } from '../../support/random.ts';
import { WORD_BITS } from './power.ts';

export const patterns = ['count', 'zero', 'alternating', 'checker', 'random'] as const;
export type Pattern = (typeof patterns)[number];

const ONES = (1n << BigInt(WORD_BITS)) - 1n;
const CHECKER = ONES / 3n;

/** The value of each item, by its number. `owner` tells one seed's streams apart. */
export function valuesOf(pattern: Pattern, seed: number, owner: number): (item: number) => bigint {
  switch (pattern) {
    case 'count':
      return (item) => BigInt(item);
    case 'zero':
      return () => 0n;
    case 'alternating':
      return (item) => (item % 2 === 0 ? 0n : ONES);
    case 'checker':
      return (item) => (item % 2 === 0 ? CHECKER : ONES - CHECKER);
    case 'random': {
      const stream = randomWords(randomWords(seed)() + owner)();
      return (item) => {
        const word = randomWords(stream + item);
        return ((BigInt(word()) << 64n) | (BigInt(word()) << 32n) | BigInt(word())) & ONES;
      };
    }
  }
}
