/**
 * Two opposed pipelines through the same stages (Coates et al., section 4). A stage holds at most one item of
 * each, and a cop at each boundary lets one item across at a time, so opposite items always meet.
 */
import { CONTEST_WINDOW, metastability } from '../components.ts';
import { either, fixed, type Delay } from '../delay.ts';

/** The time of an event that is not under way. */
export const NEVER = Infinity;

export const Cop = { free: 0, up: 1, down: 2 } as const;

export class Stage<Rising, Falling> {
  /** An item that is moving keeps its old place until it arrives. */
  rising: Rising | undefined = undefined;
  falling: Falling | undefined = undefined;
  hasMet = false;
  comparedAt = NEVER;
  /** What is crossing the boundary above this stage, and when it will be across. */
  cop: number = Cop.free;
  crossedAt = NEVER;
  /** A request from the other side before this time makes the cop's mutex metastable. */
  decidedAt = 0;
  above: this | undefined = undefined;
  below: this | undefined = undefined;

  /** Nothing may leave a stage until its two items have been compared. */
  get isClear(): boolean {
    return this.rising === undefined || this.falling === undefined || this.hasMet;
  }
}

/** What the items are to the stages that carry them. */
export interface Traffic<Place> {
  mayRise(from: Place): boolean;
  mayFall(from: Place): boolean;
  /** Whether the two items have anything to do with each other, which makes comparing them take longer. */
  matches(stage: Place): boolean;
  meet(stage: Place): void;
  rose(to: Place): void;
  fell(to: Place): void;
  contested?(): void;
}

/** In ticks. */
export interface Mutex {
  readonly gateDelay: number;
  /** How much longer it takes to grant than the mutex that a crossing's time includes. */
  readonly excess: number;
}

export interface StageDelays {
  readonly copy: Delay;
  readonly miss: Delay;
  readonly hit: Delay;
  /** Who crosses when both could. Never always the rising item: a run of ghosts would starve the poison. */
  readonly ties: 'result' | 'coin';
  /** Without it, a cop takes no longer near a tie. */
  readonly mutex?: Mutex;
}

export type Draw = (delay: Delay) => number;

const COIN = either(fixed(0), fixed(1), 0.5);

export class Track<Place extends Stage<unknown, unknown>> {
  /** `stages` is from the bottom up. In a ring, the bottom is also above the top. */
  constructor(
    private readonly stages: readonly Place[],
    isRing: boolean,
    private readonly traffic: Traffic<Place>,
    private readonly delays: StageDelays,
    private readonly draw: Draw,
  ) {
    stages.forEach((stage, index) => {
      stage.above = stages[isRing ? (index + 1) % stages.length : index + 1];
      if (stage.above) stage.above.below = stage;
    });
  }

  /** Starts every comparison and crossing that can start, and returns when the first under way will end. */
  start(now: number): number {
    const { stages, traffic, delays } = this;
    const { mutex } = delays;
    let next = NEVER;
    for (let index = 0; index < stages.length; index++) {
      const stage = stages[index];
      if (!stage.isClear) {
        if (stage.comparedAt === NEVER)
          stage.comparedAt = now + this.draw(traffic.matches(stage) ? delays.hit : delays.miss);
        if (stage.comparedAt < next) next = stage.comparedAt;
      }
      if (stage.cop === Cop.free) {
        stage.cop = this.grant(stage);
        if (stage.cop === Cop.free) continue;
        stage.crossedAt = now + this.draw(delays.copy);
        if (mutex) {
          stage.crossedAt += mutex.excess;
          stage.decidedAt = now + CONTEST_WINDOW * mutex.gateDelay;
        }
      }
      if (mutex && now < stage.decidedAt) this.contest(stage, now, mutex);
      if (stage.crossedAt < next) next = stage.crossedAt;
    }
    return next;
  }

  /** Ends the crossings and comparisons that are due. */
  finish(now: number): void {
    const { stages } = this;
    for (let index = 0; index < stages.length; index++) {
      const stage = stages[index];
      if (stage.crossedAt === now) this.cross(stage, stage.above!);
      if (stage.comparedAt === now) {
        stage.comparedAt = NEVER;
        stage.hasMet = true;
        this.traffic.meet(stage);
      }
    }
  }

  /** Requests are never queued, as one is withdrawn when the opposite item arrives. */
  private grant(lower: Place): number {
    const upper = lower.above;
    if (upper === undefined) return Cop.free;
    const canRise = this.canRise(lower, upper);
    const canFall = this.canFall(lower, upper);
    if (canRise && canFall) return this.delays.ties === 'coin' && this.draw(COIN) ? Cop.up : Cop.down;
    return canFall ? Cop.down : canRise ? Cop.up : Cop.free;
  }

  private canRise(lower: Place, upper: Place): boolean {
    const hasRoom = lower.rising !== undefined && upper.rising === undefined;
    return hasRoom && lower.isClear && this.traffic.mayRise(lower);
  }

  private canFall(lower: Place, upper: Place): boolean {
    const hasRoom = upper.falling !== undefined && lower.falling === undefined;
    return hasRoom && upper.isClear && this.traffic.mayFall(upper);
  }

  /** The first request still wins, but the closer its rival comes behind it, the later it is across. */
  private contest(lower: Place, now: number, { gateDelay }: Mutex): void {
    const upper = lower.above!;
    if (!(lower.cop === Cop.up ? this.canFall(lower, upper) : this.canRise(lower, upper))) return;
    const gap = CONTEST_WINDOW - (lower.decidedAt - now) / gateDelay;
    lower.crossedAt += Math.round(gateDelay * metastability(gap));
    lower.decidedAt = now;
    this.traffic.contested?.();
  }

  private cross(lower: Place, upper: Place): void {
    const isUp = lower.cop === Cop.up;
    lower.cop = Cop.free;
    lower.crossedAt = NEVER;
    if (isUp) {
      upper.rising = lower.rising;
      lower.rising = undefined;
      upper.hasMet = false;
      this.traffic.rose(upper);
    } else {
      lower.falling = upper.falling;
      upper.falling = undefined;
      lower.hasMet = false;
      this.traffic.fell(lower);
    }
  }
}
