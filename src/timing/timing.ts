/** Times a trace on one machine for some seeds, with the fastest runner that suits the machine. */
import chunk from 'lodash/chunk.js';
import type { Probe, Step } from '../engine/trace.ts';
import type { Follower, Model } from '../machines/model.ts';
import { directRunner } from './direct.ts';
import { LanesRunner, spanOf } from './lanes/runner.ts';
import { Ledger, NO_STEP } from './ledger.ts';
import { MemoisedRunner } from './memoised.ts';
import { Pieces } from './pieces.ts';
import { Plans } from './plans.ts';
import type { Runner, Seed } from './runner.ts';
import { Tracker } from './tracker.ts';
import { Walker } from './walker.ts';

/** These change speed, never results. */
export interface RunnerOptions {
  readonly runner?: 'auto' | 'direct';
  /** The size of the memoised runner's table. */
  readonly mostTransitions?: number;
  /** How often a step is walked before it gets generated code. */
  readonly lanesAfter?: number;
}

export interface Steps {
  step(id: number): Step;
  /** Where an instruction lay before it was rescheduled. */
  originalAddress(address: number): number;
}

/** Bounds the address space that one runner reserves. */
const SEEDS_PER_RUNNER = 64;

function chooseRunners<Slot>(
  plans: Plans<Slot>,
  tracker: Tracker,
  ledger: Ledger,
  seeds: Seed[],
  options: RunnerOptions,
): Runner[] {
  const { model } = plans;
  // Starting a rule opens its accounts.
  const first = new Walker(plans, ledger, seeds[0]);
  const isAuto = options.runner !== 'direct';
  if (isAuto && !model.isRandom && !model.inputs)
    return [new MemoisedRunner(first, tracker, ledger, options.mostTransitions)];
  if (isAuto && 'recurrence' in model && model.recurrence.reach <= spanOf(ledger)) {
    const lanes = (some: Seed[]): Runner =>
      new LanesRunner(plans, model.recurrence, ledger, some, options.lanesAfter);
    return chunk(seeds, SEEDS_PER_RUNNER).map(lanes);
  }
  return [first, ...seeds.slice(1).map((seed) => new Walker(plans, ledger, seed))].map(directRunner);
}

export class Timing<Slot = unknown> {
  /** It has one seed if the machine has no random delay, since all would give the same. */
  readonly ledger: Ledger;
  /** What the engine must record beside the trace. */
  readonly probe?: Probe;
  private readonly pieces: Pieces;
  private readonly followers: readonly Follower[];
  private readonly tracker: Tracker;
  private readonly runners: Runner[];

  constructor(model: Model<Slot>, steps: Steps, seedValues: readonly number[], options: RunnerOptions = {}) {
    const seeds = seedValues
      .slice(0, model.isRandom ? Infinity : 1)
      .map((value, index): Seed => ({ value, index }));
    this.ledger = new Ledger(seeds.length, model.factor);
    this.pieces = new Pieces(model, steps.step);
    this.probe = this.pieces.probe;
    this.followers = Object.values(model.followers ?? {});
    this.tracker = new Tracker(model.track, (id) => this.pieces.piece(id));
    const plans = new Plans(model, (id) => this.tracker.piece(id), steps.originalAddress);
    this.runners = chooseRunners(plans, this.tracker, this.ledger, seeds, options);
  }

  /** Steps that are not measured move the machine on, but enter no account. */
  feed(trace: Int32Array, probed: Int32Array, isMeasured: boolean): void {
    const { trace: pieces, inputs } = this.pieces.follow(trace, probed);
    const followed = this.runners[0] instanceof MemoisedRunner ? pieces : this.tracker.follow(pieces);
    for (const runner of this.runners) runner.feed({ trace: followed, inputs }, isMeasured);
    for (const follower of this.followers) {
      const counts = follower.takeCounts?.();
      if (counts && isMeasured) this.ledger.count(counts);
    }
  }

  /** By seed: when the machine is ready to fetch the next instruction. */
  now(): number[] {
    return this.runners.flatMap((runner) => runner.now());
  }

  /** Drains the machine and completes the ledger. Returns each seed's end time. */
  finish(isMeasured: boolean): number[] {
    return this.runners.flatMap((runner) => runner.finish(isMeasured));
  }

  /** By the engine's step, then account, summed over the seeds. */
  chargesByStep(): Map<number, Float64Array> {
    const charges = new Map<number, Float64Array>();
    for (const [piece, row] of this.ledger.byStep) {
      if (piece === NO_STEP) continue;
      const step = this.pieces.stepHolding(this.tracker.untracked(piece));
      charges.set(step, charges.get(step)?.map((amount, account) => amount + row[account]) ?? row);
    }
    return charges;
  }
}
