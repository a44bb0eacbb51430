import { describe, expect, test } from 'vitest';
import { isas } from '../../../isa/index.ts';
import * as ir from '../../../isa/ir.ts';
import type { Edge } from '../../../scheduler/dependences.ts';
import { brokenEdge, type Graph } from '../../../scheduler/graph.ts';
import { interlock } from '../../../scheduler/penalties.ts';
import * as rv from '../../support/riscv.ts';
import { a0, a1, a2, a3, add, addi, lbu, lw, s0, sb, slli, sp, sw, zero } from '../../support/riscv.ts';
import { r, riscvGraph, toyGraph } from './support.ts';

const edges = (graph: Graph, kind: Edge['kind']): string[] =>
  graph.edges.filter((edge) => edge.kind === kind).map(({ from, to }) => `${from}-${to}`);

describe('registers', () => {
  test('make true, anti and output dependences', () => {
    const graph = riscvGraph([addi(a0, a1, 1), addi(a2, a0, 1), addi(a0, a3, 1)]);
    expect((['true', 'anti', 'output'] as const).map((kind) => edges(graph, kind))).toEqual([
      ['0-1'],
      ['1-2'],
      ['0-2'],
    ]);
    expect(
      brokenEdge(
        graph,
        [0, 2, 1].map((at) => graph.nodes[at]),
      ),
    ).toEqual({ from: 1, to: 2, kind: 'anti', register: expect.any(Number) });
  });

  test('the zero register makes none', () => {
    expect(riscvGraph([addi(zero, a1, 1), addi(a2, zero, 1)]).edges).toEqual([]);
  });

  test('a guarded write depends on the value that it may leave in place', () => {
    const graph = toyGraph([
      { kind: 'move', effects: [ir.set(r(1), 5)] },
      { kind: 'move', effects: [ir.set(r(1), 6)], guard: r(2) },
    ]);
    expect(edges(graph, 'true')).toEqual(['0-1']);
  });

  test('an updated base costs less than a loaded value', () => {
    const [fetch, update] = [ir.set(r(1), ir.load('i32', 4, r(2))), ir.set(r(2), ir.add(r(2), 4))];
    const parts = [
      { kind: 'load', effects: [fetch] },
      { kind: 'add', effects: [update] },
    ] as const;
    const [load, ...users] = toyGraph([
      { kind: 'load', effects: [fetch, update], parts },
      { kind: 'move', effects: [ir.set(r(3), r(1))] },
      { kind: 'move', effects: [ir.set(r(4), r(2))] },
    ]).nodes;
    expect(users.map((user) => interlock(load, user))).toEqual([3, 1]);
  });

  test('sticky hidden flags may be set in any order, but other hidden state may not', () => {
    const flags = r(100);
    const raise = { kind: 'float', effects: [ir.set(flags, ir.or(flags, r(1)))] } as const;
    const overwrite = { kind: 'float', effects: [ir.set(flags, r(1))] } as const;
    expect(toyGraph([raise, raise]).edges).toEqual([]);
    expect(edges(toyGraph([raise, overwrite, raise]), 'barrier')).toEqual(['0-1', '1-2']);
  });
});

describe('memory', () => {
  test.each([
    ['two loads', [lw(a1, a0), lw(a2, a0)], false],
    ['neighbouring words', [sw(a1, a0), lw(a2, a0, 4)], false],
    ['a word and its last byte', [sw(a1, a0), lbu(a2, a0, 3)], true],
    ['a byte and the word that holds it', [sb(a1, a0, 3), lw(a2, a0)], true],
    ['unrelated pointers', [sw(a1, a0), lw(a2, a3, 4)], true],
    ['one word through a stepped pointer', [sw(a1, a0, 4), addi(a0, a0, 4), lw(a2, a0)], true],
    ['two words through a stepped pointer', [sw(a1, a0), addi(a0, a0, 4), lw(a2, a0)], false],
    ['a reloaded pointer', [sw(a1, a0), rv.xor(a0, a0, a3), lw(a2, a0, 4)], true],
    ['a doubled and a shifted index', [add(a1, a0, a0), slli(a2, a0, 1), sw(a3, a1), lw(a3, a2, 4)], false],
    ['two fixed addresses', [rv.lui(a0, 1), rv.lui(a1, 2), sw(a3, a0), lw(a2, a1)], false],
    ['words that meet where addresses wrap', [rv.lui(a0, 0x80000), sw(a3, a0, -2), lw(a2, a0)], true],
  ])('%s', (_title, words, conflicts) => {
    expect(edges(riscvGraph(words), 'memory')).toHaveLength(conflicts ? 1 : 0);
  });

  test('64-bit addresses are told apart too', () => {
    const graph = riscvGraph([sw(a1, a0), addi(a0, a0, 4), lw(a2, a0), lw(a3, a0, -4)], {}, isas.rv64());
    expect(edges(graph, 'memory')).toEqual(['0-3']);
  });

  const mixed = [lw(a1, a0), lw(a2, a0, 4), lw(a3, sp), sw(a1, a0, 8)];

  test.each([
    [{}, ['2-3']],
    [{ disambiguate: false }, ['0-3', '1-3', '2-3']],
    [{ keepMemoryOrder: 'non-stack' }, ['0-1', '0-3', '1-3', '2-3']],
    [{ keepMemoryOrder: 'all' }, ['0-1', '0-2', '1-2', '0-3', '1-3', '2-3']],
  ] as const)('under %o', (rules, expected) => {
    expect(edges(riscvGraph(mixed, rules), 'memory')).toEqual(expected);
  });
});

describe('the stack pointer', () => {
  const around = (change: number) => edges(riscvGraph([lw(a0, s0, -8), change, lw(a1, s0, -4)]), 'stack');

  test('keeps accesses below the making of a frame', () =>
    expect(around(addi(sp, sp, -16))).toEqual(['1-2']));
  test('keeps accesses above its release', () => expect(around(addi(sp, sp, 16))).toEqual(['0-1']));
  test('does both if it changes by an unknown amount', () =>
    expect(around(addi(sp, s0, 0))).toEqual(['0-1', '1-2']));
});

test.each([
  ['a system call', rv.ecall],
  ['a control register', rv.csrr(a2, 0xc00)],
  ['an atomic', rv.amoadd(a2, a3, a3)],
  ['a fence', 0x0ff0000f],
  ['a reader of the PC', rv.auipc(a2, 0)],
  ['an undecoded word', 0xffffffff],
])('nothing crosses %s', (_title, word) => {
  expect(edges(riscvGraph([addi(a0, a0, 1), word, addi(a1, a1, 1)]), 'barrier')).toEqual(['0-1', '1-2']);
});
