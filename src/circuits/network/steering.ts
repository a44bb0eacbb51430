/** The Weaver's steering bits: one for each pair of channels. We put them at the top of the word. */
import range from 'lodash/range.js';
import { WORD_BITS } from './power.ts';

export const CHANNELS = 8;
export const channels = range(1, CHANNELS + 1);

const pairs = channels.flatMap((low) => channels.slice(low).map((high) => `${low}-${high}`));

export const steeringBit = (one: number, other: number): number =>
  WORD_BITS - pairs.length + pairs.indexOf(`${Math.min(one, other)}-${Math.max(one, other)}`);

export type Turn = readonly [number, number];

const maskOf = (turns: readonly Turn[]): bigint =>
  turns.reduce((mask, turn) => mask | (1n << BigInt(steeringBit(...turn))), 0n);

/** Makes an item that starts in a channel turn at these crossings, and go straight at all others it meets. */
export function steer(channel: number, turns: readonly Turn[]): (value: bigint) => bigint {
  const crossingsOf = (own: number): Turn[] => channels.filter((it) => it !== own).map((it) => [own, it]);
  const [met, taken] = [maskOf([...new Set([channel, ...turns.flat()])].flatMap(crossingsOf)), maskOf(turns)];
  return (value) => (value & ~met) | taken;
}
