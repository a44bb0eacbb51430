/** Multiplies, of words and of halves, and the divides. */
import { before } from '../entry.ts';
import * as ir from '../ir.ts';
import { bits } from '../table.ts';
import { noteSaturation, setFlags } from './flags.ts';
import { isSet, listing, maySetFlags, row, SETS_FLAGS, suffixed } from './formats.ts';
import type { Behaviour, Format, Operands } from './formats.ts';
import { field, highWord, lanesOf } from './lanes.ts';

const plain = listing({ rd: 16, rn: 0, rm: 8 });
const adding = listing({ rd: 16, rn: 0, rm: 8, ra: 12 });
const long = listing({ rd: 12, rdHigh: 16, rn: 0, rm: 8 });

const [TOP_OF_RN, TOP_OF_RM, EXCHANGES, ROUNDS] = [5, 6, 5, 5];

const y = (format: Format): Format => suffixed(format, TOP_OF_RM, 't', 'b');
const xy = (format: Format): Format => y(suffixed(format, TOP_OF_RN, 't', 'b'));
const mayExchange = (format: Format): Format => suffixed(format, EXCHANGES, 'x');
const mayRound = (format: Format): Format => suffixed(format, ROUNDS, 'r');

/** Exact, in 64 bits. */
type Product = (operands: Operands) => ir.Expression;

const signedProduct = (left: ir.Expression, right: ir.Expression): ir.Expression =>
  ir.multiply(ir.signExtend(left), ir.signExtend(right));

const half = (value: ir.Expression, word: number, bit: number): ir.Expression =>
  field(value, 16 * bits(word, bit), 16, 'signed');

const signed: Product = ({ rn, rm }) => signedProduct(rn, rm);
const unsigned: Product = ({ rn, rm }) => ir.multiply(ir.zeroExtend(rn), ir.zeroExtend(rm));

const ofHalves: Product = ({ rn, rm, word }) =>
  signedProduct(half(rn, word, TOP_OF_RN), half(rm, word, TOP_OF_RM));

const wordByHalf: Product = ({ rn, rm, word }) =>
  ir.shiftRight(signedProduct(rn, half(rm, word, TOP_OF_RM)), 16);

const dual =
  (combine: ir.Binary): Product =>
  ({ rn, rm, word }) => {
    const [left, right] = [lanesOf(rn, 16, 'signed'), lanesOf(rm, 16, 'signed')];
    if (isSet(word, EXCHANGES)) right.reverse();
    return combine(signedProduct(left[0], right[0]), signedProduct(left[1], right[1]));
  };

const multiplies =
  (combine?: ir.Binary): Behaviour =>
  ({ rd, rn, rm, ra, word }) => {
    const value = combine ? combine(ra, ir.multiply(rn, rm)) : ir.multiply(rn, rm);
    const flags = isSet(word, SETS_FLAGS) ? setFlags({ value }) : [];
    return { kind: 'multiply', effects: [ir.set(rd, value), ...flags], accumulates: Boolean(combine) };
  };

const pair: Product = ({ rd, rdHigh }) => ir.or(ir.shiftLeft(ir.zeroExtend(rdHigh), 32), ir.zeroExtend(rd));
const both: Product = ({ rd, rdHigh }) => ir.add(ir.zeroExtend(rdHigh), ir.zeroExtend(rd));

const toPair =
  (product: Product, addend?: Product): Behaviour =>
  (operands) => {
    const { rd, rdHigh, word } = operands;
    if (rd === rdHigh) return undefined;
    const total = ir.add(product(operands), addend?.(operands) ?? 0);
    const [value, high] = [ir.lowWord(total), highWord(total)];
    const flags = isSet(word, SETS_FLAGS) ? setFlags({ value, high }) : [];
    const effects = [ir.set(rd, value), ir.set(rdHigh, high), ...flags];
    return { kind: 'multiply', effects, accumulates: Boolean(addend), highWord: true };
  };

/** Adds `ra`, if the format has it. A result that does not fit wraps, and sets Q. */
const toWord =
  (product: Product): Behaviour =>
  (operands) => {
    const { rd, ra } = operands;
    const total = ir.add(product(operands), ra ? ir.signExtend(ra) : 0);
    const value = ir.lowWord(total);
    const effects = [ir.set(rd, value), noteSaturation([ir.signExtend(value), total])];
    return { kind: 'multiply', effects, accumulates: Boolean(ra) };
  };

const mostSignificant =
  (combine: ir.Binary): Behaviour =>
  (operands) => {
    const { rd, ra, word } = operands;
    const total = combine(ra ? ir.shiftLeft(ir.signExtend(ra), 32) : 0, signed(operands));
    const value = highWord(ir.add(total, isSet(word, ROUNDS) ? 2 ** 31 : 0));
    return { kind: 'multiply', effects: [ir.set(rd, value)], accumulates: Boolean(ra), highWord: true };
  };

