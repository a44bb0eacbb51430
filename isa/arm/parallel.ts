/** Addition and subtraction on bytes or halves side by side: six operations under each of six prefixes. */
import * as ir from '../ir.ts';
import { listing, row, type Behaviour, type Entry } from './formats.ts';
import { clamped, lanesOf, packed, type Signedness } from './lanes.ts';
import { greaterOrEqual } from './registers.ts';

const { add, subtract } = ir;

/** What becomes of each lane's exact result. Only those that wrap set the GE flags. */
type Treatment = 'wrap' | 'saturate' | 'halve';

const adds =
  (as: Signedness, treatment: Treatment, perLane: ir.Binary[], exchanges: boolean): Behaviour =>
  ({ rd, rn, rm }) => {
    const width = perLane.length === 2 ? 16 : 8;
    const [left, right] = [lanesOf(rn, width, as), lanesOf(rm, width, as)];
    if (exchanges) right.reverse();
    const exact = perLane.map((combine, lane) => combine(left[lane], right[lane]));
    if (treatment !== 'wrap') {
      const kept = exact.map((it) => (treatment === 'halve' ? ir.shiftRight(it, 1) : clamped(it, width, as)));
      return { kind: 'add', effects: [ir.set(rd, packed(kept))] };
    }
    const threshold = (lane: number): number => (as === 'unsigned' && perLane[lane] === add ? 2 ** width : 0);
    const masks = exact.map((value, lane) => ir.subtract(0, ir.lessOrEqual(threshold(lane), value)));
    return { kind: 'add', effects: [ir.set(rd, packed(exact)), ir.set(greaterOrEqual, packed(masks))] };
  };

const threeRegisters = listing({ rd: 12, rn: 16, rm: 0 });

function prefixed(prefix: string, prefixBits: string, as: Signedness, treatment: Treatment): Entry[] {
  const operation = (name: string, ownBits: string, perLane: ir.Binary[], order?: 'exchanged'): Entry =>
    row(
      prefix + name,
      `cond 0110 0${prefixBits} .... .... 1111 ${ownBits}1 ....`,
      threeRegisters,
      adds(as, treatment, perLane, order === 'exchanged'),
    );
  // prettier-ignore
  return [
    operation('add16', '000', [add, add]),
    operation('asx',   '001', [subtract, add], 'exchanged'),
    operation('sax',   '010', [add, subtract], 'exchanged'),
    operation('sub16', '011', [subtract, subtract]),
    operation('add8',  '100', [add, add, add, add]),
    operation('sub8',  '111', [subtract, subtract, subtract, subtract]),
  ];
}

const select: Behaviour = ({ rd, rn, rm }) => ({
  kind: 'logic',
  effects: [ir.set(rd, ir.xor(rm, ir.and(ir.xor(rn, rm), greaterOrEqual)))],
});

// prettier-ignore
export const parallel = [
  ...prefixed('s',  '001', 'signed',   'wrap'),
  ...prefixed('q',  '010', 'signed',   'saturate'),
  ...prefixed('sh', '011', 'signed',   'halve'),
  ...prefixed('u',  '101', 'unsigned', 'wrap'),
  ...prefixed('uq', '110', 'unsigned', 'saturate'),
  ...prefixed('uh', '111', 'unsigned', 'halve'),
  row('sel', 'cond 0110 1000 .... .... 1111 1011 ....', threeRegisters, select),
];
