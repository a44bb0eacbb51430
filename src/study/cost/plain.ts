/** A machine's rule in plain numbers, with no accounts. Every family can be timed this way. */
import type { Delay } from '../../machines/delay.ts';
import type { Meter, Model, Timer } from '../../machines/model.ts';
import { firstPosition } from '../../timing/dice.ts';
import { recurrenceTimer } from '../../timing/walker.ts';
import type { Slotted } from './slotting.ts';

const ignored = { add: () => {} };

export const noAccounts = {
  cause: () => ignored,
  busy: () => ignored,
  count: () => ignored,
  derive: () => {},
};

/** Names the draws of one execution of an instruction. */
export const siteOf = (address: number, execution: number, draw: number): number =>
  firstPosition(address, (execution << 8) + draw);

export class PlainMachine<Slot> {
  readonly timer: Timer<Slot>;
  readonly idle: readonly number[];
  private current?: Slotted<Slot>;
  private execution = 0;
  private draws = 0;
  private inputs = 0;

  constructor(model: Model<Slot>, draw: (delay: Delay, site: number) => number) {
    const meter: Meter = {
      ...noAccounts,
      draw: (delay) =>
        delay.kind === 'fixed'
          ? delay.min
          : draw(delay, siteOf(this.current?.address ?? 0, this.execution, this.draws++)),
      input: () => this.current?.inputs[this.inputs++] ?? 0,
    };
    this.timer = 'recurrence' in model ? recurrenceTimer(model.recurrence, meter) : model.start(meter);
    this.idle = this.timer.save();
  }

  advance(slotted: Slotted<Slot>, execution: number): void {
    this.current = slotted;
    this.execution = execution;
    this.draws = this.inputs = 0;
    for (const slot of slotted.slots) this.timer.advance(slot);
  }
}
