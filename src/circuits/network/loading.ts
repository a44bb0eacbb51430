/** Puts items into a ring before it runs. */
import type { Builder } from './builder.ts';
import { listOf, numbersOf, wholeFrom, type Reader } from './literals.ts';
import type { Ring } from './network.ts';
import type { Options } from './options.ts';
import { dataIn } from './source.ts';
import { CHANNELS, steer, type Turn } from './steering.ts';
import { fail, shown, type Word } from './syntax.ts';

/** Places in a ring, as evenly spaced as can be. */
export const spread = (items: number, links: number): number[] =>
  Array.from({ length: items }, (_, item) => Math.floor((item * links) / items));

const turn: Reader<Turn> = (word) => {
  const [one, other] = /^(\d)-(\d)$/.exec(word.text)?.slice(1).map(Number) ?? [0, 0];
  if (one !== other && Math.min(one, other) >= 1 && Math.max(one, other) <= CHANNELS) return [one, other];
  return fail(word, `a turn is two channels from 1 to ${CHANNELS}, such as 1-2, not ${shown(word.text)}`);
};

export function loadRing(builder: Builder, { links, channel }: Ring, name: Word, options: Options): void {
  const listedPlaces = options.take('full', numbersOf(wholeFrom(0, links.length - 1)));
  const count = options.take('items', wholeFrom(0, links.length));
  const { listed, valueOf } = dataIn(options, name, builder.seed, links[0]);
  const turns = channel === undefined ? undefined : options.take('turns', listOf(turn));
  if (listedPlaces && count !== undefined) fail(name, 'give either full= or items=');
  const places = listedPlaces ?? spread(count ?? listed ?? 0, links.length);
  if (listed !== undefined && listed > Math.min(places.length, links.length))
    fail(name, `there are ${listed} values for ${Math.min(places.length, links.length)} items`);
  // Listed values keep the steering bits that they were given, unless turns are listed too.
  const steered = channel !== undefined && (turns || listed === undefined) && steer(channel, turns ?? []);
  for (const [item, place] of places.entries()) {
    const link = builder.links[links[place]];
    if (link.item !== undefined) fail(name, `link ${link.name} is filled twice`);
    link.item = steered ? steered(valueOf(item)) : valueOf(item);
  }
}
