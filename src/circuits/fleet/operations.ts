/** What ships can be asked to do at their `op` ports. An operation's name stands for a number. */
import { operators, type OperatorName } from '../../../isa/operators.ts';

export type Compute = (a: number, b: number) => number;

const as = (name: OperatorName): Compute => operators[name].evaluate.i32 as Compute;
const not =
  (test: Compute): Compute =>
  (a, b) =>
    1 - test(a, b);

const highHalf = (a: number, b: number): number => Number(BigInt.asIntN(32, (BigInt(a) * BigInt(b)) >> 32n));

/** FIELD takes its place from the low five bits of `b`, and its length less one from the next five. */
export const fieldAt = (place: number, length: number): number => place + 32 * (length - 1);

export const computations = {
  Adder: { ADD: as('add'), SUB: as('subtract') },
  Logic: { AND: as('and'), OR: as('or'), XOR: as('xor'), NOR: (a, b) => ~(a | b), CLZ: as('leadingZeros') },
  Shift: {
    SLL: as('shiftLeft'),
    SRL: as('shiftRightUnsigned'),
    SRA: as('shiftRight'),
    ROR: as('rotateRight'),
    SEXT: (a, b) => (a << -b) >> -b,
    FIELD: (a, b) => (a >>> b) & (-1 >>> (31 - (b >> 5))),
    SWAP: (a) => ((a & 0x00ff_00ff) << 8) | ((a >>> 8) & 0x00ff_00ff),
  },
  Compare: {
    ...{
      EQ: as('equal'),
      NE: as('notEqual'),
      LT: as('less'),
      LE: as('lessOrEqual'),
      LTU: as('lessUnsigned'),
    },
    ...{ GE: not(as('less')), GT: not(as('lessOrEqual')), GEU: not(as('lessUnsigned')) },
  },
} satisfies Record<string, Record<string, Compute>>;

export interface LongOperation {
  readonly delay: 'multiply' | 'divide';
  readonly hi: Compute;
  readonly lo: Compute;
}

export const longOperations = {
  MUL: { delay: 'multiply', hi: highHalf, lo: Math.imul },
  MULU: { delay: 'multiply', hi: (a, b) => highHalf(a >>> 0, b >>> 0), lo: Math.imul },
  DIV: { delay: 'divide', hi: as('remainder'), lo: as('divide') },
  DIVU: { delay: 'divide', hi: as('remainderUnsigned'), lo: as('divideUnsigned') },
} satisfies Record<string, LongOperation>;

/** These have the numbers of SPIM's system calls, which Kamil's Sys ship serves. TRAP is ours. */
export const systemCalls = {
  PRINT_INT: 1,
  PRINT_STRING: 4,
  READ_INT: 5,
  HALT: 10,
  PRINT_CHAR: 11,
  EXIT: 17,
  TRAP: -1,
};

const FIRST_CODE = 100;

export const operationCodes: Readonly<Record<string, number>> = {
  ...Object.fromEntries(
    ['SEL', ...[...Object.values(computations), longOperations].flatMap((it) => Object.keys(it))].map(
      (name, index) => [name, FIRST_CODE + index],
    ),
  ),
  ...systemCalls,
};
