import type { Heuristic } from './heuristic.ts';
import { list } from './heuristics/list.ts';
import { ptd } from './heuristics/ptd.ts';

/** Every heuristic, by the name that users give. */
export const heuristics: ReadonlyMap<string, Heuristic> = new Map<string, Heuristic>([
  ['list', list],
  ['ptd', ptd],
]);
