/** The clocked twins: fully bypassed pipelines that lose whole cycles to each hazard. */
import * as z from 'zod';
import { ticks } from '../delay.ts';
import { duration } from '../distribution.ts';
import { ONE_OF_EACH, ownClockParameters, parameter, TIME, withCounterAt, type Design } from '../family.ts';
import { clampTo, latest, type Algebra, type Rule } from '../recurrence.ts';
import { isIterative, iterativeKinds, slotsOf, type Slot } from './slots.ts';

const cycles = (description: string): z.ZodInt => parameter(z.int().min(0).max(1000), description, 'cycles');

const schema = z.strictObject({
  period: parameter(duration.min(0.001), 'the clock period', TIME),
  loadUse: cycles('lost when an instruction uses what the one before it loaded'),
  branchPenalty: cycles('lost after a taken branch or a jump'),
  multiply: cycles('lost to a multiply'),
  divide: cycles('lost to a divide'),
  float: cycles('lost to floating point, but for divide and square root'),
  floatDivide: cycles('lost to floating-point divide and square root'),
  fill: cycles('spent filling the pipeline, once'),
  ...ownClockParameters,
});

type Parameters = z.infer<typeof schema>;

function clockedRule<Time>(twin: Parameters, registers: number, algebra: Algebra<Time>): Rule<Slot, Time> {
  const { constant, plus, minus, time, cause } = algebra;
  const cyclesLong = (count: number): Time => constant(count * ticks(twin.period));
  const now = time();
  const resultReady = Array.from({ length: registers }, time);
  const [issue, data, branch, multiply, fill] = ['issue', 'data', 'branch', 'multiply', 'drain'].map(cause);
  const busy = { pipeline: algebra.busy('pipeline', 1), multiplier: algebra.busy('multiplier', 1) };
  const counts = { slots: algebra.count('slots'), bubbles: algebra.count('bubbles') };

  function advance({ kind, reads, writes }: Slot): void {
    const start = latest(
      algebra,
      now.get(),
      reads.map((register) => resultReady[register]),
    );
    const iterating = cyclesLong(isIterative(kind) ? twin[kind] : 0);
    data.add(minus(start, now.get()));
    (kind === 'bubble' ? branch : issue).add(cyclesLong(1));
    multiply.add(iterating);
    now.set(plus(plus(start, cyclesLong(1)), iterating));
    for (const register of writes) {
      resultReady[register].set(plus(now.get(), cyclesLong(kind === 'load' ? twin.loadUse : 0)));
    }
    busy.multiplier.add(iterating);
    if (kind === 'bubble') counts.bubbles.add(constant(1));
    else busy.pipeline.add(cyclesLong(1));
    counts.slots.add(constant(1));
  }

  function drain(): Time {
    fill.add(cyclesLong(twin.fill));
    return plus(now.get(), cyclesLong(twin.fill));
  }

  return { advance, now: () => now.get(), drain, forget: () => clampTo(algebra, now.get(), resultReady) };
}

export const clockedDesign: Design<Parameters> = {
  schema,
  complete: (given) => withCounterAt(given.period, given),
  model: (twin, { registers }) => ({
    isRandom: false,
    slotsOf: (retired) => slotsOf(retired, twin.branchPenalty),
    recurrence: {
      reach:
        ticks(twin.period) * (1 + 2 * twin.loadUse + Math.max(...iterativeKinds.map((kind) => twin[kind]))),
      rule: (algebra) => clockedRule(twin, registers, algebra),
    },
  }),
  target: () => ONE_OF_EACH,
};
