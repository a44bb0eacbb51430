import { bankWithout, type Renaming } from '../renaming.ts';
import { fieldsOf } from './formats.ts';
import { floats, integers } from './registers.ts';

const fields = [6, 11, 16, 21].map((low) => ({ low, bits: 5 }));

export const renaming: Renaming = {
  banks: [
    bankWithout(integers, 'k0', 'k1', 'gp', 'sp'),
    // An odd register can be half of its neighbour.
    floats.map((register, number) => (number % 2 === 0 ? register : undefined)),
  ],
  fields: () => fields,
  // These two must name their result twice.
  isPredictable: ({ name, word }) =>
    !['clz', 'clo'].includes(name) || fieldsOf(word).rt === fieldsOf(word).rd,
};
