/**
 * The small algebra that recurrences are written against. Given numbers, a rule computes times. Given
 * vectors, the same rule writes the SIMD code that computes them for four seeds at once.
 */
import type { Account, Meter } from './model.ts';

/** A piece of a rule's state. It starts at zero. */
export interface Cell<Time> {
  get(): Time;
  set(value: Time): void;
}

export interface Arithmetic<Time> {
  constant(value: number): Time;
  plus(a: Time, b: Time): Time;
  minus(a: Time, b: Time): Time;
  /** The product must fit in 31 bits. */
  times(a: Time, b: Time): Time;
  max(a: Time, b: Time): Time;
  min(a: Time, b: Time): Time;
  /** Conditions are for `choose` alone. */
  less(a: Time, b: Time): Time;
  equal(a: Time, b: Time): Time;
  choose(condition: Time, ifTrue: Time, ifFalse: Time): Time;
}

export const numbers: Arithmetic<number> = {
  constant: (value) => value,
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: Math.imul,
  max: (a, b) => (a > b ? a : b),
  min: (a, b) => (a < b ? a : b),
  less: (a, b) => (a < b ? 1 : 0),
  equal: (a, b) => (a === b ? 1 : 0),
  choose: (condition, ifTrue, ifFalse) => (condition ? ifTrue : ifFalse),
};

export interface Algebra<Time> extends Arithmetic<Time>, Meter<Time> {
  /** State that is a point in time, which runners may shift. Make every cell before the first slot. */
  time(): Cell<Time>;
  /**
   * State that is not shifted. A `tag` says which of a few things happened, such as which unit made a result.
   * `forget` may clear one that no longer matters, and must be right whether or not that takes effect.
   */
  label(kind?: 'tag'): Cell<Time>;
  /** A quicker way to do `addToEach`. Rules call the function `addToOne`. */
  addToOne?(accounts: readonly Account<Time>[], which: Time, amount: Time): void;
}

/** It may branch on a slot or a parameter, but on a time only through `choose`. See `Timer`. */
export interface Rule<Slot, Time> {
  advance(slot: Slot): void;
  now(): Time;
  drain(): Time;
  /** Clamps the state that can no longer matter, so that no cell falls ever further behind `now`. */
  forget(): void;
}

export interface Recurrence<Slot> {
  /** In ticks: no slot sets any time further than this beyond the `now` before it. */
  readonly reach: number;
  rule<Time>(algebra: Algebra<Time>): Rule<Slot, Time>;
}

export function addToEach<Time>(
  { choose, equal, constant }: Arithmetic<Time>,
  accounts: readonly Account<Time>[],
  which: Time,
  amount: Time,
): void {
  accounts.forEach((account, index) =>
    account.add(choose(equal(which, constant(index)), amount, constant(0))),
  );
}

/** Adds to the account whose index is `which`. */
export function addToOne<Time>(
  algebra: Algebra<Time>,
  accounts: readonly Account<Time>[],
  which: Time,
  amount: Time,
): void {
  if (algebra.addToOne) algebra.addToOne(accounts, which, amount);
  else addToEach(algebra, accounts, which, amount);
}

/** The latest of `time` and the given cells. */
export const latest = <Time>({ max }: Arithmetic<Time>, time: Time, cells: readonly Cell<Time>[]): Time =>
  cells.reduce((soFar, cell) => max(soFar, cell.get()), time);

export function clampTo<Time>({ max }: Arithmetic<Time>, floor: Time, cells: readonly Cell<Time>[]): void {
  for (const cell of cells) cell.set(max(cell.get(), floor));
}
