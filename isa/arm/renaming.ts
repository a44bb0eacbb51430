import { bankWithout, type Renaming } from '../renaming.ts';
import { numberAt } from './formats.ts';
import { r } from './registers.ts';

const fields = [0, 8, 12, 16].map((low) => ({ low, bits: 4 }));

export const renaming: Renaming = {
  banks: [bankWithout(r, 'sp')],
  fields: () => fields,
  // A load of two registers may not overwrite its index, nor a multiply before ARMv6 its first source.
  isPredictable({ operations: [{ kind }], reads, writes, word }) {
    const isTouchy = kind === 'multiply' || (kind === 'load' && writes.length > 1);
    return !isTouchy || ![reads, writes].every((registers) => registers.includes(numberAt(word, 0)));
  },
};
