/**
 * The KeyRing. Execution units take instructions in turn, and each carries its own through every stage. A
 * stage pulses once it has two keys: from the stage before it, and from the previous unit (Eq. 4.2).
 */
import type { Delay } from '../delay.ts';
import { clampTo, latest, type Algebra, type Rule } from '../recurrence.ts';
import { isIterative, type IterativeKind, type Slot } from './slots.ts';

export interface KeyRing {
  readonly registers: number;
  readonly units: number;
  /** How many stages each instruction trails the one before. */
  readonly alpha: number;
  /** By stage: from its pulse until its key arrives. */
  readonly hops: readonly Delay[];
  /** The stage that waits for operands, and the one that releases results. */
  readonly readStage: number;
  readonly writeStage: number;
  /** From the read stage's pulse to the next stage's. */
  readonly innerRing: Readonly<Record<IterativeKind, Delay>>;
  readonly release: Delay;
}

const INNER_RING_PULSES = 32;

export function keyRingRule<Time>(ring: KeyRing, algebra: Algebra<Time>): Rule<Slot, Time> {
  const { constant, plus, minus, max, less, choose, draw, time, cause } = algebra;
  const { hops, readStage, writeStage } = ring;
  const [executeStage, lastStage] = [readStage + 1, hops.length - 1];

  const previousKeyArrives = hops.map(time);
  /** In the order in which the units come round. */
  const unitFree = Array.from({ length: ring.units }, time);
  const resultReady = Array.from({ length: ring.registers }, time);
  const innerRingFree = time();
  const [lastExecute, lastPulse] = [time(), time()];

  const causes = {
    issue: cause('issue'),
    data: cause('data'),
    branch: cause('branch'),
    multiply: cause('multiply'),
    drain: cause('drain'),
  };
  const busy = { units: algebra.busy('units', ring.units), innerRing: algebra.busy('multiplier', 1) };
  const counts = {
    slots: algebra.count('slots'),
    bubbles: algebra.count('bubbles'),
    pulses: algebra.count('pulses'),
  };

  const keyFromPreviousUnit = (stage: number): Time =>
    previousKeyArrives[Math.min(stage + ring.alpha - 1, lastStage)].get();
  const now = (): Time => max(unitFree[0].get(), keyFromPreviousUnit(0));

  function advance(slot: Slot): void {
    const innerRing = isIterative(slot.kind) ? ring.innerRing[slot.kind] : undefined;
    const hopTimes = hops.map(draw);
    const pulses: Time[] = [];
    let ownKeyArrives = unitFree[0].get();
    let [unhindered, operandsReady] = [ownKeyArrives, ownKeyArrives];
    hopTimes.forEach((hop, stage) => {
      let pulse = max(ownKeyArrives, keyFromPreviousUnit(stage));
      if (stage === readStage) {
        unhindered = max(plus(pulse, hop), keyFromPreviousUnit(executeStage));
        operandsReady = latest(
          algebra,
          pulse,
          slot.reads.map((register) => resultReady[register]),
        );
        pulse = max(operandsReady, innerRingFree.get());
      }
      if (stage === executeStage) {
        const stalled = pulse;
        if (innerRing) {
          const iterating = draw(innerRing);
          busy.innerRing.add(iterating);
          pulse = max(pulse, plus(pulses[readStage], iterating));
        }
        charge(slot, unhindered, operandsReady, stalled, pulse);
      }
      pulses.push(pulse);
      ownKeyArrives = plus(pulse, hop);
    });

    const release = draw(ring.release);
    for (const register of slot.writes) resultReady[register].set(plus(pulses[writeStage], release));
    if (innerRing) innerRingFree.set(plus(pulses[Math.min(executeStage + 1, lastStage)], release));
    previousKeyArrives.forEach((key, stage) => key.set(plus(pulses[stage], hopTimes[stage])));
    unitFree.forEach((free, turn) => free.set(unitFree[turn + 1]?.get() ?? ownKeyArrives));
    lastPulse.set(pulses[lastStage]);

    if (slot.kind === 'bubble') counts.bubbles.add(constant(1));
    else busy.units.add(minus(pulses[lastStage], pulses[0]));
    counts.slots.add(constant(1));
    counts.pulses.add(constant(hops.length + (innerRing ? INNER_RING_PULSES : 0)));
  }

  /**
   * Time is charged as the execute pulse moves on, since every wait ends there. A wait that the keys would
   * have imposed anyway is not on the critical path, and costs nothing.
   */
  function charge(slot: Slot, unhindered: Time, operandsReady: Time, stalled: Time, executed: Time): void {
    causes[slot.kind === 'bubble' ? 'branch' : 'issue'].add(minus(unhindered, lastExecute.get()));
    const forOperands = choose(
      less(operandsReady, innerRingFree.get()),
      constant(0),
      minus(stalled, unhindered),
    );
    causes.data.add(forOperands);
    causes.multiply.add(minus(minus(executed, unhindered), forOperands));
    lastExecute.set(executed);
  }

  function drain(): Time {
    causes.drain.add(minus(lastPulse.get(), lastExecute.get()));
    return lastPulse.get();
  }

  const forget = (): void =>
    clampTo(algebra, now(), [...previousKeyArrives, ...unitFree, ...resultReady, innerRingFree]);

  return { advance, now, drain, forget };
}
