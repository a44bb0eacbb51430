/** The host-target interface of Spike and riscv-tests: commands that a program stores in `tohost`. */
import { hex } from '../../isa/hart.ts';
import type { Range } from '../elf/image.ts';
import { attempt, type Guest } from './guest.ts';
import { performCall } from './linux/index.ts';

const DEVICE = { system: 0, console: 1 };
const CONSOLE = { read: 0, write: 1 };
/** RV32 stores the word in halves, in either order, and some programs store only one. */
const WAIT_FOR_OTHER_HALF = 256;
/** Where `fromhost` lies in a stripped file, by the convention of riscv-tests. */
const USUAL_DISTANCE = 64;
const REQUEST_WORDS = 8;

export function attachTohost(guest: Guest, tohost: number, fromhost = tohost + USUAL_DISTANCE): void {
  const { engine, world } = guest;
  const { memory } = engine;
  const halves = new Set<number>();

  const reply = (command: bigint, payload: number): void =>
    memory.store(fromhost, 8, (command & ~0xffff_ffff_ffffn) | BigInt(payload));

  function perform(command: bigint): void {
    const [device, action] = [Number(command >> 56n), Number((command >> 48n) & 0xffn)];
    const payload = Number(BigInt.asUintN(48, command));
    const character = Uint8Array.of(payload);
    if (device === DEVICE.system && payload % 2 === 1) {
      const failedTest = Math.floor(payload / 2);
      guest.exit(failedTest === 0 ? 0 : 1, failedTest === 0 ? undefined : `test ${failedTest} failed`);
    } else if (device === DEVICE.system) {
      // RV32 programs sign-extend their pointers.
      const narrow = (word: number): number => (guest.wordBytes === 4 ? word >>> 0 : word);
      const [number, ...args] = guest.readWords(narrow(payload), REQUEST_WORDS, 8).map(narrow);
      guest.writeWords(narrow(payload), [performCall(guest, number, () => args)], 8);
      reply(command, 1);
    } else if (device === DEVICE.console && action === CONSOLE.write) {
      world.terminal.write('stdout', character);
    } else if (device === DEVICE.console && action === CONSOLE.read) {
      if (world.terminal.read(character) > 0) reply(command, 0x100 | character[0]);
    } else world.warn(`tohost device ${device}, command ${action} is not supported`);
  }

  function serve(): void {
    const command = BigInt(memory.load(tohost, 8));
    halves.clear();
    if (command === 0n) return;
    memory.view.setBigUint64(tohost, 0n);
    if (attempt(() => perform(command)) !== 0)
      world.warn(`tohost command ${hex(command)} points at no memory`);
  }

  if (!memory.allows(tohost, 8, 'write'))
    return world.warn(`tohost, at ${hex(tohost)}, is not in writable memory`);
  memory.watch({ start: tohost, end: tohost + 8 });
  memory.watchers.push(({ start, end }: Range) => {
    const written = [0, 4].filter((half) => start < tohost + half + 4 && end > tohost + half);
    if (written.length === 0) return;
    const isFirst = halves.size === 0;
    for (const half of written) halves.add(half);
    if (halves.size === 2) serve();
    else if (isFirst) engine.setAlarm(WAIT_FOR_OTHER_HALF, serve);
    if (halves.size === 0) engine.clearAlarm();
  });
}
