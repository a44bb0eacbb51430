/** What a scheduler is, and what it is given. */
import type * as z from 'zod';
import type { Instruction, Isa } from '../isa/instruction.ts';
import type { Cost, Scene } from './cost.ts';
import type { Rules } from './dependences.ts';
import { buildGraph } from './graph.ts';
import type { Heuristic, sharedOptions } from './heuristic.ts';
import type { Target } from './target.ts';

export type SharedOptions = z.output<z.ZodObject<typeof sharedOptions>>;

/** What is the same for all the blocks of a program. */
export interface Setup<Options = Record<string, unknown>> {
  readonly scheduler: Scheduler;
  readonly options: SharedOptions & Options;
  readonly rules: Rules & { readonly isa: Isa };
  readonly target: Target;
  readonly cost: Cost;
}

/** A block, or as much of one as fits in the window. See `BlockRequest`. */
export interface Piece {
  readonly instructions: readonly Instruction[];
  readonly weight: number;
  readonly scenes: readonly Scene[];
}

export interface Placed {
  readonly original: Instruction;
  /** The very same object, unless its registers were renamed. Its `address` is still the original's. */
  readonly instruction: Instruction;
}

export interface Arrangement {
  readonly placed: readonly Placed[];
}

export interface Scheduler<Shape extends z.ZodRawShape = z.ZodRawShape> {
  /** Its own options, each with a default. */
  readonly options: Shape;
  /** It makes use of weights and scenes, so a profile is worth taking. */
  readonly isGuided?: boolean;
  arrange(piece: Piece, setup: Setup<z.output<z.ZodObject<Shape>>>): Arrangement;
}

export const schedulerOf = (heuristic: Heuristic): Scheduler => ({
  options: heuristic.options,
  arrange({ instructions }, { rules, target, options }) {
    const order = heuristic.order(buildGraph(instructions, rules), target, options);
    return { placed: order.map(({ instruction }) => ({ original: instruction, instruction })) };
  },
});
