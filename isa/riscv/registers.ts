import { constant, type Expression, type Register } from '../ir.ts';
import { RegisterList } from '../registers.ts';
import { Privilege } from './privilege.ts';

export const integerNames = (
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 ' + 's2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'
).split(' ');

export const floatNames = (
  'ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 ' +
  'fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11'
).split(' ');

/** Most immediates are smaller than this, and instructions share those. */
const SMALL = 0x1000;

/** The registers of one width of the architecture. Every row's meaning is written against this. */
export class Registers {
  private readonly smallWords = new Array<Expression>(2 * SMALL);
  private readonly list = new RegisterList();
  readonly all = this.list.all;
  readonly type: Register['type'];
  /** By number; x0 is a constant. */
  readonly x: readonly Expression[];
  readonly f: readonly Register[];
  readonly visible: number;
  /** The two fields of `fcsr`. */
  readonly floatFlags: Register;
  readonly roundingMode: Register;
  /** One more than the address that `lr` reserved, so that zero means none. */
  readonly reservation: Register;
  readonly privilege: Privilege;

  constructor(readonly xlen: 32 | 64) {
    this.type = xlen === 32 ? 'i32' : 'i64';
    this.x = [this.word(0), ...integerNames.slice(1).map((name) => this.list.add(name, this.type))];
    this.f = floatNames.map((name) => this.list.add(name, 'i64'));
    this.visible = this.all.length;
    this.floatFlags = this.named('fflags', 'i32');
    this.roundingMode = this.named('frm', 'i32');
    this.reservation = this.named('reservation');
    this.privilege = new Privilege(this);
  }

  word(value: number | bigint): Expression {
    const isSmall = typeof value === 'number' && Math.abs(value) < SMALL;
    return isSmall
      ? (this.smallWords[SMALL + value] ??= constant(this.type, value))
      : constant(this.type, value);
  }

  /** The register of that name, made as hidden state if this is its first mention. */
  named(name: string, type = this.type): Register {
    return this.all.find((register) => register.name === name) ?? this.list.add(name, type);
  }
}
