/** The algebra over four lanes of 32 bits. Instead of computing, it builds expressions and emits them. */
import type { Code } from '../wasm/code.ts';
import type { Opcode } from '../wasm/opcodes.ts';
import { numbers, type Words } from './dice.ts';

export const LANES = 4;

export type Vector = { readonly id: number } & (
  | { readonly kind: 'constant'; readonly value: number }
  /** A word of the seeds' own state, by its offset. */
  | { readonly kind: 'state'; readonly offset: number }
  /** One of the step's inputs, the same in every lane. */
  | { readonly kind: 'input'; readonly index: number }
  | { readonly kind: 'apply'; readonly opcode: Opcode; readonly operands: readonly Vector[] }
  | { readonly kind: 'shift'; readonly bits: number; readonly operands: readonly [Vector] }
  | { readonly kind: 'lookUp'; readonly table: Int32Array; readonly operands: readonly [Vector] }
);

type Unnumbered<Node> = Node extends unknown ? Omit<Node, 'id'> : never;
type Binary = (a: Vector, b: Vector) => Vector;

export const isConstant = (vector: Vector, value: number): boolean =>
  vector.kind === 'constant' && vector.value === value;

export interface VectorWords extends Words<Vector> {
  state(offset: number): Vector;
  inputAt(index: number): Vector;
}

/** Equal expressions are made once, and whatever is known in advance is folded away. */
export function vectorWords(): VectorWords {
  const made = new Map<string, Vector>();
  const make = (key: string, node: Unnumbered<Vector>): Vector => {
    if (!made.has(key)) made.set(key, { ...node, id: made.size });
    return made.get(key)!;
  };
  const constant = (value: number): Vector => make(`${value | 0}`, { kind: 'constant', value: value | 0 });
  const apply = (opcode: Opcode, ...operands: Vector[]): Vector =>
    make(`${opcode} ${operands.map(({ id }) => id).join()}`, { kind: 'apply', opcode, operands });
  const binary =
    (
      opcode: Opcode,
      fold: (a: number, b: number) => number,
      simplify?: (a: Vector, b: Vector) => Vector | false,
    ): Binary =>
    (a, b) => {
      if (a.kind === 'constant' && b.kind === 'constant') return constant(fold(a.value, b.value));
      return simplify?.(a, b) || apply(opcode, a, b);
    };
  return {
    constant,
    state: (offset) => make(`state ${offset}`, { kind: 'state', offset }),
    inputAt: (index) => make(`input ${index}`, { kind: 'input', index }),
    plus: binary('i32x4.add', numbers.plus, (a, b) => (isConstant(a, 0) ? b : isConstant(b, 0) && a)),
    minus: binary('i32x4.sub', numbers.minus, (a, b) => (a === b ? constant(0) : isConstant(b, 0) && a)),
    max: binary('i32x4.max_s', numbers.max, (a, b) => a === b && a),
    min: binary('i32x4.min_s', numbers.min, (a, b) => a === b && a),
    // A lane in which a comparison holds is all ones.
    less: binary(
      'i32x4.lt_s',
      (a, b) => -numbers.less(a, b),
      (a, b) => a === b && constant(0),
    ),
    equal: binary('i32x4.eq', (a, b) => -numbers.equal(a, b)),
    choose(condition, ifTrue, ifFalse) {
      if (condition.kind === 'constant' || ifTrue === ifFalse)
        return isConstant(condition, 0) ? ifFalse : ifTrue;
      if (isConstant(ifFalse, 0)) return apply('v128.and', ifTrue, condition);
      return apply('v128.bitselect', ifTrue, ifFalse, condition);
    },
    times: binary('i32x4.mul', numbers.times, (a, b) => isConstant(b, 1) && a),
    xor: binary('v128.xor', numbers.xor),
    shiftRight: (a, bits) => make(`${a.id} >> ${bits}`, { kind: 'shift', bits, operands: [a] }),
    lookUp: (table, index) => make(`table ${made.size}`, { kind: 'lookUp', table, operands: [index] }),
  };
}

/** Where generated code finds what it does not compute. */
export interface Addresses {
  /** The local that holds the address of the seeds' state. */
  readonly stateLocal: number;
  /** The local that holds the address of the step's first input. */
  readonly inputsLocal: number;
  ofConstant(value: number): number;
  ofTable(table: Int32Array): number;
}

/** Emits each expression once, into a local if it is wanted again. */
export class VectorEmitter {
  private readonly usesLeft = new Map<Vector, number>();
  private readonly locals = new Map<Vector, number>();
  private readonly spareLocals: number[] = [];

  /** `roots` lists what will be pushed, as often as it will be. */
  constructor(
    private readonly code: Code,
    private readonly addresses: Addresses,
    roots: readonly Vector[],
  ) {
    const pending = [...roots];
    for (let vector = pending.pop(); vector; vector = pending.pop()) {
      const uses = this.usesLeft.get(vector) ?? 0;
      this.usesLeft.set(vector, uses + 1);
      if (uses === 0 && 'operands' in vector) pending.push(...vector.operands);
    }
  }

  push(vector: Vector): void {
    const { code } = this;
    // V8 takes several instructions to build a vector constant, and one to load it.
    if (vector.kind === 'constant')
      return void code.i32(this.addresses.ofConstant(vector.value)).access('v128.load');
    const usesLeft = this.usesLeft.get(vector)! - 1;
    this.usesLeft.set(vector, usesLeft);
    const local = this.locals.get(vector);
    if (local !== undefined) {
      code.get(local);
      if (usesLeft === 0) this.spareLocals.push(local);
      return;
    }
    this.compute(vector);
    if (usesLeft === 0) return;
    this.locals.set(vector, this.spareLocals.pop() ?? code.local('v128'));
    code.tee(this.locals.get(vector)!);
  }

  private compute(vector: Exclude<Vector, { kind: 'constant' }>): void {
    const { code } = this;
    if (vector.kind === 'state')
      return void code.get(this.addresses.stateLocal).access('v128.load', vector.offset);
    if (vector.kind === 'input') {
      return void code
        .get(this.addresses.inputsLocal)
        .access('i32.load', 4 * vector.index)
        .op('i32x4.splat');
    }
    for (const operand of vector.operands) this.push(operand);
    if (vector.kind === 'apply') return void code.op(vector.opcode);
    if (vector.kind === 'shift') return void code.i32(vector.bits).op('i32x4.shr_u');
    const indices = code.local('v128');
    code.tee(indices);
    for (let lane = 0; lane < LANES; lane++) {
      code.get(indices).lane('i32x4.extract_lane', lane).i32(2).op('i32.shl');
      code.access('i32.load', this.addresses.ofTable(vector.table)).lane('i32x4.replace_lane', lane);
    }
  }
}
