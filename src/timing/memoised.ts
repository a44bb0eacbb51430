/**
 * With fixed delays, a step from a given state always takes the same time, for the same causes, and ends in
 * the same state. Programs go round the same few thousand such transitions, so each is worked out only once.
 */
import { directRunner } from './direct.ts';
import type { Ledger } from './ledger.ts';
import type { Chunk, Runner } from './runner.ts';
import { States } from './states.ts';
import type { Walker } from './walker.ts';

/** A transition's record in the hash table: four 32-bit words, then two doubles. */
const WORDS = 8;
const [FROM, STEP, TO, NUMBER] = [0, 1, 2, 3];
const [DURATION, TIMES_MEASURED] = [2, 3];

/** Tables are sparse, so that the first probe nearly always hits. */
const SLOTS_PER_TRANSITION = 4;
const FIRST_SLOTS = 2 ** 12;
/** Together these bound the table at about 100 MB. */
const MOST_TRANSITIONS = 2 ** 17;
const MOST_STATE_WORDS = 2 ** 22;
/** A table that fills up with fewer steps than this for each transition costs more than it saves. */
const LEAST_REUSE = 8;

/** The table holds a state's number in this form, which is never zero and needs no more hashing. */
const keyOf = (state: number): number => Math.imul(state + 1, 0x9e3779b1);
const stateOf = (key: number): number => Math.imul(key, 0x0e8b2f51) - 1;

const recordAt = (key: number, step: number, mask: number): number =>
  ((key + Math.imul(step, 0x2c1b3c6d)) >>> 7) & mask;

export class MemoisedRunner<Slot> implements Runner {
  private states = new States();
  private words = new Int32Array(FIRST_SLOTS * WORDS);
  private doubles = new Float64Array(this.words.buffer);
  /** By transition number: what it charges to each account. */
  private charges: number[][] = [];
  private key: number;
  /** The state that the walker is in, which lags behind while transitions are known. */
  private walkerKey: number;
  private time: number;
  private stepsSinceCleared = 0;
  private fallback?: Runner;

  constructor(
    private readonly walker: Walker<Slot>,
    private readonly ledger: Ledger,
    private readonly mostTransitions = MOST_TRANSITIONS,
  ) {
    this.key = this.walkerKey = keyOf(this.states.idOf(walker.rebase()));
    this.time = walker.origin;
  }

  feed({ trace, inputs }: Chunk, isMeasured: boolean): void {
    let position = 0;
    while (!this.fallback) {
      const reached = this.follow(trace, position, isMeasured ? 1 : 0);
      this.stepsSinceCleared += reached - position;
      position = reached;
      if (position === trace.length) return;
      if (this.charges.length >= this.mostTransitions || this.states.words >= MOST_STATE_WORDS) this.clear();
      else this.learn(trace[position]);
    }
    this.fallback.feed({ trace: trace.subarray(position), inputs }, isMeasured);
  }

  now(): number[] {
    return this.fallback?.now() ?? [this.time];
  }

  finish(isMeasured: boolean): number[] {
    if (!this.fallback) this.clear();
    return [this.walker.finish(isMeasured)];
  }

  /** The hot loop. Returns the position of the first step whose transition is not known. */
  private follow(trace: Int32Array, position: number, weight: number): number {
    const { words, doubles } = this;
    const mask = words.length - WORDS;
    let { key, time } = this;
    steps: for (; position < trace.length; position++) {
      const step = trace[position];
      let at = recordAt(key, step, mask);
      while (words[at + FROM] !== key || words[at + STEP] !== step) {
        if (words[at + FROM] === 0) break steps;
        at = (at + WORDS) & mask;
      }
      key = words[at + TO];
      time += doubles[(at >> 1) + DURATION];
      doubles[(at >> 1) + TIMES_MEASURED] += weight;
    }
    this.key = key;
    this.time = time;
    return position;
  }

  private learn(step: number): void {
    const { walker } = this;
    this.catchUp();
    walker.walk(step);
    const duration = walker.timer.now();
    this.walkerKey = keyOf(this.states.idOf(walker.rebase()));
    const number = this.charges.push(Array.from(walker.charged)) - 1;
    walker.settle(step, false);
    if (this.charges.length * SLOTS_PER_TRANSITION * WORDS > this.words.length) this.grow();
    const at = this.freeRecord(this.key, step);
    this.words.set([this.key, step, this.walkerKey, number], at);
    this.doubles[(at >> 1) + DURATION] = duration;
  }

  private catchUp(): void {
    if (this.walkerKey !== this.key) this.walker.timer.restore(this.states.get(stateOf(this.key)));
    this.walkerKey = this.key;
    this.walker.origin = this.time;
  }

  private freeRecord(key: number, step: number): number {
    const mask = this.words.length - WORDS;
    let at = recordAt(key, step, mask);
    while (this.words[at + FROM] !== 0) at = (at + WORDS) & mask;
    return at;
  }

  private grow(): void {
    const old = this.words;
    this.words = new Int32Array(2 * old.length);
    this.doubles = new Float64Array(this.words.buffer);
    for (let at = 0; at < old.length; at += WORDS) {
      if (old[at + FROM] === 0) continue;
      this.words.set(old.subarray(at, at + WORDS), this.freeRecord(old[at + FROM], old[at + STEP]));
    }
  }

  /** Enters every transition's charges in the ledger, and starts afresh from the present state. */
  private clear(): void {
    const { words, doubles } = this;
    for (let at = 0; at < words.length; at += WORDS) {
      const times = doubles[(at >> 1) + TIMES_MEASURED];
      if (times > 0) this.ledger.enter(0, words[at + STEP], this.charges[words[at + NUMBER]], times);
    }
    this.catchUp();
    if (this.stepsSinceCleared < LEAST_REUSE * this.charges.length) this.fallback = directRunner(this.walker);
    words.fill(0);
    this.charges = [];
    this.states = new States();
    this.stepsSinceCleared = 0;
    this.key = this.walkerKey = keyOf(this.states.idOf(this.walker.rebase()));
  }
}
