/** The A extension. There is one hart, so the ordering bits change nothing. */
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { list, registerFields, row, x, type Behaviour, type Entry, type Format } from './formats.ts';

const orderings = ['', '.rl', '.aq', '.aqrl'];

const typeAtomic: Format = {
  fields: (word) => registerFields(word, bits(word, 26, 25)),
  text: ({ rd, rs1, rs2, imm }) => orderings[imm] + list(x(rd), x(rs2), `(${x(rs1)})`),
};

const typeReserve: Format = {
  fields: typeAtomic.fields,
  text: ({ rd, rs1, imm }) => orderings[imm] + list(x(rd), `(${x(rs1)})`),
};

const keeping =
  (prefers: ir.Binary, which: 'lesser' | 'greater'): ir.Binary =>
  (old, given) =>
    which === 'lesser'
      ? ir.choose(prefers(old, given), old, given)
      : ir.choose(prefers(old, given), given, old);

function atomics(suffix: string, width: string, bytes: 4 | 8): Entry[] {
  const aligned = (address: ir.Expression): ir.Effect =>
    ir.trap('misaligned', ir.notEqual(ir.and(address, bytes - 1), 0), address);
  const read = (address: ir.Expression): ir.Expression =>
    ir.load(bytes === 4 ? 'i32' : 'i64', bytes, address);

  const reserve: Behaviour = ({ rd, rs1, registers }) => ({
    kind: 'load',
    effects: [
      aligned(rs1),
      ir.set(rd, ir.signExtend(read(rs1), rd.type)),
      ir.set(registers.reservation, ir.add(rs1, 1)),
    ],
  });

  const storeIfReserved: Behaviour = ({ rd, rs1, rs2, registers }) => {
    const isReserved = ir.equal(registers.reservation, ir.add(rs1, 1));
    return {
      kind: 'store',
      effects: [
        aligned(rs1),
        ir.store(bytes, rs1, rs2, isReserved),
        ir.set(rd, ir.zeroExtend(ir.xor(isReserved, 1), rd.type)),
        ir.set(registers.reservation, 0),
      ],
    };
  };

  const modify =
    (combine: ir.Binary): Behaviour =>
    ({ rd, rs1, rs2 }) => {
      const old = read(rs1);
      const write = ir.store(bytes, rs1, combine(old, bytes === 4 ? ir.lowWord(rs2) : rs2));
      const result = ir.set(rd, ir.signExtend(old, rd.type));
      return {
        kind: 'store',
        effects: [aligned(rs1), write, result],
        parts: [
          { kind: 'load', effects: [result] },
          { kind: 'store', effects: [write] },
        ],
      };
    };

  const atomic = (name: string, pattern: string, format: Format, behaviour: Behaviour): Entry =>
    row(`${name}.${suffix}`, `${pattern} ..... ${width} ..... 0101111`, format, behaviour);

  // prettier-ignore
  return [
    atomic('lr',      '00010 .. 00000', typeReserve, reserve),
    atomic('sc',      '00011 .. .....', typeAtomic,  storeIfReserved),
    atomic('amoswap', '00001 .. .....', typeAtomic,  modify((_old, given) => ir.add(given, 0))),
    atomic('amoadd',  '00000 .. .....', typeAtomic,  modify(ir.add)),
    atomic('amoxor',  '00100 .. .....', typeAtomic,  modify(ir.xor)),
    atomic('amoand',  '01100 .. .....', typeAtomic,  modify(ir.and)),
    atomic('amoor',   '01000 .. .....', typeAtomic,  modify(ir.or)),
    atomic('amomin',  '10000 .. .....', typeAtomic,  modify(keeping(ir.less, 'lesser'))),
    atomic('amomax',  '10100 .. .....', typeAtomic,  modify(keeping(ir.less, 'greater'))),
    atomic('amominu', '11000 .. .....', typeAtomic,  modify(keeping(ir.lessUnsigned, 'lesser'))),
    atomic('amomaxu', '11100 .. .....', typeAtomic,  modify(keeping(ir.lessUnsigned, 'greater'))),
  ];
}

export const atomic = atomics('w', '010', 4);
export const atomic64 = atomics('d', '011', 8);
