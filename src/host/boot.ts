/** Loads a program and connects it to every host interface that it might use. */
import type { Environment } from '../../isa/hart.ts';
import type { IsaName } from '../../isa/index.ts';
import type { Executable } from '../elf/executable.ts';
import type { Range } from '../elf/image.ts';
import { Engine, type EngineOptions } from '../engine/engine.ts';
import { abis } from './abi/index.ts';
import { AddressSpace } from './address-space.ts';
import { Guest } from './guest.ts';
import { buildInitialStack } from './initial-stack.ts';
import { serveSystemCall } from './linux/index.ts';
import { Semihosting } from './semihosting.ts';
import { attachTohost } from './tohost.ts';
import type { World } from './world.ts';

export interface BootOptions extends Pick<EngineOptions, 'sink' | 'limit' | 'chunk' | 'hotAfter'> {
  readonly ram?: Range;
}

export function boot(executable: Executable, world: World, options: BootOptions = {}): Guest {
  const { elf, isa, symbols, tohost } = executable;
  const space = new AddressSpace(executable, options.ram);
  const environment: Environment = {
    systemCall: () => serveSystemCall(guest),
    semihostingCall: () => semihosting.serve(),
    cycles: () => BigInt(Math.floor(world.clock.nanoseconds() * (world.clock.counterHz / 1e9))),
  };
  const engine = new Engine({ ...options, isa, memory: space.memory, entry: elf.entry, environment });
  const guest = new Guest(engine, abis[isa.name as IsaName], space, world);
  const semihosting = new Semihosting(guest);
  // Bare-metal code sets its own stack pointer, and is none the worse for this one.
  engine.set(isa.stackPointer, buildInitialStack(guest, elf));
  guest.abi.prepare?.(guest);
  if (tohost !== undefined) attachTohost(guest, tohost, symbols.find('fromhost')?.address);
  return guest;
}
