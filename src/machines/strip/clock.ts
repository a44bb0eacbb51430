/** How long each kind of cycle lasts, in ticks. */
import { ticks } from '../delay.ts';
import type { Given } from './parameters.ts';

/** The tracking cells that an operation in the ALU can select. */
export const cells = ['min', 'add', 'branch'] as const;

export type Cell = (typeof cells)[number];

export interface Clock extends Readonly<Record<Cell | 'l1' | 'external' | 'l2Miss' | 'fill', number>> {
  /** How long the pipeline stops for a wait of a given length. */
  stopFor(wait: number): number;
}

export function clockOf(given: Given): Clock {
  const isFixed = given.clock === 'fixed';
  const trimmed = (cell: number): number => ticks(cell * (isFixed ? 1 : given.knob));
  const slowest = Math.max(...cells.map((cell) => trimmed(given[cell])));
  const stopFor = (wait: number): number => (isFixed ? Math.ceil(wait / slowest) * slowest : wait);
  // A C-element joins the selected cells, and the minimum is always among them.
  const cycle = (cell: number): number => stopFor(Math.max(trimmed(cell), trimmed(given.min)));
  return {
    min: cycle(given.min),
    add: cycle(given.add),
    branch: cycle(given.branch),
    l1: cycle(given.l1),
    external: stopFor(ticks(given.device === null ? given.external : given.device + given.restart)),
    l2Miss: stopFor(ticks(given.l2Miss)),
    fill: stopFor(ticks(given.fill)),
    stopFor,
  };
}
