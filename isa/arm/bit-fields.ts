/** Extending, packing, reversing, counting, and bit fields. */
import { before } from '../entry.ts';
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { listing, row, type Behaviour } from './formats.ts';
import { field, lanesOf, ones, packed, type Signedness } from './lanes.ts';
import { immediateShiftText, shiftedByImmediate } from './shifter.ts';

const rotationOf = (word: number): number => 8 * bits(word, 11, 10);
const rotationText = (word: number): string[] => (rotationOf(word) ? [`ror #${rotationOf(word)}`] : []);
const lowestOf = (word: number): number => bits(word, 11, 7);
const insertedWidth = (word: number): number => bits(word, 20, 16) - lowestOf(word) + 1;
const extractedWidth = (word: number): number => bits(word, 20, 16) + 1;
const spanText = (widthOf: (word: number) => number) => (word: number) => [
  `#${lowestOf(word)}`,
  `#${widthOf(word)}`,
];

const unary = listing({ rd: 12, rm: 0 });
const rotating = listing({ rd: 12, rm: 0 }, rotationText);
const adding = listing({ rd: 12, rn: 16, rm: 0 }, rotationText);
const packing = listing({ rd: 12, rn: 16, rm: 0 }, immediateShiftText);
const clearing = listing({ rd: 12 }, spanText(insertedWidth));
const inserting = listing({ rd: 12, rn: 0 }, spanText(insertedWidth));
const extracting = listing({ rd: 12, rn: 0 }, spanText(extractedWidth));

/** Adds `rn`, if the format has it. */
const extend =
  (width: 8 | 16, as: Signedness): Behaviour =>
  ({ rd, rn, rm, word }) => {
    const value = field(ir.rotateRight(rm, rotationOf(word)), 0, width, as);
    if (!rn) return { kind: 'shift', effects: [ir.set(rd, value)] };
    const effects = [ir.set(rd, ir.add(rn, value))];
    return { kind: 'add', effects, shiftedOperand: true, adderInputs: [rn, value] };
  };

const extendTwo =
  (as: Signedness): Behaviour =>
  ({ rd, rn, rm, word }) => {
    const [low, , high] = lanesOf(ir.rotateRight(rm, rotationOf(word)), 8, as);
    if (!rn) return { kind: 'shift', effects: [ir.set(rd, packed([low, high]))] };
    const sums = [ir.add(rn, low), ir.add(ir.shiftRight(rn, 16), high)];
    return { kind: 'add', effects: [ir.set(rd, packed(sums))], shiftedOperand: true };
  };

const merged = (kept: ir.Expression, inserted: ir.Operand, mask: number): ir.Expression =>
  ir.or(ir.and(kept, ~mask), ir.and(inserted, mask));

const pack =
  (fromRm: number): Behaviour =>
  ({ rd, rn, rm, word }) => {
    const { value, isShifted } = shiftedByImmediate(word, rm);
    return { kind: 'logic', effects: [ir.set(rd, merged(rn, value, fromRm))], shiftedOperand: isShifted };
  };

/** Exchanges each group of `width` bits with its neighbour. */
function swapped(value: ir.Expression, width: number): ir.Expression {
  const lowGroups = 0xffff_ffff / (2 ** width + 1);
  return merged(ir.shiftLeft(value, width), ir.shiftRightUnsigned(value, width), lowGroups);
}

const rearranges =
  (compute: (rm: ir.Expression) => ir.Expression): Behaviour =>
  ({ rd, rm }) => ({ kind: 'shift', effects: [ir.set(rd, compute(rm))] });

const reverses = (...widths: number[]): Behaviour => rearranges((rm) => widths.reduce(swapped, rm));
const reverseSignedHalf = rearranges((rm) => field(swapped(rm, 8), 0, 16, 'signed'));
const countZeros = rearranges((rm) => ir.apply('leadingZeros', rm));

/** Inserts `rn`, or zeros if the format has none. */
const insert: Behaviour = ({ rd, rn, word }) => {
  const [lowest, width] = [lowestOf(word), insertedWidth(word)];
  if (width < 1) return undefined;
  const value = merged(rd, ir.shiftLeft(rn ?? 0, lowest), ones(width) << lowest);
  return { kind: rn ? 'shift' : 'logic', effects: [ir.set(rd, value)] };
};

const extract =
  (as: Signedness): Behaviour =>
  ({ rd, rn, word }) => {
    const [lowest, width] = [lowestOf(word), extractedWidth(word)];
    if (lowest + width > 32) return undefined;
    return { kind: 'shift', effects: [ir.set(rd, field(rn, lowest, width, as))] };
  };

// prettier-ignore
export const bitFields = [
  before(['sxtab16'],
  row('sxtb16',  'cond 0110 1000 1111 .... ..00 0111 ....', rotating,   extendTwo('signed'))),
  row('sxtab16', 'cond 0110 1000 .... .... ..00 0111 ....', adding,     extendTwo('signed')),
  before(['sxtab'],
  row('sxtb',    'cond 0110 1010 1111 .... ..00 0111 ....', rotating,   extend(8, 'signed'))),
  row('sxtab',   'cond 0110 1010 .... .... ..00 0111 ....', adding,     extend(8, 'signed')),
  before(['sxtah'],
  row('sxth',    'cond 0110 1011 1111 .... ..00 0111 ....', rotating,   extend(16, 'signed'))),
  row('sxtah',   'cond 0110 1011 .... .... ..00 0111 ....', adding,     extend(16, 'signed')),
  before(['uxtab16'],
  row('uxtb16',  'cond 0110 1100 1111 .... ..00 0111 ....', rotating,   extendTwo('unsigned'))),
  row('uxtab16', 'cond 0110 1100 .... .... ..00 0111 ....', adding,     extendTwo('unsigned')),
  before(['uxtab'],
  row('uxtb',    'cond 0110 1110 1111 .... ..00 0111 ....', rotating,   extend(8, 'unsigned'))),
  row('uxtab',   'cond 0110 1110 .... .... ..00 0111 ....', adding,     extend(8, 'unsigned')),
  before(['uxtah'],
  row('uxth',    'cond 0110 1111 1111 .... ..00 0111 ....', rotating,   extend(16, 'unsigned'))),
  row('uxtah',   'cond 0110 1111 .... .... ..00 0111 ....', adding,     extend(16, 'unsigned')),
  row('pkhbt',   'cond 0110 1000 .... .... .... .001 ....', packing,    pack(0xffff_0000)),
  row('pkhtb',   'cond 0110 1000 .... .... .... .101 ....', packing,    pack(0x0000_ffff)),
  row('rev',     'cond 0110 1011 1111 .... 1111 0011 ....', unary,      reverses(8, 16)),
  row('rev16',   'cond 0110 1011 1111 .... 1111 1011 ....', unary,      reverses(8)),
  row('rbit',    'cond 0110 1111 1111 .... 1111 0011 ....', unary,      reverses(1, 2, 4, 8, 16)),
  row('revsh',   'cond 0110 1111 1111 .... 1111 1011 ....', unary,      reverseSignedHalf),
  row('clz',     'cond 0001 0110 1111 .... 1111 0001 ....', unary,      countZeros),
  row('sbfx',    'cond 0111 101. .... .... .... .101 ....', extracting, extract('signed')),
  row('ubfx',    'cond 0111 111. .... .... .... .101 ....', extracting, extract('unsigned')),
  before(['bfi'],
  row('bfc',     'cond 0111 110. .... .... .... .001 1111', clearing,   insert)),
  row('bfi',     'cond 0111 110. .... .... .... .001 ....', inserting,  insert),
];
