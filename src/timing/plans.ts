/** Each step of the trace as a machine's slots, worked out once. */
import type { Step } from '../engine/trace.ts';
import type { Model } from '../machines/model.ts';
import { firstPosition } from './dice.ts';

export interface Plan<Slot> {
  readonly slots: readonly Slot[];
  /** By slot: the site whose random numbers it uses. */
  readonly sites: readonly number[];
}

export interface Steps {
  step(id: number): Step;
  /** Where an instruction lay before it was rescheduled. */
  originalAddress(address: number): number;
}

export class Plans<Slot> {
  /** By site. */
  readonly firstPositions: number[] = [];
  private readonly plans: (Plan<Slot> | undefined)[] = [];
  private readonly sitesByAddress = new Map<number, number[]>();

  constructor(
    readonly model: Model<Slot>,
    private readonly steps: Steps,
  ) {}

  of(step: number): Plan<Slot> {
    while (this.plans.length <= step) this.plans.push(undefined);
    return (this.plans[step] ??= this.plan(step));
  }

  private plan(step: number): Plan<Slot> {
    const [slots, sites]: [Slot[], number[]] = [[], []];
    for (const retired of this.steps.step(step)) {
      const address = this.steps.originalAddress(retired.instruction.address);
      const known = this.sitesByAddress.get(address) ?? [];
      this.sitesByAddress.set(address, known);
      this.model.slotsOf(retired).forEach((slot, index) => {
        slots.push(slot);
        sites.push((known[index] ??= this.firstPositions.push(firstPosition(address, index)) - 1));
      });
    }
    return { slots, sites };
  }
}
