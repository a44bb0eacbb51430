/** Where a run's instructions and time went, from how often each step ran and what it was charged. */
import sum from 'lodash/sum.js';
import { hex } from '../../isa/hart.ts';
import type { OperationKind } from '../../isa/instruction.ts';
import type { Symbols } from '../elf/symbols.ts';
import type { Blocks } from '../engine/blocks.ts';
import { instructionsIn, type Retired } from '../engine/trace.ts';
import { TICKS_PER_UNIT } from '../machines/delay.ts';
import type { Timing } from '../timing/timing.ts';
import type { HotFunction } from './result.ts';

const HOTTEST = 10;

/** The counters of the instruction mix. Each instruction is in exactly one. */
export const mixCounters = [
  'alu',
  'multiplies',
  'divides',
  'floats',
  'loads',
  'stores',
  'branches',
  'jumps',
  'system',
  'skipped',
] as const;

type MixCounter = (typeof mixCounters)[number];

const counterOf: Record<OperationKind, MixCounter> = {
  nop: 'alu',
  move: 'alu',
  logic: 'alu',
  shift: 'alu',
  compare: 'alu',
  add: 'alu',
  multiply: 'multiplies',
  divide: 'divides',
  float: 'floats',
  floatDivide: 'floats',
  load: 'loads',
  store: 'stores',
  branch: 'branches',
  jump: 'jumps',
  indirectJump: 'jumps',
  system: 'system',
  fence: 'system',
};

const classify = ({ instruction, skipped }: Retired): MixCounter =>
  skipped && !instruction.transfer ? 'skipped' : counterOf[instruction.operations[0].kind];

export interface Profile {
  readonly instructions: number;
  readonly mix: Record<string, number>;
  readonly functions: HotFunction[];
}

export function profileOf(
  blocks: Blocks,
  timesRun: (step: number) => number,
  symbols: Symbols,
  timing?: Timing,
): Profile {
  const mix = Object.fromEntries([...mixCounters, 'takenBranches'].map((name) => [name, 0]));
  const functions = new Map<string, { instructions: number; ticks: number }>();
  const ledger = timing?.ledger;
  const isCause = ledger?.accounts.map(({ kind }) => kind === 'cause') ?? [];
  const charges = timing?.chargesByStep();
  for (let id = 0; id < blocks.stepCount; id++) {
    const times = timesRun(id);
    if (times === 0) continue;
    const step = blocks.step(id);
    for (const retired of step.filter(({ annulled }) => !annulled)) {
      mix[classify(retired)] += times;
      if (retired.taken && classify(retired) === 'branches') mix.takenBranches += times;
    }
    const { address } = step[0].instruction;
    const name = symbols.functionAt(address)?.name ?? hex(address, 8);
    const entry = functions.get(name) ?? { instructions: 0, ticks: 0 };
    entry.instructions += times * instructionsIn(step);
    entry.ticks += sum(charges?.get(id)?.filter((_, account) => isCause[account]));
    functions.set(name, entry);
  }
  const hottest = [...functions]
    .sort(([, a], [, b]) => b.ticks - a.ticks || b.instructions - a.instructions)
    .slice(0, HOTTEST)
    .map(([name, { instructions, ticks }]) => ({
      name,
      instructions,
      time: ledger ? (ledger.factor * ticks) / ledger.totals.length / TICKS_PER_UNIT : null,
    }));
  return { instructions: sum(mixCounters.map((name) => mix[name])), mix, functions: hottest };
}
