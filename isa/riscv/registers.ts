import { constant, type Expression, type Register } from '../ir.ts';
import { RegisterList } from '../registers.ts';
import { Privilege } from './privilege.ts';

export const integerNames = (
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 ' + 's2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'
).split(' ');

/** The registers of one width of the architecture. Every row's meaning is written against this. */
export class Registers {
  private readonly list = new RegisterList();
  readonly all = this.list.all;
  readonly type: Register['type'];
  /** By number; x0 is a constant. */
  readonly x: readonly Expression[];
  readonly visible: number;
  /** One more than the address that `lr` reserved, so that zero means none. */
  readonly reservation: Register;
  readonly privilege: Privilege;

  constructor(readonly xlen: 32 | 64) {
    this.type = xlen === 32 ? 'i32' : 'i64';
    this.x = [this.word(0), ...integerNames.slice(1).map((name) => this.list.add(name, this.type))];
    this.visible = this.all.length;
    this.reservation = this.named('reservation');
    this.privilege = new Privilege(this);
  }

  word(value: number | bigint): Expression {
    return constant(this.type, value);
  }

  /** The register of that name, made as hidden state if this is its first mention. */
  named(name: string, type = this.type): Register {
    return this.all.find((register) => register.name === name) ?? this.list.add(name, type);
  }
}
