import { closest, distance } from 'fastest-levenshtein';

/** The known name that `given` is, whatever its letter case. */
export const matchName = <Name extends string>(given: string, known: readonly Name[]): Name | undefined =>
  known.find((name) => name === given) ?? known.find((name) => name.toLowerCase() === given.toLowerCase());

/** The end of a message about an unknown name: the nearest known one, or else all of them. */
export function suggest(given: string, known: readonly string[]): string {
  const nearest = closest(given, [...known]);
  const isNear = nearest !== undefined && distance(given, nearest) <= Math.max(1, nearest.length / 3);
  return isNear ? `did you mean ${nearest}?` : `choose from ${known.join(', ')}`;
}
