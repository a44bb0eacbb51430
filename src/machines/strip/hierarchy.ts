/**
 * The native memory, cycle by cycle. Prefetches and copy-backs race the pipeline, so this keeps its own time.
 * No delay of STRiP is random, so that time follows from the trace alone, and this can be a follower.
 */
import type { Retired } from '../../engine/trace.ts';
import { dataAddresses } from '../memory/traffic.ts';
import type { Follower, Following, Outcomes } from '../model.ts';
import { predictionOf } from '../predictor.ts';
import { Bus } from './bus.ts';
import { NONE } from './caches.ts';
import type { Clock } from './clock.ts';
import { Counts } from './counts.ts';
import { WithL0, WithoutL0, type Level } from './levels.ts';
import type { Given } from './parameters.ts';
import { cyclesOf } from './slots.ts';
import type { Stalls } from './stalls.ts';

/** The last instruction has four stages to go. */
export const DRAIN_CYCLES = 4;

/** Straight-line code, as the slots that it puts into the pipeline. */
class Script {
  readonly periods: number[] = [];
  /** The block that each slot fetches, or NONE. */
  readonly fetches: number[] = [];
  /** Twice the place of each slot's address among the probed values, plus 1 for a store; or NONE. */
  readonly accesses: number[] = [];
  fetchCount = 0;
  accessCount = 0;
  /** What its first slot reads, and what its last loads. */
  reads: readonly number[] = [];
  loads: readonly number[] = [];

  add(period: number, fetch = NONE, access = NONE): void {
    this.periods.push(period);
    this.fetches.push(fetch);
    this.accesses.push(access);
    this.fetchCount += Number(fetch !== NONE);
    this.accessCount += Number(access !== NONE);
  }

  /** All but a few cycles of a long wait meet no access and no prefetch, so they can be one long cycle. */
  addIdle(period: number, count: number): void {
    const before = 2;
    const lengths = count > 2 * before ? [1, 1, count - 2 * before, 1, 1] : Array<number>(count).fill(1);
    for (const length of lengths) this.add(length * period);
  }
}

function usesLoad(loads: readonly number[], reads: readonly number[]): boolean {
  for (let index = 0; index < loads.length; index++) if (reads.includes(loads[index])) return true;
  return false;
}

export class Hierarchy implements Follower {
  readonly probe = dataAddresses;
  private readonly counts = new Counts();
  private readonly bus: Bus;
  private readonly level: Level;
  private readonly blockBits: number;
  /** A twin of the model's own, as a wrong guess changes the slots. */
  private readonly predictor?: Follower;
  private readonly bubble = new Script();
  private justLoaded: readonly number[] = [];
  /** What is on its way to the ALU and to MEM. An access is twice its block, plus 1 for a store. */
  private readonly periods: Float64Array;
  private readonly accesses = Int32Array.of(NONE, NONE, NONE);

  constructor(
    private readonly given: Given,
    private readonly clock: Clock,
  ) {
    this.bus = new Bus(clock, given);
    this.level = new (given.l0Blocks ? WithL0 : WithoutL0)(given, this.bus, this.counts);
    this.blockBits = Math.log2(given.blockBytes);
    this.predictor = predictionOf(given.predictor).followers.predictor;
    this.periods = Float64Array.of(clock.min, clock.min);
    this.bubble.add(clock.min);
  }

  /** For speed, a step's first instruction answers for all of it, unless the slots depend on a predictor. */
  follow(retired: Retired, previous?: Retired, rest: readonly Retired[] = []): Following | undefined {
    if (!this.predictor) {
      const script = previous ? undefined : this.scriptOf([retired, ...rest], {});
      return script && ((probed, at) => this.play(script, probed, at));
    }
    const isWrong = this.predictor.follow(retired) ?? (() => 0);
    const scripts = [0, 1].map((predictor) => this.scriptOf([retired], { predictor }));
    return (probed, at) => this.play(scripts[isWrong(probed, at)], probed, at);
  }

  stallsOf(outcome: number): Stalls {
    return this.bus.stalls.stallsOf(outcome);
  }

  takeCounts(): Record<string, number> {
    return this.counts.take();
  }

  /** Makes the accesses that are still in the pipeline when the program ends. */
  drain(): Stalls {
    for (let cycle = 0; cycle < DRAIN_CYCLES; cycle++) this.run(this.bubble, new Int32Array(), 0);
    return this.stallsOf(this.bus.stalls.take());
  }

  private scriptOf(instructions: readonly Retired[], outcomes: Outcomes): Script {
    const script = new Script();
    let probed = 0;
    for (const retired of instructions) {
      const { address, accesses } = retired.instruction;
      cyclesOf(retired, outcomes, this.given).forEach(({ cell, count, access, reads, loads }, index) => {
        if (script.periods.length === 0) script.reads = reads;
        if (usesLoad(script.loads, reads)) script.add(this.clock.min);
        script.add(
          this.clock[cell],
          index === 0 && !retired.annulled ? address >>> this.blockBits : NONE,
          access === undefined ? NONE : 2 * (probed + access) + Number(accesses[access].isStore),
        );
        script.addIdle(this.clock[cell], count - 1);
        script.loads = loads;
      });
      if (!retired.annulled) probed += accesses.length;
    }
    return script;
  }

  private play(script: Script, probed: Int32Array, at: number): number {
    if (usesLoad(this.justLoaded, script.reads)) this.run(this.bubble, probed, at);
    this.justLoaded = script.loads;
    this.run(script, probed, at);
    this.counts.fetch.accesses += script.fetchCount;
    this.counts.data.accesses += script.accessCount;
    return this.bus.stalls.take();
  }

  /** A slot is fetched in its first cycle, sets the period of its third, and reaches memory in its fourth. */
  private run({ periods, fetches, accesses }: Script, probed: Int32Array, at: number): void {
    const { bus, level, blockBits } = this;
    let periodInRf = this.periods[0];
    let periodInAlu = this.periods[1];
    let accessInRf = this.accesses[0];
    let accessInAlu = this.accesses[1];
    let accessInMem = this.accesses[2];
    for (let slot = 0; slot < periods.length; slot++) {
      bus.now += periodInAlu;
      bus.cycles++;
      level.cycle(fetches[slot], accessInMem);
      const access = accesses[slot];
      periodInAlu = periodInRf;
      periodInRf = periods[slot];
      accessInMem = accessInAlu;
      accessInAlu = accessInRf;
      accessInRf = access === NONE ? NONE : ((probed[at + (access >> 1)] >>> blockBits) << 1) | (access & 1);
    }
    this.periods[0] = periodInRf;
    this.periods[1] = periodInAlu;
    this.accesses[0] = accessInRf;
    this.accesses[1] = accessInAlu;
    this.accesses[2] = accessInMem;
  }
}
