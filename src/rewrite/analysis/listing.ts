import { LONGEST_INSTRUCTION, type Instruction } from '../../../isa/instruction.ts';

/** Some instructions of a program, by address. */
export class Listing extends Map<number, Instruction> {
  add(instruction: Instruction): void {
    this.set(instruction.address, instruction);
  }

  /** The byte is part of one of them. */
  covers(address: number): boolean {
    for (let back = 0; back < LONGEST_INSTRUCTION; back++) {
      if ((this.get(address - back)?.size ?? 0) > back) return true;
    }
    return false;
  }
}
