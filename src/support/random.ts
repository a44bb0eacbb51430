/** MurmurHash3's finaliser, which maps 32-bit words one to one. */
function mix(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** 2^32 over the golden ratio. */
const STEP = 0x9e3779b9;

/** A repeatable stream of unsigned 32-bit words. None comes twice in the first 2^32. */
export function randomWords(seed: number): () => number {
  let state = mix(seed | 0);
  return () => mix((state = (state + STEP) | 0)) >>> 0;
}
