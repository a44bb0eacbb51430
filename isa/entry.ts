/** A line of a table as it is written. Each instruction set has its own kinds of format and of behaviour. */
import type { Meaning } from './table.ts';

export interface EntryOf<Format, Behaviour> {
  readonly name: string;
  readonly pattern: string;
  /** Where the operands lie, and how assembly spells them. */
  readonly format: Format;
  readonly behaviour: Behaviour;
  readonly shadows: readonly string[];
}

export const defineEntry = <Format, Behaviour>(
  name: string,
  pattern: string,
  format: Format,
  behaviour: Behaviour,
): EntryOf<Format, Behaviour> => ({ name, pattern, format, behaviour, shadows: [] });

/** Names the later lines whose patterns this one overlaps on purpose. */
export const before = <Line extends { readonly shadows: readonly string[] }>(
  shadows: readonly string[],
  line: Line,
): Line => ({ ...line, shadows });

/** What a behaviour makes of its operands. */
export type Action = Omit<Meaning, 'text'>;

export const nothing = (): Action => ({ kind: 'nop', effects: [] });

/** There is one hart, and stores reach translated code at once, so no fence has anything to do. */
export const fence = (): Action => ({ kind: 'fence', effects: [] });
