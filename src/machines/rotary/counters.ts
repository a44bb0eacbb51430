/** What a ring reports beside its time. */
import type { Algebra } from '../recurrence.ts';
import type { Visit } from './dispatch.ts';
import type { Unit } from './operations.ts';

export interface Counters<Time> {
  visit(visit: Visit): void;
  add(chain: Time): void;
}

/** Alike units are numbered from 1, as in A1, A2, M, B. */
function nameAt(units: readonly Unit[], position: number): string {
  const alike = (some: readonly Unit[]): number => some.filter((unit) => unit === units[position]).length;
  return units[position] + (alike(units) > 1 ? alike(units.slice(0, position + 1)) : '');
}

export function openCounters<Time>(
  { units, carry }: { readonly units: readonly Unit[]; readonly carry: number },
  { count, derive, constant }: Algebra<Time>,
): Counters<Time> {
  const [slots, adds] = [count('slots'), count('adds')];
  const operations = units.map((unit, position) => {
    if (unit === 'F') return undefined;
    // The paper's utilisation is the share of a unit's visits that bring it an operation.
    const name = `utilisation.${nameAt(units, position)}`;
    derive(name, (counts) => counts[name] / Math.max(1, Math.ceil((counts.slots - position) / units.length)));
    return count(name);
  });
  const chains = carry > 0 ? count('meanChain') : undefined;
  if (chains) derive('meanChain', (counts) => counts.meanChain / (counts.adds || 1));
  return {
    visit({ position, use }) {
      slots.add(constant(1));
      if (use === 'operation') operations[position]?.add(constant(1));
    },
    add(chain) {
      adds.add(constant(1));
      chains?.add(chain);
    },
  };
}
