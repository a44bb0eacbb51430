/** What a packet carries. Data is a signed 32-bit integer, and every other word lies beyond that range. */

export type Word = number;

/** An empty latch. */
export const NONE: Word = 2 ** 32;
export const TOKEN: Word = NONE + 1;
/** The value that ends a stream, and the token that answers it. */
export const LAST: Word = NONE + 2;
export const LAST_TOKEN: Word = NONE + 3;
/** Stands for a process's first stack pointer until the program is loaded. */
export const STACK: Word = NONE + 4;
const FIRST_DESCRIPTOR = NONE + 5;

export const isData = (word: Word): boolean => word < NONE;
export const isToken = (word: Word): boolean => word === TOKEN || word === LAST_TOKEN;
export const isLast = (word: Word): boolean => word === LAST || word === LAST_TOKEN;

export const descriptorOf = (bag: number): Word => FIRST_DESCRIPTOR + bag;

/** The bag's number, if the word is a descriptor. */
export const bagOf = (word: Word): number | undefined =>
  word >= FIRST_DESCRIPTOR ? word - FIRST_DESCRIPTOR : undefined;

/** As assembly would spell it. */
export function spell(word: Word, bags: readonly { readonly name: string }[]): string {
  if (isData(word)) return String(word);
  const bag = bagOf(word);
  if (bag !== undefined) return `@${bags[bag].name}`;
  return word === TOKEN ? 'token' : word === LAST ? 'last' : 'last token';
}
