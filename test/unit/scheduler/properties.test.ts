import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Expression } from '../../../isa/ir.ts';
import { operators } from '../../../isa/operators.ts';
import { brokenEdge, type Order } from '../../../scheduler/graph.ts';
import { heuristics } from '../../../scheduler/heuristics/index.ts';
import * as penalty from '../../../scheduler/penalties.ts';
import { byPriority } from '../../../scheduler/ready-list.ts';
import * as rv from '../../support/riscv.ts';
import { riscvGraph, schedule } from './support.ts';

const seeded = { seed: 2003, numRuns: 300 };

// Few registers and small numbers, so that dependences and overlapping accesses are common.
const register = fc.constantFrom(rv.zero, rv.sp, rv.a0, rv.a1, rv.a2, rv.a3);
const small = fc.integer({ min: 0, max: 8 });
const encoded = (forms: (typeof rv.add)[], last: fc.Arbitrary<number>) =>
  fc
    .tuple(fc.constantFrom(...forms), register, register, last)
    .map(([form, ...operands]) => form(...operands));
const instruction = fc.oneof(
  encoded([rv.add, rv.sub, rv.mul, rv.xor, rv.or], register),
  encoded([rv.addi, rv.slli, rv.andi], small),
  encoded([rv.lw, rv.lbu, rv.sw, rv.sb], small),
);
const block = fc.array(instruction, { minLength: 1, maxLength: 30, size: 'max' });
const target = fc
  .integer({ min: 1, max: 4 })
  .map((arithmetic) => ({ units: { arithmetic, logic: 1, float: 1, memory: 1 } }));

/** The registers and memory after a run, by the IR alone. */
function outcome(order: Order, start: number[]): object {
  const registers = [...start];
  const memory = new Map<number, number>();
  const value = (expression: Expression): number => {
    if (expression.kind === 'constant') return Number(expression.value);
    if (expression.kind === 'register') return registers[expression.index];
    const [left, right] = expression.operands.map(value);
    if (expression.kind === 'apply') return Number(operators[expression.operator].evaluate.i32!(left, right));
    if (expression.kind !== 'load') throw new Error(`unexpected ${expression.kind}`);
    const bytes = Array.from(
      { length: expression.bytes },
      (_, at) => memory.get((left + at) | 0) ?? (left + at) & 7,
    );
    return bytes.reduceRight((word, byte) => (word << 8) | byte);
  };
  for (const effect of order.flatMap((node) => node.instruction.effects)) {
    if (effect.kind === 'set') registers[effect.register.index] = value(effect.value);
    if (effect.kind !== 'store') continue;
    for (let at = 0; at < effect.bytes; at++)
      memory.set((value(effect.address) + at) | 0, (value(effect.value) >> (8 * at)) & 255);
  }
  return { registers, memory };
}

test('any order that respects the edges computes what the source order does', () => {
  const numbers = fc.array(small, { minLength: 32, maxLength: 32 });
  const property = fc.property(block, numbers, numbers, (words, start, priorities) => {
    const graph = riscvGraph(words);
    const order = byPriority(graph, ({ index }) => [priorities[index], index]);
    expect(outcome(order, start)).toEqual(outcome(graph.nodes, start));
  });
  fc.assert(property, { ...seeded, numRuns: 1000 });
});

test.each(Object.keys(heuristics))('%s emits every instruction once and respects every edge', (name) => {
  const withBarriers = fc.array(fc.oneof({ arbitrary: instruction, weight: 12 }, fc.constant(rv.ecall)), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.property(withBarriers, target, (words, machine) => {
    const graph = riscvGraph([...words, rv.bne(rv.a0, rv.a1, 8)]);
    const order = schedule(name, graph, {}, machine);
    expect(order.map(({ index }) => index).sort((a, b) => a - b)).toEqual([...graph.nodes.keys()]);
    expect(brokenEdge(graph, order)).toBeUndefined();
  });
  fc.assert(property, { ...seeded, numRuns: 100 });
});

test("a node's contribution, found nearby, is the change in the whole total", () => {
  const property = fc.property(block, fc.nat(), target, (words, choice, machine) => {
    const order = [...riscvGraph(words).nodes];
    const position = choice % order.length;
    for (const it of [
      penalty.consecutive,
      penalty.loadNextButOne,
      penalty.nearMiss,
      penalty.resource(machine),
    ]) {
      const change = penalty.total(it, order) - penalty.total(it, order.toSpliced(position, 1));
      expect(penalty.contribution(it, order, position)).toBe(change);
    }
  });
  fc.assert(property, seeded);
});
