/** Arithmetic that stops at the end of its range, and sets the Q flag when it does. */
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { noteSaturation } from './flags.ts';
import { listing, nameAt, row, type Behaviour, type Format } from './formats.ts';
import { clamped, lanesOf, packed, type Signedness } from './lanes.ts';
import { immediateShiftText, shiftedByImmediate } from './shifter.ts';

const rmFirst = listing({ rd: 12, rm: 0, rn: 16 });

const saturatingSum =
  (combine: ir.Binary, factor: 1 | 2): Behaviour =>
  ({ rd, rm, rn }) => {
    const scaled = ir.multiply(ir.signExtend(rn), factor);
    const second = clamped(scaled, 32, 'signed');
    const exact = combine(ir.signExtend(rm), second);
    const kept = clamped(exact, 32, 'signed');
    const effects = [ir.set(rd, ir.lowWord(kept)), noteSaturation([second, scaled], [kept, exact])];
    return { kind: 'add', effects };
  };

const UNSIGNED = 22;

const signednessOf = (word: number): Signedness => (bits(word, UNSIGNED) ? 'unsigned' : 'signed');
const widthOf = (word: number): number => bits(word, 20, 16) + (signednessOf(word) === 'signed' ? 1 : 0);

const toWidth = (rest: (word: number) => string[]): Format => ({
  layout: { rd: 12, rn: 0 },
  text: (word) => [nameAt(word, 12), `#${widthOf(word)}`, nameAt(word, 0), ...rest(word)],
});

const ofWord = toWidth(immediateShiftText);
const ofHalves = toWidth(() => []);

const saturateWord: Behaviour = ({ rd, rn, word }) => {
  const { value, isShifted } = shiftedByImmediate(word, rn);
  const kept = clamped(value, widthOf(word), signednessOf(word));
  return {
    kind: 'compare',
    effects: [ir.set(rd, kept), noteSaturation([kept, value])],
    shiftedOperand: isShifted,
  };
};

const saturateHalves: Behaviour = ({ rd, rn, word }) => {
  const halves = lanesOf(rn, 16, 'signed');
  const kept = halves.map((half) => clamped(half, widthOf(word), signednessOf(word)));
  const note = noteSaturation([kept[0], halves[0]], [kept[1], halves[1]]);
  return { kind: 'compare', effects: [ir.set(rd, packed(kept)), note] };
};

// prettier-ignore
export const saturating = [
  row('qadd',   'cond 0001 0000 .... .... 0000 0101 ....', rmFirst,  saturatingSum(ir.add, 1)),
  row('qsub',   'cond 0001 0010 .... .... 0000 0101 ....', rmFirst,  saturatingSum(ir.subtract, 1)),
  row('qdadd',  'cond 0001 0100 .... .... 0000 0101 ....', rmFirst,  saturatingSum(ir.add, 2)),
  row('qdsub',  'cond 0001 0110 .... .... 0000 0101 ....', rmFirst,  saturatingSum(ir.subtract, 2)),
  row('ssat',   'cond 0110 101. .... .... .... ..01 ....', ofWord,   saturateWord),
  row('usat',   'cond 0110 111. .... .... .... ..01 ....', ofWord,   saturateWord),
  row('ssat16', 'cond 0110 1010 .... .... 1111 0011 ....', ofHalves, saturateHalves),
  row('usat16', 'cond 0110 1110 .... .... 1111 0011 ....', ofHalves, saturateHalves),
];
