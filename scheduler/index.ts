import type { Heuristic } from './heuristic.ts';
import { list } from './heuristics/list.ts';
import { ptd } from './heuristics/ptd.ts';
import { schedulerOf, type Scheduler } from './scheduler.ts';

/** Every heuristic, by the name that users give. */
export const heuristics: ReadonlyMap<string, Heuristic> = new Map<string, Heuristic>([
  ['list', list],
  ['ptd', ptd],
]);

export const schedulers: ReadonlyMap<string, Scheduler> = new Map(
  [...heuristics].map(([name, heuristic]) => [name, schedulerOf(heuristic)]),
);
