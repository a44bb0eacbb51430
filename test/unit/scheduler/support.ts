/** Blocks and graphs for the scheduler's tests. */
import { z } from 'zod';
import { isas } from '../../../isa/index.ts';
import type { Instruction } from '../../../isa/instruction.ts';
import * as ir from '../../../isa/ir.ts';
import { defineRow, Table, type Meaning } from '../../../isa/table.ts';
import type { Rules } from '../../../scheduler/dependences.ts';
import { buildGraph, type Graph, type Node, type Order } from '../../../scheduler/graph.ts';
import { heuristics } from '../../../scheduler/heuristics/index.ts';
import type { Target } from '../../../scheduler/target.ts';
import { costOf } from '../../../src/study/cost/index.ts';
import { machineWith } from '../../../src/study/machine.ts';

export const oneOfEach: Target = { units: { arithmetic: 1, logic: 1, float: 1, memory: 1 } };
export const micronetCost = costOf(await machineWith('micronet'), { ...isas.rv32(), visibleRegisters: 100 });

const usual = { disambiguate: true, keepMemoryOrder: 'none' } as const;

/** A machine with as many registers as a test wants; those from 100 on are hidden. */
export const r = (index: number): ir.Register => ({
  kind: 'register',
  type: 'i32',
  index,
  name: `r${index}`,
});
const toy = { stackPointer: r(29), visibleRegisters: 100 };

export function toyInstruction(meaning: Omit<Meaning, 'text'>): Instruction {
  const row = defineRow('toy', '.'.repeat(32), () => ({ ...meaning, text: () => 'toy' }));
  return new Table([row], 0, toy.visibleRegisters).decode(0, 0, 4);
}

export const toyGraph = (meanings: Omit<Meaning, 'text'>[]): Graph =>
  buildGraph(meanings.map(toyInstruction), { isa: toy, ...usual });

export function riscvGraph(words: number[], rules: Partial<Rules> = {}, isa = isas.rv32()): Graph {
  const decode = (word: number, at: number) =>
    isa.decode((_, bytes) => (bytes === 2 ? word & 0xffff : word), 4 * at)!;
  return buildGraph(words.map(decode), { isa, ...usual, ...rules });
}

export function schedule(name: string, graph: Graph, options = {}, target = oneOfEach): Order {
  const heuristic = heuristics[name];
  return heuristic.order(graph, target, z.object(heuristic.options).parse(options), micronetCost);
}

/** Calls `visit` with each order that respects the edges. The array is reused. */
export function forEachOrder({ nodes }: Graph, visit: (order: Order) => void): void {
  const awaited = nodes.map((node) => node.predecessors.length);
  const order: Node[] = [];
  const extend = (): void => {
    if (order.length === nodes.length) return visit(order);
    for (const node of nodes) {
      if (awaited[node.index] !== 0) continue;
      awaited[node.index] = -1;
      for (const next of node.successors) awaited[next.index]--;
      order.push(node);
      extend();
      order.pop();
      for (const next of node.successors) awaited[next.index]++;
      awaited[node.index] = 0;
    }
  };
  extend();
}
