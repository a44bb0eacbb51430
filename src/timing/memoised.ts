/**
 * With fixed delays, a step from a given state always takes the same time, for the same causes, and ends in
 * the same state. Programs go round the same few thousand such transitions, so each is worked out only once.
 */
import { directRunner } from './direct.ts';
import type { Ledger } from './ledger.ts';
import type { Chunk, Runner } from './runner.ts';
import { Rows, States } from './states.ts';
import { Transitions } from './transitions.ts';
import type { Walker } from './walker.ts';

/** Together these bound the tables at about 100 MB. */
const MOST_TRANSITIONS = 2 ** 18 - 1;
const MOST_WORDS = 2 ** 23;
/** A table that fills up with fewer steps than this for each transition costs more than it saves. */
const LEAST_REUSE = 3;
const COLLECT_AFTER_STEPS = 2 ** 30;

export class MemoisedRunner<Slot> implements Runner {
  private states!: States;
  private transitions!: Transitions;
  /** By transition: what it charges to each account. */
  private charges!: Rows;
  private stepsFollowed = 0;
  private stepsUncollected = 0;
  private fallback?: Runner;

  constructor(
    private readonly walker: Walker<Slot>,
    private readonly ledger: Ledger,
    private readonly mostTransitions = MOST_TRANSITIONS,
  ) {
    this.startAfresh();
  }

  feed({ trace, inputs }: Chunk, isMeasured: boolean): void {
    if ((this.stepsUncollected += trace.length) > COLLECT_AFTER_STEPS) this.collect();
    let position = 0;
    while (!this.fallback) {
      const reached = this.transitions.follow(trace, position, isMeasured ? 1 : 0);
      this.stepsFollowed += reached - position;
      position = reached;
      if (position === trace.length) return;
      const { count } = this.transitions;
      if (count < this.mostTransitions && this.states.words + this.charges.words < MOST_WORDS) {
        this.learn(trace[position]);
        continue;
      }
      this.handBack();
      if (this.stepsFollowed < LEAST_REUSE * count) this.fallback = directRunner(this.walker);
      this.startAfresh();
    }
    this.fallback.feed({ trace: trace.subarray(position), inputs }, isMeasured);
  }

  now(): number[] {
    return this.fallback?.now() ?? [this.transitions.time];
  }

  finish(isMeasured: boolean): number[] {
    if (!this.fallback) this.handBack();
    return [this.walker.finish(isMeasured)];
  }

  private startAfresh(): void {
    this.states = new States();
    this.charges = new Rows();
    this.transitions = new Transitions(this.states.idOf(this.walker.rebase()));
    this.transitions.time = this.walker.origin;
    this.stepsFollowed = 0;
  }

  private learn(step: number): void {
    const { walker } = this;
    this.catchUp();
    walker.walk(step);
    const duration = walker.timer.now();
    this.transitions.add(step, this.states.idOf(walker.timer.save()), duration);
    this.charges.add(walker.charged);
    walker.settle(step, false);
  }

  /** The walker lags behind while transitions are known. */
  private catchUp(): void {
    const { state, time } = this.transitions;
    this.walker.timer.restore(this.states.get(state));
    this.walker.origin = time;
  }

  private collect(): void {
    this.transitions.collect((transition, step, times) =>
      this.ledger.enter(0, step, this.charges.get(transition), times),
    );
    this.stepsUncollected = 0;
  }

  /** Brings the ledger and the walker up to date. */
  private handBack(): void {
    this.collect();
    this.catchUp();
  }
}
