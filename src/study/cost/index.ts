/** Gives the schedulers their cost function, from any machine's own timing rule. */
import memoize from 'lodash/memoize.js';
import times from 'lodash/times.js';
import type { Isa } from '../../../isa/instruction.ts';
import type { Cost, Moment, Path, Stepper } from '../../../scheduler/cost.ts';
import { TICKS_PER_UNIT } from '../../machines/delay.ts';
import { contextOf } from '../../machines/family.ts';
import type { Model } from '../../machines/model.ts';
import type { Machine } from '../machine.ts';
import { stratifiedDraws } from './draws.ts';
import { PlainMachine } from './plain.ts';
import { NO_HISTORY, Slotting, type History, type Slotted, type TypicalInputs } from './slotting.ts';

/** A loop runs for this many instructions to fill the machine, and is then timed over as many. */
const SETTLING = 20;

/** A machine at work on several samples of its delays. Times are means, in ticks. */
export interface Sampler<Slot> {
  readonly price: number;
  reset(): void;
  /** `execution` says how often the instruction has come up since the reset. */
  advance(slotted: Slotted<Slot>, execution: number): void;
  now(): number;
  drain(): number;
}

function plainSampler<Slot>(model: Model<Slot>): Sampler<Slot> {
  const draws = stratifiedDraws(model.isRandom ? 4 : 1);
  const machines = times(
    draws.samples,
    (sample) => new PlainMachine(model, (delay, site) => draws.of(delay, site)[sample]),
  );
  const mean = (time: (machine: PlainMachine<Slot>) => number): number =>
    machines.reduce((sum, machine) => sum + time(machine), 0) / machines.length;
  return {
    price: 16 * draws.samples,
    reset: () => machines.forEach(({ timer, idle }) => timer.restore(idle)),
    advance: (slotted, execution) => machines.forEach((machine) => machine.advance(slotted, execution)),
    now: () => mean(({ timer }) => timer.now()),
    drain: () => mean(({ timer }) => timer.drain()),
  };
}

interface Stop extends Moment {
  readonly ticks: number;
  readonly state: readonly number[];
  readonly history: History;
}

function stepperOf<Slot>(
  machine: PlainMachine<Slot>,
  slotting: Slotting<Slot>,
  inUnits: (ticks: number) => number,
): Stepper {
  const { timer } = machine;
  const stop = (ticks: number, state: readonly number[], history: History): Stop => ({
    now: inUnits(ticks),
    get key() {
      return `${history.tracked} ${history.transfer?.taken} ${state.join()}`;
    },
    ticks,
    state,
    history,
  });
  return {
    idle: stop(0, machine.idle, NO_HISTORY),
    after({ ticks, state, history }: Stop, executed) {
      const slotted = slotting.of(executed, history);
      timer.restore(state);
      machine.advance(slotted, 0);
      return stop(ticks + timer.now(), timer.save(), slotted);
    },
    finish({ ticks, state }: Stop) {
      timer.restore(state);
      return inUnits(ticks + timer.drain());
    },
  };
}

/** Without `typicalInputs`, a delay that depends on operands is at its shortest. */
export function costOf(machine: Machine, isa: Isa, typicalInputs: TypicalInputs = new Map()): Cost {
  const model = machine.model(contextOf(isa));
  const slotting = new Slotting(model, typicalInputs);
  const sampler = plainSampler(model);
  const inUnits = (ticks: number): number => (ticks * (model.factor ?? 1)) / TICKS_PER_UNIT;

  let history = NO_HISTORY;
  const executions = new Map<number, number>();
  function reset(): void {
    sampler.reset();
    executions.clear();
    history = NO_HISTORY;
  }
  function run(path: Path): void {
    for (const executed of path) {
      const slotted = (history = slotting.of(executed, history));
      const execution = executions.get(slotted.address) ?? 0;
      executions.set(slotted.address, execution + 1);
      sampler.advance(slotted, execution);
    }
  }
  function elapsed(path: Path, turns: number): number {
    const start = sampler.now();
    for (let turn = 0; turn < turns; turn++) run(path);
    return inUnits(sampler.now() - start) / turns;
  }

  return {
    price: sampler.price,
    time(path) {
      reset();
      run(path);
      return inUnits(sampler.drain());
    },
    turn(loop) {
      const turns = Math.ceil(SETTLING / loop.length);
      reset();
      elapsed(loop, turns);
      return elapsed(loop, turns);
    },
    intervals(path) {
      reset();
      return path.map((executed) => elapsed([executed], 1));
    },
    stepper: memoize((delays: 'mean' | 'max') =>
      stepperOf(new PlainMachine(model, (delay) => Math.round(delay[delays])), slotting, inUnits),
    ),
  };
}
