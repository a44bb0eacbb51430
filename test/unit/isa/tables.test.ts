/** What must hold for every row of every instruction set. */
import { describe, expect, test, vi } from 'vitest';
import type { Instruction, Isa } from '../../../isa/instruction.ts';
import type { Register } from '../../../isa/ir.ts';
import { wholeIndex } from '../../../isa/registers.ts';
import type { Row } from '../../../isa/table.ts';
import { Random } from '../../support/random.ts';
import { dataRegisters, drawInstruction, drawValue, everyIsa, POINTER, RAM, Rig } from '../../support/rig.ts';
import { Sandbox } from '../../support/sandbox.ts';

const DRAWS_PER_ROW = 4;

const overlap = (a: Row, b: Row) => ((a.match ^ b.match) & a.mask & b.mask) === 0;

/** Runs instructions twice, from states that agree only in what they declare that they read. */
function spyOn(isa: Isa, random: Random) {
  const sandbox = new Sandbox(isa, RAM);
  const { hart, memory } = sandbox;
  const data = new Set(dataRegisters(isa));
  let accesses: string[] = [];
  vi.spyOn(memory, 'store').mockImplementation((...store) => void accesses.push(`store ${store.join()}`));
  vi.spyOn(memory, 'load').mockImplementation((address, bytes) => {
    accesses.push(`load ${address},${bytes}`);
    return bytes === 8 ? BigInt(address) * 0x1_0001n : address % 2 ** (8 * bytes);
  });

  function runFrom(instruction: Instruction, values: readonly bigint[]) {
    isa.registers.forEach((register, index) => hart.set(register, values[index]));
    accesses = [];
    const outcome = sandbox.run(instruction);
    const after = isa.registers.map((register) => hart.get(register));
    return { completed: outcome !== undefined, seen: JSON.stringify([outcome, accesses]), accesses, after };
  }

  return (instruction: Instruction) => {
    const draw = (register: Register) => (data.has(register) ? drawValue(register, random) : 0n);
    const isRead = (register: Register) => instruction.reads.includes(wholeIndex(register));
    isa.registers.forEach((register) => hart.set(register, draw(register)));
    for (const { address } of instruction.accesses.slice(0, 1)) sandbox.steer(address, POINTER);
    const first = isa.registers.map((register) => hart.get(register));
    const second = isa.registers.map((register, index) => (isRead(register) ? first[index] : draw(register)));
    const [one, other] = [runFrom(instruction, first), runFrom(instruction, second)];

    const faults = isa.registers.flatMap((register, index) => {
      if (one.after[index] === first[index] && other.after[index] === second[index]) return [];
      if (data.has(register) && !instruction.writes.includes(wholeIndex(register)))
        return `writes ${register.name}`;
      return one.after[index] === other.after[index]
        ? []
        : `makes ${register.name} from an undeclared register`;
    });
    if (one.seen !== other.seen) faults.push('accesses or jumps by an undeclared register');
    const mayStore = instruction.accesses.some(({ isStore }) => isStore);
    if (one.accesses.some((it) => (it.startsWith('store') ? !mayStore : instruction.accesses.length === 0))) {
      faults.push('makes an undeclared access');
    }
    return { completed: one.completed, faults: faults.map((fault) => `${instruction.text()} ${fault}`) };
  };
}

describe.each(everyIsa)('%s', (_, isa) => {
  const random = new Random(1);
  const draws = (row: Row, count: number) =>
    Array.from({ length: count }, () => drawInstruction(isa, row, random) ?? []).flat();

  test('two rows overlap only where the earlier one says so', () => {
    const accidents = isa.rows.flatMap((row, index) =>
      isa.rows
        .slice(index + 1)
        .filter((later) => overlap(row, later) && !row.shadows.includes(later.name))
        .map((later) => `${row.name} hides ${later.name}`),
    );
    expect(accidents).toEqual([]);
  });

  test('no instruction touches a register outside its declared reads and writes', () => {
    const spy = spyOn(isa, random);
    const instructions = isa.rows.flatMap((row) => draws(row, DRAWS_PER_ROW));
    const findings = instructions.map(spy);
    expect(findings.flatMap(({ faults }) => faults)).toEqual([]);
    expect(findings.filter(({ completed }) => completed).length).toBeGreaterThan(0.8 * instructions.length);
  });

  test('an instruction that declares too little is caught', () => {
    const spy = spyOn(isa, random);
    const adds = isa.rows.slice(0, 40).flatMap((row) => draws(row, 1));
    const faultsIf = (lie: Partial<Instruction>) =>
      adds.flatMap((it) => spy({ ...it, ...lie }).faults).join();
    expect(faultsIf({ reads: [] })).toContain('from an undeclared register');
    expect(faultsIf({ writes: [] })).toContain(' writes ');
  });

  test('the translator does what the interpreter does, for every row', () => {
    const rig = new Rig(isa, random);
    const instructions = isa.rows.flatMap((row) => draws(row, 1));
    const retired = instructions.map((instruction) => {
      // A word of zeros fills a delay slot.
      const slot = { ...instruction, address: instruction.address + instruction.size, word: 0 };
      return rig.expectAgreement(instruction.transfer?.delaySlot ? [instruction, slot] : [instruction], 3);
    });
    expect(retired.filter((count) => count > 0).length).toBeGreaterThan(0.7 * isa.rows.length);
  });
});
