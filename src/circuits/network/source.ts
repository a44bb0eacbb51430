/** What a source sends, and when. */
import { integer, numbersOf, oneOf, risingTimes, time, wholeFrom } from './literals.ts';
import type { Supply } from './network.ts';
import type { Options } from './options.ts';
import { patterns, valuesOf } from './patterns.ts';
import { fail, type Place } from './syntax.ts';

export interface Data {
  /** How many values are listed, if any are. They repeat as need be. */
  readonly listed?: number;
  valueOf(item: number): bigint;
}

export function dataIn(options: Options, place: Place, seed: number, owner: number): Data {
  const values = options.take('values', numbersOf(integer));
  const pattern = options.take('data', oneOf(patterns));
  if (!values) return { valueOf: valuesOf(pattern ?? 'count', seed, owner) };
  if (pattern) fail(place, 'give either values= or data=');
  return { listed: values.length, valueOf: (item) => values[item % values.length] };
}

export function supplyIn(options: Options, place: Place, seed: number, owner: number): Supply {
  const { listed, valueOf } = dataIn(options, place, seed, owner);
  const times = options.take('times', risingTimes);
  const start = options.take('start', time) ?? 0;
  const every = options.take('every', time);
  const count = options.take('count', wholeFrom(0));
  if (times && (every ?? count) !== undefined) fail(place, 'times= leaves no room for every= or count=');
  if (times && listed !== undefined && listed !== times.length)
    fail(place, `there are ${listed} values but ${times.length} times (write decimals with a point)`);
  const items = count ?? times?.length ?? listed ?? Infinity;
  return {
    valueOf,
    timeOf: (item) => (item < items ? start + (times ? times[item] : item * (every ?? 0)) : Infinity),
  };
}
