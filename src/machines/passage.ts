import type { Account } from './model.ts';
import type { Arithmetic, Cell } from './recurrence.ts';

/**
 * One slot on its way through a line of stages. It also follows where the slot would be had no hazard held
 * it up, so that a wait which the slots ahead would have imposed anyway is charged to nothing.
 */
export class Passage<Time> {
  private unhindered: Time;
  private readonly waits: { readonly length: Time; readonly cause: Account<Time> }[] = [];

  constructor(
    private readonly arithmetic: Arithmetic<Time>,
    public at: Time,
  ) {
    this.unhindered = at;
  }

  /** A stage's own delay. */
  take(delay: Time): void {
    this.at = this.arithmetic.plus(this.at, delay);
    this.unhindered = this.arithmetic.plus(this.unhindered, delay);
  }

  /** Stays behind the slot ahead. */
  follow(clear: Time): void {
    this.at = this.arithmetic.max(this.at, clear);
    this.unhindered = this.arithmetic.max(this.unhindered, clear);
  }

  waitFor(ready: Time, cause: Account<Time>): void {
    const { max, minus } = this.arithmetic;
    this.overrun(minus(max(this.at, ready), this.at), cause);
  }

  overrun(length: Time, cause: Account<Time>): void {
    this.at = this.arithmetic.plus(this.at, length);
    this.waits.push({ length, cause });
  }

  /** Charges the time since the slot ahead got here, and moves `reached` on. Slack absorbs earlier waits first. */
  chargeSince(reached: Cell<Time>, ordinary: Account<Time>): void {
    const { minus, min } = this.arithmetic;
    let late = minus(this.at, this.unhindered);
    for (let index = this.waits.length - 1; index >= 0; index--) {
      const critical = min(late, this.waits[index].length);
      this.waits[index].cause.add(critical);
      late = minus(late, critical);
    }
    ordinary.add(minus(this.unhindered, reached.get()));
    reached.set(this.at);
  }
}
