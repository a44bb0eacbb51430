/** A machine's rule in plain numbers, with no accounts. Every family can be timed this way. */
import meanBy from 'lodash/meanBy.js';
import times from 'lodash/times.js';
import type { Delay } from '../../machines/delay.ts';
import type { Meter, Model, Timer } from '../../machines/model.ts';
import { recurrenceTimer } from '../../timing/walker.ts';
import { siteOf, type Draws } from './draws.ts';
import type { Sampler } from './sampler.ts';
import type { Slotted } from './slotting.ts';

const ignored = { add: () => {} };

export const noAccounts = {
  cause: () => ignored,
  busy: () => ignored,
  count: () => ignored,
  derive: () => {},
};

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

export function plainSampler<Slot>(model: Model<Slot>, draws: Draws): Sampler<Slot> {
  const machines = times(
    draws.samples,
    (sample) => new PlainMachine(model, (delay, site) => draws.of(delay, site)[sample]),
  );
  return {
    price: 32 * draws.samples,
    reset: () => machines.forEach(({ timer, idle }) => timer.restore(idle)),
    advance: (slotted, execution) => machines.forEach((machine) => machine.advance(slotted, execution)),
    now: () => meanBy(machines, ({ timer }) => timer.now()),
    drain: () => meanBy(machines, ({ timer }) => timer.drain()),
  };
}
