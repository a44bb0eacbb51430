/**
 * Memory under any machine. A machine already counts a hit in its own delays, so memory adds only the excess.
 *
 *     schema:   ...memoryParameters       preset: ...perfectMemory       derive: ...memoryFrom(technology)
 *     model:    const memory = memoryOf(given, { fetchHit, dataHit });   // and `period`, if it is clocked
 *               followers: memory.followers,   reach: … + memory.reach,    // for each slot in flight
 *               slotsOf: (retired, outcomes) => memory.mark(slots, retired, outcomes, isLoadOrStore)
 *     rule:     const ports = memory.ports(algebra);                     // Slot extends MemoryUse
 *               const late = ports.fetch(slot, requestedAt);             // add it to that stage; likewise `data`
 *               ports.cause.add(as much of `late` as is on the critical path);
 *     forget:   ports.forget(now());
 *
 * An event-driven rule takes `plainPorts(memory, meter)` from plain.ts. Perfect memory has no follower, cell
 * or account, marks no slot, and is never late.
 */
import type { Retired } from '../../engine/trace.ts';
import { ticks } from '../delay.ts';
import type { Account, Follower, Outcomes } from '../model.ts';
import { predictionOf, type PredictorName } from '../predictor.ts';
import type { Algebra } from '../recurrence.ts';
import { devices } from './devices.ts';
import type { MemoryParameters } from './parameters.ts';
import { longestAccess, sideOf, type SideTiming } from './side.ts';
import { dataAccessesOf, dataFollower, fetchesOf, fetchFollower, type Access } from './traffic.ts';

export { memoryFrom, memoryParameters, perfectMemory, type MemoryParameters } from './parameters.ts';

/** In the machine's unit of time. */
export interface Host {
  /** What its own delays allow for a fetch that hits, and for a load. */
  readonly fetchHit: number;
  readonly dataHit: number;
  /** If it has a clock: it then waits for whole cycles. */
  readonly period?: number;
}

/** What `mark` adds to a slot. Each is absent where there is no access. */
export interface MemoryUse {
  readonly fetches?: readonly Access[];
  readonly dataAccesses?: readonly Access[];
}

export interface Ports<Time> {
  /** How much longer than a hit the slot's accesses take. Call each once for a slot, in program order. */
  fetch(slot: MemoryUse, requested: Time): Time;
  data(slot: MemoryUse, requested: Time): Time;
  /** The `memory` cause. */
  readonly cause: Account<Time>;
  /** No later request may be made for a time before `floor`. */
  forget(floor: Time): void;
}

export interface Memory {
  readonly followers: Readonly<Record<string, Follower>>;
  /** In ticks: the most that memory can add to one slot. */
  readonly reach: number;
  /**
   * Gives an instruction's fetches to its first slot, and its data accesses one each to the slots that pass
   * `isAccess`. The last of those takes any that are left over. There must be at least one slot.
   */
  mark<Slot extends object>(
    slots: readonly Slot[],
    retired: Retired,
    outcomes: Outcomes,
    isAccess: (slot: Slot) => boolean,
  ): readonly (Slot & MemoryUse)[];
  ports<Time>(algebra: Algebra<Time>): Ports<Time>;
}

const perfect: Memory = {
  followers: {},
  reach: 0,
  mark: (slots) => slots,
  ports({ constant }) {
    const never = constant(0);
    return { fetch: () => never, data: () => never, cause: { add: () => {} }, forget: () => {} };
  },
};

const mark: Memory['mark'] = (slots, retired, outcomes, isAccess) => {
  const fetches = fetchesOf(retired, outcomes.fetch);
  const waiting = dataAccessesOf(retired, outcomes.data);
  const last = Math.max(0, slots.findLastIndex(isAccess));
  return slots.map((slot, index) => {
    const own = waiting.splice(0, index === last ? Infinity : Number(isAccess(slot)));
    return {
      ...slot,
      fetches: index === 0 && fetches.length > 0 ? fetches : undefined,
      dataAccesses: own.length > 0 ? own : undefined,
    };
  });
};

function portsOf<Time>(timings: readonly SideTiming[], algebra: Algebra<Time>): Ports<Time> {
  const [fetchSide, dataSide] = timings.map((timing) => sideOf(timing, algebra));
  const none = algebra.constant(0);
  return {
    fetch({ fetches }, requested) {
      if (!fetches) return none;
      dataSide.keepUp(requested);
      return fetchSide.excess(fetches, requested);
    },
    data: ({ dataAccesses }, requested) => (dataAccesses ? dataSide.excess(dataAccesses, requested) : none),
    cause: algebra.cause('memory'),
    forget(floor) {
      fetchSide.forget(floor);
      dataSide.forget(floor);
    },
  };
}

/** An atomic's load and store can each straddle two words, and one access can be ahead of them. */
const MOST_QUEUED = 5;

type Given = MemoryParameters & { readonly nsPerUnit: number; readonly predictor?: PredictorName };

/** Its followers have state, so it serves one model. */
export function memoryOf(given: Given, host: Host): Memory {
  if (given.memory === 'perfect') return perfect;
  const device = devices[given.memory](given);
  const cache = given.memory === 'ram-4phase' ? undefined : given.cache;
  const timings = (['fetch', 'data'] as const).map((name): SideTiming => {
    const hit = given.hitTime[name] ?? host[`${name}Hit`];
    const scale = given.absolute ? 1 / given.nsPerUnit : hit / device.hit;
    const crossingPeriod = cache?.crossing ? ticks(cache.period * scale) : undefined;
    return { name, device, scale, counted: ticks(hit), hostPeriod: ticks(host.period ?? 0), crossingPeriod };
  });
  const flushedBy = cache?.flush ? predictionOf(given.predictor ?? 'not-taken') : undefined;
  return {
    followers: { fetch: fetchFollower(cache, flushedBy), data: dataFollower(cache) },
    reach: MOST_QUEUED * (longestAccess(timings[0]) + longestAccess(timings[1])),
    mark,
    ports: (algebra) => portsOf(timings, algebra),
  };
}
