import type { Register } from './ir.ts';

/** Numbers an ISA's registers in the order in which they are declared. */
export class RegisterList {
  readonly all: Register[] = [];

  add(name: string, type: Register['type']): Register {
    const register: Register = { kind: 'register', type, index: this.all.length, name };
    this.all.push(register);
    return register;
  }
}
