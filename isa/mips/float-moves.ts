/** The FPU's loads, stores, transfers, branches and control registers. */
import { nothing } from '../entry.ts';
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { yields } from './arithmetic.ts';
import { branch } from './branches.ts';
import { cellOf, type FloatField, type Width } from './float-registers.ts';
import { row, type Behaviour, type Operands } from './formats.ts';
import { addressOf } from './memory.ts';
import { conditionCodes, floatFlags, floatRest, roundingMode } from './registers.ts';

type Address = (operands: Operands) => ir.Expression;

const indexed: Address = ({ rs, rt }) => ir.add(rs, rt);
const indexedDown: Address = (operands) => ir.and(indexed(operands), -8);

const loads =
  (width: Width, field: FloatField, address: Address): Behaviour =>
  (operands) => {
    const value =
      width === 'word' ? ir.load('i32', 4, address(operands)) : ir.load('i64', 8, address(operands));
    return cellOf(operands, field, width)?.takes('load', value);
  };

const stores =
  (width: Width, field: FloatField, address: Address): Behaviour =>
  (operands) => {
    const cell = cellOf(operands, field, width);
    return (
      cell && { kind: 'store', effects: [ir.store(width === 'word' ? 4 : 8, address(operands), cell.value)] }
    );
  };

const movesFrom =
  (width: Width): Behaviour =>
  (operands) => {
    const cell = cellOf(operands, 'fs', width);
    return cell && yields('move', operands.rt, cell.value);
  };

const movesTo =
  (width: Width): Behaviour =>
  (operands) =>
    cellOf(operands, 'fs', width)?.takes('move', operands.rt);

/** Whether the condition code is as the instruction's true-or-false bit asks. */
export const codeMatches = ({ fields, word }: Operands): ir.Expression =>
  ir.xor(conditionCodes[fields.cc], 1 - bits(word, 16));

const moveOnCode: Behaviour = (operands) =>
  yields('move', operands.rd, ir.choose(codeMatches(operands), operands.rs, operands.rd));

/** Bits of a control register, from `at` up, that show those of `mask` in one of our registers. */
type Field = readonly [register: ir.Register, mask: number, at: number];

const [CAUSES, FLUSH] = [0x3_f000, 1 << 24];
const [rounding, flags]: Field[] = [
  [roundingMode, 3, 0],
  [floatFlags, 0x1f, 2],
];

/** FCCR, FEXR and FENR are views of parts of FCSR. */
const controls: Record<number, Field[]> = {
  25: conditionCodes.map((code, number) => [code, 1, number]),
  26: [flags, [floatRest, CAUSES, 0]],
  28: [rounding, [floatRest, FLUSH, -22]],
  31: [
    rounding,
    flags,
    [floatRest, CAUSES | FLUSH, 0],
    ...conditionCodes.map((code, number): Field => [code, 1, number === 0 ? 23 : 24 + number]),
  ],
};

/** FIR, as a 24Kf has it: 64-bit registers, and the formats L, W, D and S. */
const IMPLEMENTATION = 0x73_9300;

const rotated = (value: ir.Expression, right: number): ir.Expression => ir.rotateRight(value, right & 31);

/** FCSR numbers the modes up and down the other way round from `Rounding`. This converts in either direction. */
const renumbered = (register: ir.Register, field: ir.Expression): ir.Expression =>
  register === roundingMode ? ir.xor(field, ir.shiftRightUnsigned(field, 1)) : field;

const readControl: Behaviour = ({ rt, fields: { fs } }) => {
  if (!(fs in controls)) return fs === 0 ? yields('move', rt, IMPLEMENTATION) : undefined;
  const placed = controls[fs].map(([register, mask, at]) =>
    rotated(renumbered(register, ir.and(register, mask)), -at),
  );
  return { ...yields('move', rt, placed.reduce(ir.or)), isBarrier: true };
};

const TRAPS_REFUSED =
  'floating-point traps are not modelled: leave them disabled, and test the flags instead';

