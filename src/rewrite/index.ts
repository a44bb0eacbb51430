/** Reschedules a linked program in place. Instructions change places within blocks; nothing else changes. */
import sumBy from 'lodash/sumBy.js';
import { scheduleBlock } from '../../scheduler/block.ts';
import type { Cost } from '../../scheduler/cost.ts';
import { staysPut, type Rules } from '../../scheduler/dependences.ts';
import type { Target } from '../../scheduler/target.ts';
import type { Executable } from '../elf/executable.ts';
import { fileOffset, patched, type Patch } from '../elf/image.ts';
import type { Elf } from '../elf/reader.ts';
import { findBlocks, type Block, type Layout } from './blocks.ts';
import { chooseScheduler, rulesFor } from './options.ts';

export { schedulerNames } from './options.ts';

export interface Coverage {
  /** The executable sections' bytes, and the instructions that were proved to be in them. */
  readonly total: { readonly bytes: number; readonly instructions: number };
  /** What the scheduler was given. `pinned` of those instructions could not move, branches among them. */
  readonly covered: {
    readonly bytes: number;
    readonly instructions: number;
    readonly blocks: number;
    readonly pinned: number;
  };
  /** The blocks that have a new order, and the instructions that have a new address. */
  readonly changed: { readonly blocks: number; readonly instructions: number };
  /** Bytes, by reason. With `covered.bytes` they add up to `total.bytes`. */
  readonly leftAlone: Layout['leftAlone'];
}

export interface Rescheduled {
  readonly bytes: Uint8Array;
  /** From the new address of each instruction that moved to its old one. */
  readonly originalAddress: ReadonlyMap<number, number>;
  readonly coverage: Coverage;
}

interface Move extends Patch {
  readonly from: number;
}

function movesFor(elf: Elf, block: Block, order: Block): Move[] {
  const moves: Move[] = [];
  let { address } = block[0];
  for (const { address: from, size } of order) {
    if (address !== from) {
      const offset = fileOffset(elf, from, size)!;
      moves.push({ from, address, bytes: elf.bytes.subarray(offset, offset + size) });
    }
    address += size;
  }
  return moves;
}

function coverageOf(layout: Layout, rules: Rules, movesByBlock: Move[][]): Coverage {
  const instructions = layout.blocks.flat();
  return {
    total: { bytes: layout.codeBytes, instructions: layout.instructions },
    covered: {
      bytes: sumBy(instructions, 'size'),
      instructions: instructions.length,
      blocks: layout.blocks.length,
      pinned: instructions.filter((instruction) => staysPut(instruction, rules)).length,
    },
    changed: {
      blocks: movesByBlock.filter((moves) => moves.length > 0).length,
      instructions: sumBy(movesByBlock, 'length'),
    },
    leftAlone: layout.leftAlone,
  };
}

export async function reschedule(
  executable: Executable,
  request: { scheduler: string; options: Record<string, unknown>; target: Target; cost: Cost },
): Promise<Rescheduled> {
  const { elf } = executable;
  const chosen = await chooseScheduler(request.scheduler, request.options);
  const layout = findBlocks(executable);
  const rules = rulesFor(chosen, executable, layout.pinned);
  const setup = { ...request, ...chosen, rules };
  const movesByBlock = layout.blocks.map((instructions) => {
    const { placed } = scheduleBlock({ instructions }, setup);
    return movesFor(
      elf,
      instructions,
      placed.map(({ instruction }) => instruction),
    );
  });
  const moves = movesByBlock.flat();
  return {
    bytes: patched(elf, moves),
    originalAddress: new Map(moves.map(({ address, from }) => [address, from])),
    coverage: coverageOf(layout, rules, movesByBlock),
  };
}
