/** Times a trace on one machine for some seeds, with the fastest runner that suits the machine. */
import chunk from 'lodash/chunk.js';
import type { Model } from '../machines/model.ts';
import { directRunner } from './direct.ts';
import { LanesRunner, spanOf } from './lanes.ts';
import { Ledger } from './ledger.ts';
import { MemoisedRunner } from './memoised.ts';
import { Plans, type Steps } from './plans.ts';
import type { Runner, Seed } from './runner.ts';
import { Walker } from './walker.ts';

/** These change speed, never results. */
export interface RunnerOptions {
  readonly runner?: 'auto' | 'direct';
  /** The size of the memoised runner's table. */
  readonly mostTransitions?: number;
  /** How often a step is walked before it gets SIMD code. */
  readonly lanesAfter?: number;
}

/** More would spread each word of state over too many cache lines. */
const SEEDS_PER_RUNNER = 64;

export class Timing<Slot = unknown> implements Runner {
  /** It has one seed if the machine has no random delay, since all would give the same. */
  readonly ledger: Ledger;
  private readonly runners: Runner[];

  constructor(model: Model<Slot>, steps: Steps, seedValues: readonly number[], options: RunnerOptions = {}) {
    const seeds = seedValues
      .slice(0, model.isRandom ? Infinity : 1)
      .map((value, index): Seed => ({ value, index }));
    const ledger = (this.ledger = new Ledger(seeds.length));
    const plans = new Plans(model, steps);
    // Starting a rule opens its accounts.
    const first = new Walker(plans, ledger, seeds[0]);
    const isAuto = options.runner !== 'direct';
    if (isAuto && !model.isRandom) {
      this.runners = [new MemoisedRunner(first, ledger, options.mostTransitions)];
    } else if (isAuto && 'recurrence' in model && model.recurrence.reach <= spanOf(ledger)) {
      const lanes = (some: Seed[]): Runner =>
        new LanesRunner(plans, model.recurrence, ledger, some, options.lanesAfter);
      this.runners = chunk(seeds, SEEDS_PER_RUNNER).map(lanes);
    } else {
      this.runners = seeds.map((seed) => directRunner(new Walker(plans, ledger, seed)));
    }
  }

  feed(trace: Int32Array, isMeasured: boolean): void {
    for (const runner of this.runners) runner.feed(trace, isMeasured);
  }

  now(): number[] {
    return this.runners.flatMap((runner) => runner.now());
  }

  finish(isMeasured: boolean): number[] {
    return this.runners.flatMap((runner) => runner.finish(isMeasured));
  }
}