/** The bits that enable traps, and the one cause that always traps. */
const TRAPPING = 0x2_0f80;
/** In a view, the manual leaves the effect of these bits unpredictable. */
const reservedBits: Record<number, number> = { 25: ~0xff, 26: ~0x3_f07c, 28: ~0xf87, 31: 0 };

const writeControl: Behaviour = ({ rt, word, fields: { fs } }) => {
  if (!(fs in controls)) return undefined;
  const sets = controls[fs].map(([register, mask, at]) => {
    const kept = register === floatRest ? ir.and(register, ~mask) : 0;
    return ir.set(register, ir.or(kept, renumbered(register, ir.and(rotated(rt, at), mask))));
  });
  const traps = [ir.trap('illegal', ir.and(rt, reservedBits[fs]), ir.constant('i32', word))];
  if (fs !== 25) traps.push(ir.trap('unsupported', ir.and(rt, TRAPPING), TRAPS_REFUSED));
  return { kind: 'move', effects: [...traps, ...sets] };
};

// prettier-ignore
export const floatMoves = [
  row('lwc1',  '110001 ..... ..... ..... ..... ......', 'ft,imm(rs)',   loads('word', 'ft', addressOf)),
  row('ldc1',  '110101 ..... ..... ..... ..... ......', 'ft,imm(rs)',   loads('double', 'ft', addressOf)),
  row('swc1',  '111001 ..... ..... ..... ..... ......', 'ft,imm(rs)',   stores('word', 'ft', addressOf)),
  row('sdc1',  '111101 ..... ..... ..... ..... ......', 'ft,imm(rs)',   stores('double', 'ft', addressOf)),
  row('lwxc1', '010011 ..... ..... 00000 ..... 000000', 'fd,rt(rs)',    loads('word', 'fd', indexed)),
  row('ldxc1', '010011 ..... ..... 00000 ..... 000001', 'fd,rt(rs)',    loads('double', 'fd', indexed)),
  row('luxc1', '010011 ..... ..... 00000 ..... 000101', 'fd,rt(rs)',    loads('double', 'fd', indexedDown)),
  row('swxc1', '010011 ..... ..... ..... 00000 001000', 'fs,rt(rs)',    stores('word', 'fs', indexed)),
  row('sdxc1', '010011 ..... ..... ..... 00000 001001', 'fs,rt(rs)',    stores('double', 'fs', indexed)),
  row('suxc1', '010011 ..... ..... ..... 00000 001101', 'fs,rt(rs)',    stores('double', 'fs', indexedDown)),
  row('prefx', '010011 ..... ..... ..... 00000 001111', 'hintx,rt(rs)', nothing),
  row('mfc1',  '010001 00000 ..... ..... 00000 000000', 'rt,fs',        movesFrom('word')),
  row('cfc1',  '010001 00010 ..... ..... 00000 000000', 'rt,control',   readControl),
  row('mfhc1', '010001 00011 ..... ..... 00000 000000', 'rt,fs',        movesFrom('upper')),
  row('mtc1',  '010001 00100 ..... ..... 00000 000000', 'rt,fs',        movesTo('word')),
  row('ctc1',  '010001 00110 ..... ..... 00000 000000', 'rt,control',   writeControl),
  row('mthc1', '010001 00111 ..... ..... 00000 000000', 'rt,fs',        movesTo('upper')),
  row('bc1f',  '010001 01000 ...00 ..... ..... ......', 'cc?,offset',   branch(codeMatches)),
  row('bc1t',  '010001 01000 ...01 ..... ..... ......', 'cc?,offset',   branch(codeMatches)),
  row('bc1fl', '010001 01000 ...10 ..... ..... ......', 'cc?,offset',   branch(codeMatches, 'ifTaken')),
  row('bc1tl', '010001 01000 ...11 ..... ..... ......', 'cc?,offset',   branch(codeMatches, 'ifTaken')),
  row('movf',  '000000 ..... ...00 ..... 00000 000001', 'rd,rs,cc',     moveOnCode),
  row('movt',  '000000 ..... ...01 ..... 00000 000001', 'rd,rs,cc',     moveOnCode),
];
