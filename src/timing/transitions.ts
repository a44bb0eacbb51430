/** The memoised runner's table: what each step does from each state, and how often that has happened. */

/** A transition's record is one cache line of 32-bit words. */
const WORDS = 16;
/** The first words cache the transitions that came next, by the low bits of their steps. */
const WAYS = 8;
const [STEP, FROM, TO, TIMES_MEASURED, SAME_HASH] = [8, 9, 10, 11, 12];
/** In doubles. */
const DURATION = 7;

/** No step matches the first record, so an empty way or bucket can point at it. */
const NONE = 0;
const FIRST_RECORDS = 2 ** 10;

export class Transitions {
  count = 0;
  /** In ticks: the sum of the durations followed. */
  time = 0;
  private words = new Int32Array(FIRST_RECORDS * WORDS);
  private doubles = new Float64Array(this.words.buffer);
  private buckets = new Int32Array(2 * FIRST_RECORDS);
  /** The record of the last transition followed. */
  private last = NONE;

  constructor(state: number) {
    this.words[NONE + STEP] = -1;
    this.words[NONE + TO] = state;
  }

  get state(): number {
    return this.words[this.last + TO];
  }

  /**
   * The hot loop: returns the position of the first step whose transition is not known. Each turn waits for
   * just one load of the turn before, as a step's low bits nearly always tell which transition is next.
   */
  follow(trace: Int32Array, position: number, weight: number): number {
    const { words, doubles } = this;
    let last = this.last | 0;
    let time = 0;
    for (; position < trace.length; position++) {
      const step = trace[position];
      const way = last | (step & (WAYS - 1));
      let next = words[way];
      if (words[next | STEP] !== step) {
        next = this.find(words[last | TO], step);
        if (next === NONE) break;
        words[way] = next;
      }
      last = next;
      time += doubles[(next >> 1) | DURATION];
      words[next | TIMES_MEASURED] += weight;
    }
    this.last = last;
    this.time += time;
    return position;
  }

  /** Adds a transition from the present state. They are numbered from zero in the order added. */
  add(step: number, to: number, duration: number): void {
    const record = ++this.count * WORDS;
    if (record === this.words.length) this.grow();
    this.words.set([step, this.state, to], record + STEP);
    this.doubles[record / 2 + DURATION] = duration;
    this.link(record);
  }

  /** Reports each transition that has been measured since the last call. Counts have only 31 bits. */
  collect(report: (transition: number, step: number, times: number) => void): void {
    const { words } = this;
    for (let record = WORDS; record <= this.count * WORDS; record += WORDS) {
      if (words[record + TIMES_MEASURED] === 0) continue;
      report(record / WORDS - 1, words[record + STEP], words[record + TIMES_MEASURED]);
      words[record + TIMES_MEASURED] = 0;
    }
  }

  private find(from: number, step: number): number {
    const { words } = this;
    let record = this.buckets[this.bucketOf(from, step)];
    while (record !== NONE && (words[record | FROM] !== from || words[record | STEP] !== step)) {
      record = words[record | SAME_HASH];
    }
    return record;
  }

  private bucketOf(from: number, step: number): number {
    return ((Math.imul(from, 0x9e3779b1) + Math.imul(step, 0x2c1b3c6d)) >>> 10) & (this.buckets.length - 1);
  }

  private link(record: number): void {
    const bucket = this.bucketOf(this.words[record + FROM], this.words[record + STEP]);
    this.words[record + SAME_HASH] = this.buckets[bucket];
    this.buckets[bucket] = record;
  }

  private grow(): void {
    const old = this.words;
    this.words = new Int32Array(2 * old.length);
    this.words.set(old);
    this.doubles = new Float64Array(this.words.buffer);
    this.buckets = new Int32Array(2 * this.buckets.length);
    for (let record = WORDS; record < old.length; record += WORDS) this.link(record);
  }
}
