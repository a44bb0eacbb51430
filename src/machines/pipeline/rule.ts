/**
 * A linear pipeline. A slot passes a station once it has crossed the stage before, and the slot ahead has
 * moved on and said so. With equal stages and nothing to acknowledge, that is a clocked pipeline.
 */
import type { Delay } from '../delay.ts';
import type { Memory } from '../memory/index.ts';
import { Passage } from '../passage.ts';
import { clampTo, type Algebra, type Rule } from '../recurrence.ts';
import { openCounters, type Reporting } from './counters.ts';
import type { Parameters } from './parameters.ts';
import { nop, type Slot } from './slots.ts';

export interface Pipeline extends Pick<Parameters, 'reach' | 'hazard' | 'clocked'>, Reporting {
  /** The register that stands for the next address. It is the last. */
  readonly target: number;
  readonly stages: readonly Delay[];
  readonly executeStage: number;
  readonly memoryStage: number;
  /** Either of those two, for a slot that does not use it. */
  readonly unused?: Delay;
  readonly back: Delay;
  readonly bypass: Delay;
  readonly memory: Memory;
}

const NOPS = { data: nop('data'), branch: nop('branch') };

export function pipelineRule<Time>(line: Pipeline, algebra: Algebra<Time>): Rule<Slot, Time> {
  const { plus, draw, time, cause } = algebra;
  const { stages, executeStage, memoryStage, target } = line;
  const depth = stages.length;
  const waits = line.hazard === 'wait';

  /** By station: when the slot ahead has gone far enough for the next to pass. */
  const clear = stages.map(time);
  const arrives = Array.from({ length: waits ? target + 1 : 0 }, time);
  const lastOut = time();
  const causes = {
    issue: cause('issue'),
    data: cause('data'),
    branch: cause('branch'),
    multiply: cause('multiply'),
  };
  const memory = line.memory.ports(algebra);
  const counters = openCounters(line, depth, algebra);

  function delayOf({ executes, accesses }: Slot, stage: number): Delay {
    const isOptional = stage === executeStage || stage === memoryStage;
    const isUsed = (stage === executeStage && executes) || (stage === memoryStage && accesses);
    return line.unused && isOptional && !isUsed ? line.unused : stages[stage];
  }

  function send(slot: Slot): void {
    const moving = new Passage(algebra, clear[0].get());
    const passed: Time[] = [];
    const work = stages.map((_, stage) => draw(delayOf(slot, stage)));
    work.forEach((delay, stage) => {
      moving.follow(clear[stage].get());
      for (const { register, station } of waits ? slot.needs : []) {
        if (station === stage)
          moving.waitFor(arrives[register].get(), register === target ? causes.branch : causes.data);
      }
      // A slow access stops a clock for every stage, which costs the same as holding up the first.
      const accessesHere = slot.dataAccesses && stage === (line.clocked ? 0 : memoryStage);
      passed.push(moving.at);
      if (stage === 0 && slot.fetches) moving.overrun(memory.fetch(slot, moving.at), memory.cause);
      if (accessesHere) moving.overrun(memory.data(slot, moving.at), memory.cause);
      moving.take(delay);
    });
    passed.push(moving.at);
    moving.chargeSince(lastOut, causes[slot.cause]);
    clear.forEach((cell, station) =>
      cell.set(plus(passed[Math.min(station + line.reach, depth)], draw(line.back))),
    );
    for (const { register, station } of waits ? slot.gives : [])
      arrives[register].set(plus(passed[station], draw(line.bypass)));
    counters.sent(slot, work);
  }

  function advance(slot: Slot): void {
    if (!waits) for (const reason of slot.padding ?? []) send(NOPS[reason]);
    send(slot);
    counters.twinSent(slot);
  }

  function drain(): Time {
    counters.twinDrained();
    return lastOut.get();
  }

  function forget(): void {
    const now = clear[0].get();
    clampTo(algebra, now, [...clear, ...arrives.slice(target)]);
    // No later slot needs an operand before it can reach the execute stage.
    if (waits) clampTo(algebra, clear[executeStage].get(), arrives.slice(0, target));
    memory.forget(now);
  }

  return { advance, now: () => clear[0].get(), drain, forget };
}
