/** Writes the SIMD function for one step, by running the machine's own rule on vectors. */
import type { Cell, Recurrence } from '../machines/recurrence.ts';
import { Code } from '../wasm/code.ts';
import { Dice, POSITION_STEP } from './dice.ts';
import type { LaneMemory } from './lane-memory.ts';
import type { Ledger } from './ledger.ts';
import type { Plan } from './plans.ts';
import { isConstant, VectorEmitter, vectorWords, type Vector } from './vectors.ts';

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

export function emitStep<Slot>({ slots, sites }: Plan<Slot>, setting: LaneSetting<Slot>): StepFunction {
  const { memory } = setting;
  const words = vectorWords();
  const written = new Map<number, Vector>();
  const cellAt = (address: number): Cell<Vector> => ({
    get: () => written.get(address) ?? words.state(address),
    set: (value) => void written.set(address, value),
  });
  const increase = (cell: Cell<Vector>, amount: Vector): void => cell.set(words.plus(cell.get(), amount));

  let [cells, site, inputs] = [0, 0, 0];
  const keys = { stride: words.state(setting.stride), offset: words.state(setting.offset) };
  const dice = new Dice(words, keys, () => {
    const progress = cellAt(memory.progress(site));
    increase(progress, words.constant(POSITION_STEP));
    return words.plus(progress.get(), words.constant(setting.firstPositions[site]));
  });
  const sums = new Map<number, number>();
  const accounts = setting.ledger.opener<Vector>((account) => ({
    add(amount) {
      if (isConstant(amount, 0)) return;
      if (!sums.has(account)) sums.set(account, memory.word());
      increase(cellAt(sums.get(account)!), amount);
    },
  }));
  const cell = (): Cell<Vector> => cellAt(memory.cell(cells++));
  const rule = setting.recurrence.rule({
    ...words,
    ...accounts,
    draw: (delay) => dice.draw(delay),
    input: () => words.inputAt(inputs++),
    time: cell,
    label: cell,
  });
  slots.forEach((slot, index) => {
    site = sites[index];
    dice.startSlot();
    rule.advance(slot);
  });

  const isPastHorizon = words.less(words.state(setting.horizon), rule.now());
  const stores = [...written].filter(([address, value]) => value !== words.state(address));
  const code = new Code(1);
  const addresses = {
    stateLocal: 0,
    inputsLocal: code.local('i32'),
    ofConstant: memory.readOnly.bind(memory),
    ofTable: memory.readOnly.bind(memory),
  };
  const emitter = new VectorEmitter(code, addresses, [isPastHorizon, ...stores.map(([, value]) => value)]);
  if (inputs > 0) {
    code.i32(memory.nextInput).i32(memory.nextInput).access('i32.load').tee(addresses.inputsLocal);
    code
      .i32(4 * inputs)
      .op('i32.add')
      .access('i32.store');
  }
  emitter.push(isPastHorizon);
  // Every new value waits on the stack until all the old ones have been read.
  for (const [, value] of stores) {
    code.get(addresses.stateLocal);
    emitter.push(value);
  }
  for (const [address] of stores.toReversed()) code.access('v128.store', address);
  return { code: code.op('v128.any_true'), sums };
}
