import { bankWithout, type Renaming } from '../renaming.ts';
import { numberAt } from './formats.ts';
import { r } from './registers.ts';

const fields = [0, 8, 12, 16].map((low) => ({ low, bits: 4 }));

export const renaming: Renaming = {
  banks: [bankWithout(r, 'sp')],
  fields: () => fields,
  // Before ARMv6, a multiply may not overwrite its first source.
  isPredictable: ({ operations, writes, word }) =>
    operations[0].kind !== 'multiply' || !writes.includes(numberAt(word, 0)),
};
