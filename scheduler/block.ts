/** The one way in: schedules a block with any scheduler. */
import chunk from 'lodash/chunk.js';
import type { Instruction } from '../isa/instruction.ts';
import { ALONE, type Scene } from './cost.ts';
import { staysPut } from './dependences.ts';
import type { Placed, Setup } from './scheduler.ts';

export interface BlockRequest {
  /** Control enters only at the first. */
  readonly instructions: readonly Instruction[];
  /** The registers that may be read after the block before they are written. If absent, all may. */
  readonly liveOut?: ReadonlySet<number>;
  /** The block's share of all the instructions that the program runs. It decides how hard `guided` searches. */
  readonly weight?: number;
  /** How control passes through it. If absent, it is timed alone. */
  readonly scenes?: readonly Scene[];
}

export interface ScheduledBlock {
  /** In their new order. */
  readonly placed: readonly Placed[];
}

export function scheduleBlock(request: BlockRequest, setup: Setup): ScheduledBlock {
  const { weight = 0, scenes = ALONE } = request;
  const placed = chunk(request.instructions, setup.options.window).flatMap((instructions) =>
    instructions.filter((instruction) => !staysPut(instruction, setup.rules)).length < 2
      ? instructions.map((instruction) => ({ original: instruction, instruction }))
      : setup.scheduler.arrange({ instructions, weight, scenes }, setup).placed,
  );
  return { placed };
}
