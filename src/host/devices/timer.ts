/** RISC-V's `mtime`: 64 bits of simulated time, which may be read and written in parts. */
import type { Device } from '../../engine/memory.ts';
import type { Guest } from '../guest.ts';

/** The `virt` board counts at 10 MHz. */
const NS_PER_TICK = 100;

export function timer({ world, engine }: Guest, start: number): Device {
  let offset = 0n;
  const ticks = (): bigint => BigInt(Math.floor(world.clock.nanoseconds() / NS_PER_TICK));
  const shiftOf = (address: number, bytes: number): bigint =>
    BigInt(8 * (engine.isa.bigEndian ? start + 8 - bytes - address : address - start));
  return {
    start,
    end: start + 8,
    load: (address, bytes) => (ticks() + offset) >> shiftOf(address, bytes),
    store(address, value, bytes) {
      const [now, shift] = [ticks(), shiftOf(address, bytes)];
      const mask = BigInt.asUintN(8 * bytes, -1n) << shift;
      offset = (((now + offset) & ~mask) | (value << shift)) - now;
    },
  };
}

/** `msip` and `mtimecmp`, below the usual timer. Start-up code writes them to keep interrupts away. */
export const interruptRegisters: Device = {
  start: 0x200_0000,
  end: 0x200_bff8,
  load: () => 0n,
  store: () => {},
};