const sumOfDifferences: Behaviour = ({ rd, rn, rm, ra }) => {
  const right = lanesOf(rm, 8, 'unsigned');
  const value = lanesOf(rn, 8, 'unsigned')
    .map((left, lane) => ir.subtract(left, right[lane]))
    .map((difference) => ir.choose(ir.less(difference, 0), ir.subtract(0, difference), difference))
    .reduce((total, distance) => ir.add(total, distance));
  // Cores do this in the multiplier's adder tree.
  return { kind: 'multiply', effects: [ir.set(rd, ir.add(value, ra ?? 0))], accumulates: Boolean(ra) };
};

const divides =
  (divide: ir.Binary): Behaviour =>
  ({ rd, rn, rm }) => ({ kind: 'divide', effects: [ir.set(rd, ir.choose(rm, divide(rn, rm), 0))] });

// prettier-ignore
export const multiply = [
  row('mul',         'cond 0000 000. .... 0000 .... 1001 ....', maySetFlags(plain),  multiplies()),
  row('mla',         'cond 0000 001. .... .... .... 1001 ....', maySetFlags(adding), multiplies(ir.add)),
  row('umaal',       'cond 0000 0100 .... .... .... 1001 ....', long,                toPair(unsigned, both)),
  row('mls',         'cond 0000 0110 .... .... .... 1001 ....', adding,              multiplies(ir.subtract)),
  row('umull',       'cond 0000 100. .... .... .... 1001 ....', maySetFlags(long),   toPair(unsigned)),
  row('umlal',       'cond 0000 101. .... .... .... 1001 ....', maySetFlags(long),   toPair(unsigned, pair)),
  row('smull',       'cond 0000 110. .... .... .... 1001 ....', maySetFlags(long),   toPair(signed)),
  row('smlal',       'cond 0000 111. .... .... .... 1001 ....', maySetFlags(long),   toPair(signed, pair)),
  row('smla <x><y>', 'cond 0001 0000 .... .... .... 1..0 ....', xy(adding),          toWord(ofHalves)),
  row('smlaw <y>',   'cond 0001 0010 .... .... .... 1.00 ....', y(adding),           toWord(wordByHalf)),
  row('smulw <y>',   'cond 0001 0010 .... 0000 .... 1.10 ....', y(plain),            toWord(wordByHalf)),
  row('smlal <x><y>','cond 0001 0100 .... .... .... 1..0 ....', xy(long),            toPair(ofHalves, pair)),
  row('smul <x><y>', 'cond 0001 0110 .... 0000 .... 1..0 ....', xy(plain),           toWord(ofHalves)),
  before(['smlad'],
  row('smuad',       'cond 0111 0000 .... 1111 .... 00.1 ....', mayExchange(plain),  toWord(dual(ir.add)))),
  row('smlad',       'cond 0111 0000 .... .... .... 00.1 ....', mayExchange(adding), toWord(dual(ir.add))),
  before(['smlsd'],
  row('smusd',       'cond 0111 0000 .... 1111 .... 01.1 ....', mayExchange(plain),  toWord(dual(ir.subtract)))),
  row('smlsd',       'cond 0111 0000 .... .... .... 01.1 ....', mayExchange(adding), toWord(dual(ir.subtract))),
  row('smlald',      'cond 0111 0100 .... .... .... 00.1 ....', mayExchange(long),   toPair(dual(ir.add), pair)),
  row('smlsld',      'cond 0111 0100 .... .... .... 01.1 ....', mayExchange(long),   toPair(dual(ir.subtract), pair)),
  before(['smmla'],
  row('smmul',       'cond 0111 0101 .... 1111 .... 00.1 ....', mayRound(plain),     mostSignificant(ir.add))),
  row('smmla',       'cond 0111 0101 .... .... .... 00.1 ....', mayRound(adding),    mostSignificant(ir.add)),
  row('smmls',       'cond 0111 0101 .... .... .... 11.1 ....', mayRound(adding),    mostSignificant(ir.subtract)),
  before(['usada8'],
  row('usad8',       'cond 0111 1000 .... 1111 .... 0001 ....', plain,               sumOfDifferences)),
  row('usada8',      'cond 0111 1000 .... .... .... 0001 ....', adding,              sumOfDifferences),
  row('sdiv',        'cond 0111 0001 .... 1111 .... 0001 ....', plain,               divides(ir.divide)),
  row('udiv',        'cond 0111 0011 .... 1111 .... 0001 ....', plain,               divides(ir.divideUnsigned)),
];
