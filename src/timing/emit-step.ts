/** Writes the function for one step, by running the machine's own rule on terms. */
import type { Cell, Recurrence } from '../machines/recurrence.ts';
import { Code } from '../wasm/code.ts';
import { Dice, POSITION_STEP } from './dice.ts';
import { TermEmitter } from './emit-terms.ts';
import type { LaneMemory } from './lane-memory.ts';
import type { Ledger } from './ledger.ts';
import type { Plan } from './plans.ts';
import { isConstant, termWords, type Term, type TermWords } from './terms.ts';

export interface LaneSetting<Slot> {
  readonly recurrence: Recurrence<Slot>;
  readonly memory: LaneMemory;
  readonly ledger: Ledger;
  readonly firstPositions: readonly number[];
  /** Addresses of words: each seed's keys, and the time past which it must be rebased. */
  readonly stride: number;
  readonly offset: number;
  readonly horizon: number;
}

export interface StepFunction {
  /** Takes the place of a group of seeds, and returns whether any of them has passed its horizon. */
  readonly code: Code;
  /** The address of the word in which it adds up each account that it uses. */
  readonly sums: ReadonlyMap<number, number>;
}

/**
 * The words of state, as one step changes them. They are stored after every slot: V8 otherwise moves all the
 * loads to the start and all the sums to the end, and spills most of what lies between.
 */
class State {
  private readonly written = new Map<number, Term>();
  private readonly constants = new Map<number, number>();

  constructor(private readonly words: TermWords) {}

  cell(address: number): Cell<Term> {
    return {
      get: () => this.written.get(address) ?? this.stored(address),
      set: (value) => void this.written.set(address, value),
    };
  }

  /** What has changed since this was last called. */
  takeChanges(): [address: number, value: Term][] {
    const changes = [...this.written].filter(([address, value]) => value !== this.stored(address));
    for (const [address, value] of changes) {
      if (value.kind === 'constant') this.constants.set(address, value.value);
      else this.constants.delete(address);
    }
    this.written.clear();
    return changes;
  }

  private stored(address: number): Term {
    const known = this.constants.get(address);
    return known === undefined ? this.words.state(address) : this.words.constant(known);
  }
}

export function emitStep<Slot>({ slots, sites }: Plan<Slot>, setting: LaneSetting<Slot>): StepFunction {
  const { memory } = setting;
  const words = termWords(memory.type);
  const state = new State(words);
  const increase = (cell: Cell<Term>, amount: Term): void => cell.set(words.plus(cell.get(), amount));

  let [cells, site, inputs] = [0, 0, 0];
  const keys = { stride: words.state(setting.stride), offset: words.state(setting.offset) };
  const dice = new Dice(words, keys, () => {
    const progress = state.cell(memory.progress(site));
    increase(progress, words.constant(POSITION_STEP));
    return words.plus(progress.get(), words.constant(setting.firstPositions[site]));
  });
  const sums = new Map<number, number>();
  const accounts = setting.ledger.opener<Term>((account) => ({
    add(amount) {
      if (isConstant(amount, 0)) return;
      if (!sums.has(account)) sums.set(account, memory.word());
      increase(state.cell(sums.get(account)!), amount);
    },
  }));
  const cell = (): Cell<Term> => state.cell(memory.cell(cells++));
  const rule = setting.recurrence.rule({
    ...words,
    ...accounts,
    draw: (delay) => dice.draw(delay),
    input: () => words.inputAt(inputs++),
    time: cell,
    label: cell,
  });

  const code = new Code(1);
  const emitter = new TermEmitter(code, memory);
  code.i32(memory.nextInput).access('i32.load').set(emitter.inputs);
  slots.forEach((slot, index) => {
    site = sites[index];
    dice.startSlot();
    rule.advance(slot);
    emitter.store(state.takeChanges());
  });
  if (inputs > 0)
    code
      .i32(memory.nextInput)
      .get(emitter.inputs)
      .i32(4 * inputs)
      .op('i32.add')
      .access('i32.store');
  emitter.test(words.less(words.state(setting.horizon), rule.now()));
  return { code, sums };
}
