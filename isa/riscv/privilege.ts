/** Machine and user mode: entering a trap handler and returning from it. */
import type { Hart, Trap, TrapCause } from '../hart.ts';
import type { Register } from '../ir.ts';
import { defineCsrs, STATUS, type Csr } from './csrs.ts';
import type { Registers } from './registers.ts';

const causeCodes: Partial<Record<TrapCause, number>> = {
  fetch: 1,
  illegal: 2,
  breakpoint: 3,
  load: 5,
  misaligned: 6,
  store: 7,
  call: 11,
};
const CALL_FROM_USER_MODE = 8;

export class Privilege {
  readonly csrs: ReadonlyMap<number, Csr>;
  private readonly userMode: Register;

  constructor(private readonly registers: Registers) {
    this.csrs = defineCsrs(registers);
    this.userMode = registers.named('user mode');
  }

  inUserMode(hart: Hart): boolean {
    return hart.get(this.userMode) !== 0n;
  }

  hasHandler(hart: Hart): boolean {
    return this.handler(hart) !== 0;
  }

  enterHandler(hart: Hart, trap: Trap, address: number): number | undefined {
    const fromUserMode = this.inUserMode(hart);
    const code = trap.reason === 'call' && fromUserMode ? CALL_FROM_USER_MODE : causeCodes[trap.reason];
    if (code === undefined || !this.hasHandler(hart)) return undefined;
    const status = hart.get(this.state('mstatus'));
    const kept = status & ~(STATUS.enable | STATUS.wasEnabled | STATUS.wasMachineMode);
    const wasEnabled = status & STATUS.enable ? STATUS.wasEnabled : 0n;
    hart.set(this.state('mstatus'), kept | wasEnabled | (fromUserMode ? 0n : STATUS.wasMachineMode));
    hart.set(this.state('mepc'), address);
    hart.set(this.state('mcause'), code);
    hart.set(this.state('mtval'), trap.value);
    hart.set(this.userMode, 0);
    return this.handler(hart);
  }

  returnFromHandler(hart: Hart): number {
    const status = hart.get(this.state('mstatus'));
    const kept = status & ~(STATUS.enable | STATUS.wasMachineMode);
    const enable = status & STATUS.wasEnabled ? STATUS.enable : 0n;
    hart.set(this.state('mstatus'), kept | enable | STATUS.wasEnabled);
    hart.set(this.userMode, status & STATUS.wasMachineMode ? 0 : 1);
    hart.set(this.registers.reservation, 0);
    return this.addressIn(hart, 'mepc');
  }

  private handler(hart: Hart): number {
    // The low bits choose how interrupts are vectored.
    return (this.addressIn(hart, 'mtvec') & ~3) >>> 0;
  }

  private addressIn(hart: Hart, name: string): number {
    return Number(BigInt.asUintN(32, hart.get(this.state(name))));
  }

  private state(name: string): Register {
    return this.registers.named(name);
  }
}
