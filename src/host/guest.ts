/** The running program, as host calls see it: its data in its own word size and byte order. */
import { Trap } from '../../isa/hart.ts';
import type { AccessSize, Register } from '../../isa/ir.ts';
import type { Engine } from '../engine/engine.ts';
import type { Abi } from './abi/abi.ts';
import type { AddressSpace } from './address-space.ts';
import { CallError, type ErrorName } from './errno.ts';
import { Files } from './files.ts';
import type { World } from './world.ts';

const LONGEST_PATH = 4096;
/** A read may return less than was asked for, which bounds the buffer that it needs. */
const LONGEST_READ = 2 ** 24;

/** Unsigned if it fits in 32 bits, so that addresses come out right. */
const numberOf = (word: number | bigint): number =>
  typeof word === 'number' ? word : Number(BigInt.asIntN(64, word));

export class Guest {
  readonly files: Files;
  readonly wordBytes: 4 | 8;

  constructor(
    readonly engine: Engine,
    readonly abi: Abi,
    readonly space: AddressSpace,
    readonly world: World,
  ) {
    this.files = new Files(world);
    this.wordBytes = engine.isa.wordBytes;
  }

  exit(status: number, note?: string): void {
    this.engine.stop = { reason: 'exit', exitCode: status & 0xff, note };
  }

  register(name: string): number {
    return numberOf(this.engine.get(this.named(name)));
  }

  setRegister(name: string, value: number): void {
    this.engine.set(this.named(name), value);
  }

  signed(value: number): number {
    return this.wordBytes === 4 ? value | 0 : value;
  }

  readWords(address: number, count: number, size: AccessSize = this.wordBytes): number[] {
    const { memory } = this.engine;
    memory.read(address, count * size);
    return Array.from({ length: count }, (_, index) => numberOf(memory.load(address + index * size, size)));
  }

  writeWords(address: number, values: readonly number[], size: AccessSize = this.wordBytes): void {
    const { memory } = this.engine;
    memory.write(address, new Uint8Array(values.length * size));
    values.forEach((value, index) => memory.store(address + index * size, size, value));
  }

  readText(address: number, length: number): string {
    return Buffer.from(this.engine.memory.read(address, length)).toString();
  }

  /** The length of a string that ends with a zero byte. */
  lengthOf(address: number, longest = Infinity): number {
    for (let length = 0; length < longest; length++) {
      if (this.engine.memory.read(address + length, 1)[0] === 0) return length;
    }
    throw new CallError('ENAMETOOLONG');
  }

  readPath(address: number): string {
    return this.readText(address, this.lengthOf(address, LONGEST_PATH));
  }

  writeText(address: number, text: string): void {
    this.engine.memory.write(address, Buffer.from(`${text}\0`));
  }

  readFile(descriptor: number, address: number, length: number): number {
    if (length < 0) throw new CallError('EINVAL');
    const buffer = Buffer.allocUnsafe(Math.min(length, LONGEST_READ));
    const count = this.files.get(descriptor).read(buffer);
    this.engine.memory.write(address, buffer.subarray(0, count));
    return count;
  }

  writeFile(descriptor: number, address: number, length: number): number {
    return this.files.get(descriptor).write(this.engine.memory.read(address, length));
  }

  private named(name: string): Register {
    return this.engine.isa.registers.find((register) => register.name === name)!;
  }
}

/** Runs a host call. A bad pointer is the program's mistake, and it is told so as Linux would tell it. */
export function attempt(call: () => number | void): number | ErrorName {
  try {
    return call() ?? 0;
  } catch (error) {
    if (error instanceof CallError) return error.code;
    if (error instanceof Trap) return 'EFAULT';
    throw error;
  }
}
